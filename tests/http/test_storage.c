/* The database: restarts, its size, a full disk, and files that are not sound. */
#include <fcntl.h>
#include <glob.h>
#include <unistd.h>

#include "http/database.h"
#include "http/session.h"

static void require_same_after_a_kill(void) {
    static const char *const paths[] = {"/v1/sets/a", "/v1/sets/a/box", "/v1/sets/a/components",
                                        "/v1/sets/a/points?format=csv"};
    char *before[LENGTH(paths)];
    for (size_t i = 0; i < LENGTH(paths); i++) {
        before[i] = fetch(paths[i]);
    }
    restart(SIGKILL);
    for (size_t i = 0; i < LENGTH(paths); i++) {
        char *after = fetch(paths[i]);
        REQUIRE(strcmp(after, before[i]) == 0, "%s was %.300s and is %.300s", paths[i], before[i],
                after);
        free(after);
        free(before[i]);
    }
}

static void change_at_random(rng *random, size_t dim) {
    size_t count = (size_t)pow(3000, rng_uniform(random));
    double *points = rng_cloud(random, count, dim);
    size_t next = (size_t)number_in(upload("a", points, count, dim), "first_id") + count;
    char text[256];
    (void)snprintf(text, sizeof text, "{'ids': [%zu], 'points': [[%f, 1, 2%s]]}",
                   rng_below(random, next + 9), points[0], dim == 3 ? "" : ", 3, 4");
    call(200, "POST", "/v1/sets/a/points", text);
    (void)snprintf(text, sizeof text, "{'ids': [%zu, %zu]}", rng_below(random, next), next - 1);
    call(200, "DELETE", "/v1/sets/a/points?ignore_missing=true", text);
    if (rng_below(random, 6) == 0) {
        (void)snprintf(text, sizeof text, "{'window': %zu}", 10 + rng_below(random, 5000));
        call(200, "PATCH", "/v1/sets/a", text);
    }
    free(points);
}

START_TEST(every_answer_is_the_same_after_a_kill) {
    size_t dim = _i == 0 ? 3 : 5;
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 120000, dim); /* more than one transaction takes */
    upload("a", points, 120000, dim);
    for (int step = 0; step < 100; step++) {
        if (step % 20 == 0) {
            require_same_after_a_kill();
        }
        change_at_random(&random, dim);
    }
    require_same_after_a_kill();
    free(points);
}
END_TEST

START_TEST(a_long_list_of_new_ids_that_ends_with_a_move) {
    enum { COUNT = 20000 };
    char *body = must_allocate(COUNT, 32);
    char *at = body + sprintf(body, "{'ids': [");
    for (int id = 1; id < COUNT; id++) {
        at += sprintf(at, "%d,", id);
    }
    at += sprintf(at, "0], 'points': [[0]");
    for (int id = 1; id < COUNT; id++) {
        at += sprintf(at, ",[%d]", id);
    }
    (void)sprintf(at, "]}");
    call(201, "POST", "/v1/sets/a/points", "[[7]]");
    call(200, "POST", "/v1/sets/a/points", body);
    require_same_after_a_kill();
    free(body);
}
END_TEST

/* The write's records are on their way to the disk before the request turns out to fail. */
START_TEST(a_large_write_that_fails_late_leaves_nothing) {
    enum { COUNT = 150000 };
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    call(201, "POST", "/v1/sets", "{'name': 'a', 'cell_size': 1e-30}");
    call(200, "POST", "/v1/sets/a/points", BRICK);
    for (int round = 0; round < 2; round++) {
        ck_assert_int_eq(client_send(&http, "POST",
                                     "/v1/sets/a/points?format=f64&return=box&method=agp", points,
                                     COUNT * 24UL),
                         400);
    }
    call(200, "POST", "/v1/sets/a/points", "[[1, 2, 3]]");
    require_members("{'first_id': 8, 'count': 9, 'version': 2}");
    ck_assert_str_eq(sql("SELECT count(*) FROM records"), "2");
    require_same_after_a_kill();
    free(points);
}
END_TEST

