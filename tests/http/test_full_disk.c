/* A disk that another program has filled, and that it fills again as soon as anything is freed. */
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "http/crowd.h"
#include "http/database.h"
#include "http/operator.h"
#include "http/shapes.h"

enum { BLOCK = 4096, MOST_POINTS = 100000 };

static char disk[CHILD_PATH_SIZE / 2 + 8];
static char other_file[CHILD_PATH_SIZE];
static pid_t filler;
static double *points;

static bool write_text(const char *path, const char *text) {
    int file = open(path, O_WRONLY | O_CLOEXEC);
    return file >= 0 && write(file, text, strlen(text)) > 0 && close(file) == 0;
}

/* The mount is this process's own, and goes with it. Without root, it takes a user namespace. */
static bool mount_small_disk(const char *folder, const char *options) {
    char user[32];
    char group[32];
    (void)snprintf(user, sizeof user, "0 %u 1", geteuid());
    (void)snprintf(group, sizeof group, "0 %u 1", getegid());
    bool is_apart =
        unshare(CLONE_NEWNS) == 0 ||
        (unshare(CLONE_NEWUSER | CLONE_NEWNS) == 0 && write_text("/proc/self/setgroups", "deny") &&
         write_text("/proc/self/uid_map", user) && write_text("/proc/self/gid_map", group));
    return is_apart && mount("none", "/", NULL, MS_REC | MS_PRIVATE, NULL) == 0 &&
           mount("none", folder, "tmpfs", 0, options) == 0;
}

static bool can_mount(void) {
    int status = 1;
    pid_t probe = fork();
    if (probe == 0) {
        _exit(mount_small_disk("/tmp", "size=1m") ? 0 : 1);
    }
    return waitpid(probe, &status, 0) == probe && status == 0;
}

static void start_on_disk(const char *options, bool lacks_fallocate) {
    rng random = rng_stream(0);
    child_prepare(&server);
    (void)snprintf(disk, sizeof disk, "%s/disk", server.folder);
    (void)snprintf(other_file, sizeof other_file, "%s/other", disk);
    (void)snprintf(server.db, sizeof server.db, "%s/data.db", disk);
    ck_assert(mkdir(disk, 0700) == 0 && mount_small_disk(disk, options));
    points = rng_cloud(&random, MOST_POINTS, 3);
    server.lacks_fallocate = lacks_fallocate;
    restart(0);
}