START_TEST(the_file_follows_the_live_data) {
    enum { WINDOW = 5000, LIVE_BYTES = WINDOW * 32, EMPTY_BYTES = 64 << 10 };
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, 200000, 3);
    call(201, "POST", "/v1/sets", "{'name': 'a', 'window': 5000}");
    for (size_t round = 0; round < 200; round++) {
        upload("a", points + 3000 * round, 1000, 3);
    }
    upload("b", points, 200000, 3);
    upload("c", points, 200000, 3);
    call(204, "DELETE", "/v1/sets/b", NULL);
    call(200, "DELETE", "/v1/sets/c/points", "{'within': {'min': [-9, -9, -9], 'max': [9, 9, 9]}}");
    /* A running server gives the space back too, once it has a pause. */
    while (child_disk_bytes(&server) > 2 * LIVE_BYTES + EMPTY_BYTES) {
        usleep(10000);
    }
    while (strtol(sql("SELECT sum(length(bytes)) FROM records"), NULL, 10) > 2L * LIVE_BYTES) {
        usleep(10000);
    }
    call(204, "DELETE", "/v1/worlds/default", NULL);
    restart(SIGTERM);
    ck_assert_str_eq(sql("SELECT count(*) FROM records"), "0");
    free(points);
}
END_TEST

START_TEST(many_small_writes_are_folded) {
    server.flags[0] = "--sync=normal";
    restart(SIGTERM);
    call(201, "POST", "/v1/sets/a/points", BRICK);
    for (int i = 0; i < 1000; i++) {
        call(200, "POST", "/v1/sets/a/points", "{'ids': [0], 'points': [[-2, -1, -0.5]]}");
    }
    restart(SIGKILL);
    ck_assert_str_eq(sql("SELECT count(*) < 40 FROM records"), "1");
    ck_assert_str_eq(sql("SELECT count || ' ' || mean || ' ' || covariance FROM sets"),
                     "8 [0,0,0] [[4,0,0],[0,1,0],[0,0,0.25]]");
}
END_TEST

START_TEST(a_full_disk_loses_only_the_write_that_it_refuses) {
    enum { TOO_MANY = 400000 };
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, TOO_MANY, 3);
    server.max_file_size = 3 << 20;
    restart(SIGTERM);
    upload("a", points, 1000, 3);
    for (int round = 0; round < 2; round++) {
        const char *path =
            round == 0 ? "/v1/sets/a/points?format=f64" : "/v1/sets/b/points?format=f64";
        ck_assert_int_eq(client_send(&http, "POST", path, points, TOO_MANY * 24UL), 507);
        require_set_holds("a", points, 1000, 3);
        refused(404, "not_found", "", "GET", "/v1/sets/b", NULL);
    }
    upload("a", points + 3000, 500, 3);
    require_members("{'first_id': 1000, 'version': 2}");
    server.max_file_size = 0;
    require_same_after_a_kill();
    free(points);
}
END_TEST

START_TEST(deleting_makes_room_on_a_full_disk) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, 2000, 3);
    server.max_file_size = 6 << 20;
    restart(SIGTERM);
    for (int round = 0; round < 2; round++) {
        int refusals = 0;
        for (int batch = 0; refusals < 5; batch++) {
            char path[64];
            (void)snprintf(path, sizeof path, "/v1/sets/%c/points?format=f64", 'a' + batch % 3);
            refusals += client_send(&http, "POST", path, points, 2000 * 24UL) == 507;
            ck_assert(http.status < 300 || http.status == 507);
        }
        if (round == 1) {
            restart(SIGKILL);
        }
        call(204, "DELETE", "/v1/sets/a", NULL);
        call(200, "DELETE", "/v1/sets/b/points", "{'all': true}");
        call(204, "DELETE", "/v1/worlds/default", NULL);
        upload("a", points, 2000, 3);
    }
    free(points);
}
END_TEST

START_TEST(files_that_are_not_ours_to_open) {
    call(201, "POST", "/v1/sets/a/points", BRICK);
    require_refused_untouched("another server");
    child_stop(&server, SIGTERM);
    sql("PRAGMA user_version = 99");
    require_refused_untouched("format version 99");
    sql("PRAGMA application_id = 0");
    require_refused_untouched("not an Eigenbox database");
    write_database("x,y,z\n", 6);
    require_refused_untouched("not an Eigenbox database");
}
END_TEST

START_TEST(damage_is_reported_and_not_served) {
    static const char *const damages[] = {"UPDATE records SET bytes = CAST(substr(bytes, 1, 40) || "
                                          "x'01' || substr(bytes, 42) AS BLOB)",
                                          "DELETE FROM records", "UPDATE sets SET count = 9",
                                          "UPDATE sets SET moments = x''",
                                          "UPDATE sets SET dim = 2"};
    call(201, "POST", "/v1/sets/a/points", BRICK);
    child_stop(&server, SIGTERM);
    sql(damages[_i]);
    require_refused_untouched("set \"a\" of world \"default\": the database is damaged");
}
END_TEST

START_TEST(a_file_that_is_cut_or_garbled_stays_as_it_is) {
    enum { PAGE = 4096 };
    size_t size = 0;
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, 2000, 3);
    upload("a", points, 2000, 3);
    child_stop(&server, SIGTERM);
    char *sound = read_file(server.db, &size);
    char *garbled = must_allocate(size, 1);
    for (size_t at = PAGE; at < size; at += PAGE) {
        write_database(sound, at);
        require_refused_untouched("damaged");
        memset((char *)memcpy(garbled, sound, size) + at, 0x55, PAGE);
        write_database(garbled, size);
        require_refused_untouched("damaged");
    }
    free(garbled);
    free(sound);
    free(points);
}
END_TEST

/* Names the database in one of four ways: plainly, by a link, by a link to a link in a folder that
 * is itself linked, or by a link to a file that is not there yet. */
static void name_database(int way) {
    static const char *const names[] = {"data.db", "link.db", "here/far.db", "link.db"};
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    ck_assert(chdir(server.folder) == 0 && symlink("data.db", "link.db") == 0 &&
              symlink(".", "here") == 0 && symlink("link.db", "far.db") == 0);
    if (way == 3) {
        ck_assert_int_eq(unlink("data.db"), 0);
    }
    (void)snprintf(server.db, sizeof server.db, "%s", names[way]);
    restart(0);
}

START_TEST(a_log_is_not_dropped_in_silence) {
    const char *path = "data.db-wal";
    size_t size = 0;
    name_database(_i);
    call(201, "POST", "/v1/sets/a/points", BRICK);
    child_stop(&server, SIGKILL);
    char *sound = read_file(server.db, &size);
    write_database("", 0);
    require_refused_untouched("beside a -wal file");
    write_database(sound, size);
    free(sound);
    for (int round = 0; round < 2; round++) {
        FILE *log = fopen(path, "r+b");
        ck_assert(log != NULL && fseek(log, 8, SEEK_SET) == 0 && fputc(round == 0, log) >= 0 &&
                  fclose(log) == 0);
        if (round == 0) {
            require_refused_untouched("its -wal file is garbled");
        }
    }
    restart(0);
    call(200, "GET", "/v1/sets/a/box", NULL);
}
END_TEST

START_TEST(side_files_lie_beside_the_file_and_not_its_link) {
    glob_t found;
    name_database(1);
    ck_assert_int_eq(close(creat("data.db-backup.partial", 0600)), 0); /* as a crash leaves it */
    restart(SIGKILL);
    call(200, "GET", "/backup", NULL);
    (void)snprintf(server.db, sizeof server.db, "data.db");
    require_refused_untouched("another server");
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    ck_assert_int_eq(glob("link.db?*", 0, NULL, &found), GLOB_NOMATCH);
}
END_TEST