/* Returns once the disk is full. The process that has filled it goes on trying without a pause. */
static void fill_disk(void) {
    static const char zeros[BLOCK];
    int file = open(other_file, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    while (write(file, zeros, sizeof zeros) > 0) {
    }
    filler = fork();
    if (filler == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        for (;;) {
            (void)!write(file, zeros, sizeof zeros);
        }
    }
    ck_assert(filler > 0 && close(file) == 0);
}

static void empty_disk(void) {
    if (filler > 0) {
        ck_assert(kill(filler, SIGKILL) == 0 && waitpid(filler, NULL, 0) == filler);
        ck_assert_int_eq(unlink(other_file), 0);
    }
    filler = 0;
}

static void end(void) {
    client_close(&http);
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    empty_disk();
    ck_assert_str_eq(sql("PRAGMA integrity_check"), "ok");
    ck_assert_int_eq(umount(disk), 0);
    child_remove(&server);
    free(points);
}

static long try_upload(client *via, const char *set, size_t count) {
    char path[128];
    (void)snprintf(path, sizeof path, "/v1/sets/%s/points?format=f64", set);
    return client_send(via, "POST", path, points, count * 3 * sizeof(double));
}

/* Adds points until not even a few more are taken. */
static void grow_until_refused(void) {
    for (size_t count = 10000; count >= 10; count /= 10) {
        while (try_upload(&http, "growth", count) < 300) {
        }
        ck_assert_int_eq(http.status, 507);
    }
}

static void delete_points(const char *set, size_t first, size_t count) {
    char path[128];
    char *body = must_allocate(count + 2, 16);
    char *at = body + sprintf(body, "{'ids': [%zu", first);
    for (size_t i = 1; i < count; i++) {
        at += sprintf(at, ",%zu", first + i);
    }
    (void)sprintf(at, "]}");
    (void)snprintf(path, sizeof path, "/v1/sets/%s/points", set);
    call(200, "DELETE", path, body);
    free(body);
}

/* With and without fallocate, on a disk of some size and on a tiny one. */
START_TEST(every_kind_of_deletion_works_again_and_again) {
    size_t count = _i < 2 ? 50000 : 2000;
    start_on_disk(_i < 2 ? "size=64m" : "size=2m", _i % 2 == 1);
    upload("a", points, count, 3);
    upload("b", points, count, 3);
    upload("c", points, count, 3);
    call(201, "POST", "/v1/worlds/w/sets/a/points", BRICK);
    post_row(&http, "default", 200, 2);
    fill_disk();
    grow_until_refused();
    delete_points("a", 0, count / 5);
    /* Together these write far more than the log has room for. */
    for (int id = 0; id < 190; id++) {
        char path[64];
        (void)snprintf(path, sizeof path, "/v1/bodies/%d", id);
        call(204, "DELETE", path, NULL);
        delete_points("b", (size_t)id, 1);
    }
    call(204, "DELETE", "/v1/worlds/w", NULL);
    call(204, "DELETE", "/v1/sets/b", NULL);
    grow_until_refused();
    call(200, "DELETE", "/v1/sets/c/points", "{'all': true}");
    restart(SIGKILL);
    require_set_holds("a", points + count / 5 * 3, count - count / 5, 3);
    ck_assert(metric("bodies") == 10 && metric("worlds") == 1);
    call(404, "GET", "/v1/sets/b", NULL);
    call(204, "DELETE", "/v1/worlds/default", NULL);
}
END_TEST

START_TEST(it_starts_after_any_stop) {
    static const int signals[] = {SIGTERM, SIGTERM, SIGKILL, SIGKILL, SIGTERM};
    start_on_disk("size=32m", _i == 1);
    upload("a", points, 20000, 3);
    post_row(&http, "default", 10, 2);
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    fill_disk();
    restart(0);
    for (size_t round = 0; round < LENGTH(signals); round++) {
        grow_until_refused();
        delete_points("a", 1000 * round, 1000);
        restart(signals[round]);
        require_set_holds("a", points + 3000 * (round + 1), 20000 - 1000 * (round + 1), 3);
        call(200, "POST", "/v1/tick", NULL);
    }
    call(204, "DELETE", "/v1/sets/a", NULL);
}
END_TEST

/* The snapshot that this deletion makes due is larger than the reserve. */
START_TEST(a_deletion_does_without_its_fold) {
    start_on_disk("size=16m", false);
    upload("a", points, MOST_POINTS, 3);
    fill_disk();
    delete_points("a", 0, MOST_POINTS / 2);
    restart(SIGKILL);
    require_set_holds("a", points + MOST_POINTS / 2 * 3, MOST_POINTS / 2, 3);
}
END_TEST

static atomic_bool is_done;

static void *keep_growing(void *set) {
    client own = {0};
    client_open(&own, server.port);
    while (!is_done) {
        try_upload(&own, set, 500);
    }
    client_close(&own);
    return NULL;
}

START_TEST(deletions_pass_the_writes_that_are_refused) {
    static char names[][2] = {"a", "a", "c"};
    pthread_t threads[LENGTH(names)];
    start_on_disk("size=32m", false);
    upload("a", points, 1000, 3);
    upload("b", points, 1000, 3);
    fill_disk();
    for (size_t i = 0; i < LENGTH(threads); i++) {
        ck_assert_int_eq(pthread_create(&threads[i], NULL, keep_growing, names[i]), 0);
    }
    for (size_t id = 0; id < 60; id++) {
        delete_points("a", id, 1);
        delete_points("b", id, 1);
    }
    is_done = true;
    for (size_t i = 0; i < LENGTH(threads); i++) {
        pthread_join(threads[i], NULL);
    }
    char *before = fetch("/v1/sets/a/points?format=csv");
    restart(SIGKILL);
    call(200, "GET", "/v1/sets/a/points?format=csv", NULL);
    ck_assert(strcmp(http.body, before) == 0);
    require_set_holds("b", points + 180, 940, 3);
    free(before);
}
END_TEST

START_TEST(the_reserve_is_taken_again_without_a_write) {
    start_on_disk("size=16m", _i == 1);
    upload("a", points, MOST_POINTS, 3);
    /* Each deletion takes a third of what the file holds in reserve. */
    for (size_t round = 0; round < 4; round++) {
        ck_assert(metric("disk_reserve_short") == 0);
        fill_disk();
        delete_points("a", 20000 * round, 20000);
        if (round == 0) {
            await_metric("disk_reserve_short", 1, 1);
            ck_assert(log_holds("no room for the reserve"));
            ck_assert_int_eq(try_upload(&http, "b", 1), 507);
        }
        empty_disk();
        await_metric("disk_reserve_short", 0, 0);
    }
    upload("b", points, 1000, 3);
}
END_TEST

START_TEST(an_older_format_is_converted) {
    start_on_disk("size=16m", false);
    open_fixture(_i == 0 ? "format-1.db" : "format-2.db");
    size_t size = 0;
    char *old = read_file(_i == 0 ? SOURCE_DIR "/tests/fixtures/format-1.db"
                                  : SOURCE_DIR "/tests/fixtures/format-2.db",
                          &size);
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    int file = open(server.db, O_WRONLY | O_CLOEXEC); /* truncating it would free its reserve */
    ck_assert(write(file, old, size) == (ssize_t)size && close(file) == 0);
    fill_disk();
    restart(0);
    ck_assert_str_eq(sql("PRAGMA user_version"), "4");
    call(200, "DELETE", "/v1/sets/brick/points?ids=1", NULL);
    free(old);
}
END_TEST

/* Writes the file as an earlier release would, which keeps no reserve. */
static void write_as_format_2(bool crashes) {
    sqlite3 *db = NULL;
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    ck_assert(chdir(disk) == 0 && unlink("data.db-wal.reserve") == 0 &&
              unlink("data.db-shm.reserve") == 0 && chdir("/") == 0);
    ck_assert_int_eq(sqlite3_open(server.db, &db), SQLITE_OK);
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, (int)crashes, NULL);
    ck_assert_int_eq(sqlite3_exec(db,
                                  "ALTER TABLE sets DROP COLUMN stamp; DROP TABLE meshes;"
                                  "PRAGMA user_version = 2;"
                                  "UPDATE sets SET name = 'b'; UPDATE sets SET name = 'a'",
                                  NULL, NULL, NULL),
                     SQLITE_OK);
    sqlite3_close(db);
}