/* These rows are what a crash leaves, soon after their world was dropped on a full disk. */
START_TEST(the_sets_of_a_dropped_world_stay_gone) {
    call(201, "POST", "/v1/sets/a/points", BRICK);
    call(201, "PUT", "/v1/meshes/a", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    call(201, "POST", "/v1/worlds/w/sets/a/points", BRICK);
    child_stop(&server, SIGTERM);
    sql("DELETE FROM worlds WHERE name = 'default'");
    restart(0);
    call(201, "POST", "/v1/sets/b/points", BRICK);
    restart(SIGTERM);
    call(404, "GET", "/v1/sets/a", NULL);
    call(404, "GET", "/v1/meshes/a", NULL);
    ck_assert_str_eq(sql("SELECT count(*) || ' ' || (SELECT count(*) FROM records) FROM sets"),
                     "2 2");
}
END_TEST

START_TEST(a_refused_file_keeps_its_old_format) {
    size_t size = 0;
    char *old = read_file(SOURCE_DIR "/tests/fixtures/format-2.db", &size);
    child_stop(&server, SIGTERM);
    write_database(old, size);
    sql("DELETE FROM records");
    require_refused_untouched("damaged");
    ck_assert_str_eq(sql("PRAGMA user_version"), "2");
    free(old);
}
END_TEST

START_TEST(format_1_opens_whole) {
    open_fixture("format-1.db");
    call(200, "GET", "/v1/worlds", NULL);
    require_members(
        "{'worlds': [{'name': 'default', 'sets': 3, 'points': 18, 'bodies': 0, 'meshes': 0},"
        " {'name': 'emptied', 'sets': 0, 'points': 0, 'bodies': 0, 'meshes': 0},"
        " {'name': '\u00e9t\u00e9', 'sets': 1, 'points': 3, 'bodies': 0, 'meshes': 0}]}");
    call(200, "GET", "/v1/sets/brick/box", NULL);
    require_members("{'corners': " BRICK ", 'count': 8, 'version': 3}");
    call(200, "GET", "/v1/sets/sums/components", NULL);
    require_members("{'count': 8, 'eigenvalues': [4, 1, 0.25]}");
    call(200, "GET", "/v1/sets/wide/components", NULL);
    require_members("{'mean': [2, 3, 4, 5, 6], 'rank': 1}");
    call(200, "POST", "/v1/worlds/%C3%A9t%C3%A9/sets/recent/points", "[[5, 5]]");
    call(200, "GET", "/v1/worlds/%C3%A9t%C3%A9/sets/recent/points", NULL);
    require_members("{'ids': [1, 7, 10], 'points': [[4, 4], [3, 3], [5, 5]]}");
    call(200, "GET", "/v1/worlds/%C3%A9t%C3%A9/sets/recent", NULL);
    require_members("{'window': 3, 'cell_size': 0.25}");
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_loop_test(tests, every_answer_is_the_same_after_a_kill, 0, 2);
    tcase_add_test(tests, a_long_list_of_new_ids_that_ends_with_a_move);
    tcase_add_test(tests, a_large_write_that_fails_late_leaves_nothing);
    tcase_add_test(tests, the_file_follows_the_live_data);
    tcase_add_test(tests, many_small_writes_are_folded);
    add_file_test(tests, a_full_disk_loses_only_the_write_that_it_refuses);
    add_file_test(tests, deleting_makes_room_on_a_full_disk);
    add_file_test(tests, files_that_are_not_ours_to_open);
    add_file_loop_test(tests, damage_is_reported_and_not_served, 5);
    add_file_test(tests, a_file_that_is_cut_or_garbled_stays_as_it_is);
    add_file_loop_test(tests, a_log_is_not_dropped_in_silence, 4);
    add_file_test(tests, side_files_lie_beside_the_file_and_not_its_link);
    add_file_test(tests, the_sets_of_a_dropped_world_stay_gone);
    add_file_test(tests, a_refused_file_keeps_its_old_format);
    add_file_test(tests, format_1_opens_whole);
}