START_TEST(the_file_of_an_earlier_release_has_only_its_log) {
    bool has_log = _i == 1;
    start_on_disk("size=16m", false);
    upload("a", points, 1000, 3);
    write_as_format_2(has_log);
    fill_disk();
    if (!has_log) {
        require_refused_untouched("No space left");
        empty_disk();
    }
    restart(0);
    require_set_holds("a", points, 1000, 3);
    ck_assert_str_eq(sql("PRAGMA user_version"), "4");
}
END_TEST

START_TEST(more_litter_than_the_log_takes_is_swept) {
    start_on_disk("size=8m", false);
    upload("a", points, 1000, 3);
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    sql("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 30000)"
        " INSERT INTO records SELECT random(), 0, zeroblob(60) FROM n");
    fill_disk();
    restart(0);
    ck_assert_str_eq(sql("SELECT count(*) FROM records"), "1");
}
END_TEST

/* The world's rows alone are more than the log has room for. */
static void fill_disk_beside_many_sets(void) {
    start_on_disk("size=4m", false);
    for (int i = 0; i < 2500; i++) {
        char name[16];
        (void)snprintf(name, sizeof name, "%d", i * 7919 % 10000);
        upload(name, points, 2, 3);
    }
    fill_disk();
}

static void await_empty_database(void) {
    ck_assert(metric("sets") == 0);
    while (strtol(sql("PRAGMA page_count"), NULL, 10) > 20) {
        usleep(10000);
    }
    ck_assert_str_eq(sql("SELECT (SELECT count(*) FROM records) + count(*) FROM sets"), "0");
}

/* After the drop, the world is left alone, or made anew, or the server is killed, while the world's
 * rows may still be there. */
START_TEST(a_world_of_many_sets_can_be_dropped) {
    fill_disk_beside_many_sets();
    call(204, "DELETE", "/v1/worlds/default", NULL);
    if (_i == 1) {
        bool is_made = try_upload(&http, "0", 5) == 201;
        call(is_made ? 204 : 404, "DELETE", "/v1/sets/0", NULL);
    }
    if (_i > 0) {
        restart(SIGKILL);
    }
    await_empty_database();
}
END_TEST

START_TEST(meshes_can_be_deleted_and_not_stored) {
    start_on_disk("size=32m", _i == 1);
    ck_assert(put_floor(&http, "large", 200, 0) == 201 && put_floor(&http, "small", 2, 0) == 201);
    call(200, "POST", "/v1/bodies", "{'id': 1, 'mesh': 'large'}");
    call(200, "POST", "/v1/bodies", "{'id': 2, 'mesh': 'small'}");
    call(200, "POST", "/v1/tick", NULL);
    fill_disk();
    grow_until_refused();
    ck_assert(put_floor(&http, "new", 200, 0) == 507 && put_floor(&http, "small", 200, 1) == 507);
    call(404, "GET", "/v1/meshes/new", NULL);
    ck_assert(height_at(1, 1) == 0);
    /* The deletion has to save this tick first. */
    call(200, "POST", "/v1/tick", "{'remove': [1], 'add': [{'id': 3, 'radius': 1}]}");
    call(204, "DELETE", "/v1/meshes/large", NULL);
    restart(SIGKILL);
    ck_assert(metric("meshes") == 1);
    ck_assert_str_eq(body_ids(), "2 3 ");
}
END_TEST

START_TEST(a_world_of_many_meshes_can_be_dropped) {
    start_on_disk("size=4m", false);
    for (int i = 0; i < 2500; i++) {
        char name[128];
        (void)snprintf(name, sizeof name, "%0100d", i * 7919 % 10000);
        ck_assert_int_eq(put_floor(&http, name, 1, 0), 201);
    }
    fill_disk();
    call(204, "DELETE", "/v1/worlds/default", NULL);
    if (_i == 1) {
        restart(SIGKILL);
    }
    await_empty_database();
    ck_assert_str_eq(sql("SELECT count(*) FROM meshes"), "0");
}
END_TEST

/* The reader keeps the log from being reused, so deleting the litter runs out of room. No write
 * comes afterwards to wake the server. */
START_TEST(space_comes_back_once_a_reader_has_left) {
    fill_disk_beside_many_sets();
    restart(SIGTERM);
    sqlite3 *reader = begin_reading();
    call(204, "DELETE", "/v1/worlds/default", NULL);
    await_log("could not be written");
    sqlite3_close(reader);
    await_empty_database();
}
END_TEST

void add_tests(TCase *tests) {
    if (!can_mount()) {
        puts("skipped: this user cannot mount a tmpfs");
        return;
    }
    tcase_add_checked_fixture(tests, NULL, end);
    add_file_loop_test(tests, every_kind_of_deletion_works_again_and_again, 4);
    add_file_loop_test(tests, it_starts_after_any_stop, 2);
    add_file_test(tests, a_deletion_does_without_its_fold);
    add_file_test(tests, deletions_pass_the_writes_that_are_refused);
    add_file_loop_test(tests, the_reserve_is_taken_again_without_a_write, 2);
    add_file_loop_test(tests, an_older_format_is_converted, 2);
    add_file_loop_test(tests, the_file_of_an_earlier_release_has_only_its_log, 2);
    add_file_test(tests, more_litter_than_the_log_takes_is_swept);
    add_file_loop_test(tests, a_world_of_many_sets_can_be_dropped, 3);
    add_file_loop_test(tests, meshes_can_be_deleted_and_not_stored, 2);
    add_file_loop_test(tests, a_world_of_many_meshes_can_be_dropped, 2);
    add_file_test(tests, space_comes_back_once_a_reader_has_left);
}
