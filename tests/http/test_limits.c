/* Limits on memory, connections and idle time, and clients that stall or vanish. */
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "http/crowd.h"
#include "http/operator.h"
#include "http/raw.h"
#include "http/shapes.h"

enum { BATCH = 20000 };

/* Returns the number of batches that fitted. */
static size_t fill_memory(const double *points) {
    size_t batches = 0;
    while (client_send(&http, "POST", "/v1/sets/a/points?format=f64", points, BATCH * 24UL) < 300) {
        REQUIRE(++batches < 100, "%s", "no limit");
    }
    REQUIRE(http.status == 507 && strstr(http.body, "--max-memory"), "%s", http.body);
    return batches;
}

START_TEST(a_full_memory_refuses_growth_and_serves_the_rest) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, BATCH, 3);
    server.flags[0] = "--max-memory=24M";
    restart(SIGTERM);
    size_t batches = fill_memory(points);
    ck_assert_uint_ge(batches, 4);
    ck_assert(metric("memory_used_bytes") <= 24 << 20 && metric("memory_limit_bytes") == 24 << 20);
    ck_assert_int_eq(post_row(&http, "w", 100000, 2), 507);
    ck_assert(number_in(call(200, "GET", "/v1/sets/a/box", NULL), "count") ==
              (double)(batches * BATCH));
    call(200, "GET", "/readyz", NULL);
    call(200, "DELETE", "/v1/sets/a/points?ids=0,1,2", NULL);

    /* What is stored opens whatever the limit, or it could never be deleted. */
    server.flags[0] = "--max-memory=4M";
    restart(SIGKILL);
    ck_assert(metric("points") == (double)(batches * BATCH - 3));
    call(200, "GET", "/v1/sets", NULL);
    call(200, "GET", "/v1/sets/a/box", NULL);
    call(200, "DELETE", "/v1/sets/a/points", "{'all': true}");
    ck_assert_uint_ge(fill_memory(points), 1);
    free(points);
}
END_TEST

START_TEST(meshes_and_the_bodies_of_ticks_are_growth_too) {
    server.flags[0] = "--max-memory=32M";
    restart(SIGTERM);
    ck_assert_int_eq(put_floor(&http, "floor", 100, 0), 201);
    call(200, "POST", "/v1/bodies", "{'id': 0, 'mesh': 'floor'}");
    ck_assert_int_eq(put_floor(&http, "floor", 500, 1), 507);
    ck_assert(height_at(1, 1) == 0);
    size_t added = 1;
    while (add_spheres(&http, added, 2000) == 200) {
        added += 2000;
        ck_assert_uint_lt(added, 200000);
    }
    REQUIRE(http.status == 507 && strstr(http.body, "--max-memory"), "%s", http.body);
    ck_assert(number_in(call(200, "GET", "/v1/frame?limit=1", NULL), "body_count") ==
              (double)added);
    call(200, "POST", "/v1/tick", "{'remove': [0]}");
    call(200, "GET", "/v1/meshes/floor?geometry=true", NULL);
    call(204, "DELETE", "/v1/meshes/floor", NULL);
}
END_TEST

START_TEST(grids_and_hulls_give_way) {
    enum { SETS = 100, COUNT = 1000 };
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    server.flags[0] = "--max-memory=12M";
    restart(SIGTERM);
    for (int i = 0; i < 2 * SETS; i++) {
        char text[64];
        (void)snprintf(text, sizeof text,
                       i < SETS ? "%d" : "/v1/sets/%d/box?fit=hull_volume&method=agp", i % SETS);
        ck_assert_ptr_nonnull(i < SETS ? upload(text, points, COUNT, 3)
                                       : call(200, "GET", text, NULL));
    }
    ck_assert(metric("memory_used_bytes") > 8 << 20);
    upload("more", points, COUNT, 3);
    free(points);
}
END_TEST

START_TEST(history_gives_way_to_ticks) {
    enum { BODIES = 10000, TICKS = 100 };
    server.flags[0] = "--max-memory=32M";
    restart(SIGTERM);
    ck_assert_int_eq(post_row(&http, "default", BODIES, 2), 200);
    int answered = 0;
    for (int tick = 1; tick <= TICKS; tick++) {
        char query[128];
        REQUIRE(tick_row(&http, "default", BODIES, 2, 2 * tick) == 200, "tick %d: %s", tick,
                http.body);
        int past = tick > 10 ? tick - 10 : tick;
        (void)snprintf(
            query, sizeof query,
            "{\"queries\": [{\"at_tick\": %d, \"sphere\": {\"center\": [8, %d], \"radius\": 0}}]}",
            past, 2 * past);
        if (client_send(&http, "POST", "/v1/query", query, strlen(query)) != 400) {
            require_members("{'results': [{'ids': [4]}]}");
            answered++;
        }
    }
    refused(400, "invalid", "at_tick", "POST", "/v1/query",
            "{'queries': [{'at_tick': 40, 'planes': [[1, 0, 0, 0]]}]}");
    ck_assert(answered > TICKS / 4 && log_holds("fewer ticks than --history"));
}
END_TEST

START_TEST(only_a_few_backups_are_held_for_slow_readers) {
    enum { COUNT = 600000 }; /* more than a socket's buffers take */
    int slow[4];
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    upload("a", points, COUNT, 3);
    for (size_t i = 0; i < LENGTH(slow); i++) {
        slow[i] = connect_raw();
        send_raw(slow[i], "GET /backup HTTP/1.0\r\n\r\n");
        expect_raw(slow[i], " 200 ");
    }
    refused(503, "unavailable", "4 others", "GET", "/backup", NULL);
    for (size_t i = 0; i < LENGTH(slow); i++) {
        close(slow[i]);
    }
    while (client_send(&http, "HEAD", "/backup", NULL, 0) == 503) {
    }
    ck_assert_int_eq(http.status, 200);
    free(points);
}
END_TEST

START_TEST(uploads_in_flight_count_as_memory) {
    enum { SIZE = 20 << 20 };
    char *blanks = memset(must_allocate(SIZE + 1, 1), ' ', SIZE);
    server.flags[0] = "--max-memory=36M";
    restart(SIGTERM);
    int claimant = begin_upload(SIZE); /* announcing a body takes no memory */
    int first = begin_upload(SIZE + 5);
    send_raw(first, blanks);
    await_metric("memory_used_bytes", SIZE, INFINITY);
    int second = begin_upload(SIZE);
    expect_raw(second, " 507 ");
    send_raw(first, "[[1]]");
    expect_raw(first, " 201 ");
    close(claimant);
    close(first);
    close(second);
    free(blanks);
}
END_TEST

START_TEST(connections_beyond_the_limit_are_told_so) {
    int held[3];
    server.flags[0] = "--max-connections=4";
    restart(SIGTERM);
    for (size_t i = 0; i < LENGTH(held); i++) {
        held[i] = connect_raw();
    }
    await_metric("connections", 4, INFINITY);
    int extra = begin_upload(5);
    expect_raw(extra, "--max-connections");
    close(extra);
    ck_assert(metric("connections_refused_total") == 1 && check_health() == 1);
    close(held[0]);
    await_metric("connections", 0, 3);
    ck_assert_int_eq(check_health(), 0);
    await_metric("connections", 0, 3);
    held[0] = begin_upload(5);
    send_raw(held[0], "[[1]]");
    expect_raw(held[0], " 201 ");
    for (size_t i = 0; i < LENGTH(held); i++) {
        close(held[i]);
    }
}
END_TEST

START_TEST(silent_connections_are_closed) {
    server.flags[0] = "--idle-timeout=1";
    restart(SIGTERM);
    int listener = connect_raw();
    send_raw(listener, "GET /v1/events HTTP/1.0\r\n\r\n");
    expect_raw(listener, ":\n\n");
    int silent[] = {connect_raw(), begin_upload(100)};
    for (size_t i = 0; i < LENGTH(silent); i++) {
        ck_assert_int_eq(read(silent[i], &(char){0}, 1), 0);
        close(silent[i]);
    }
    post_row(&http, "default", 2, 0);
    tick_row(&http, "default", 2, 0, 0);
    expect_raw(listener, "event: tick");
    close(listener);
}
END_TEST

/* While the server is stopped, each client's last bytes and its close pile up as one event. */
START_TEST(a_close_that_comes_with_the_last_bytes_is_noticed) {
    kill(server.pid, SIGSTOP);
    for (int i = 0; i < 10; i++) {
        int raw = i % 2 == 0 ? connect_raw() : begin_upload(100);
        send_raw(raw, i % 2 == 0 ? "GET /v1/se" : "[[1],");
        close(raw);
    }
    kill(server.pid, SIGCONT);
    call(200, "GET", "/healthz", NULL);
    await_metric("connections", 0, 1);
}
END_TEST

START_TEST(connection_after_connection_is_served_and_counted) {
    for (int i = 0; i < 20; i++) {
        char *text = read_to_end(begin_request("GET /healthz", ""), NULL);
        ck_assert_ptr_nonnull(strstr(text, " 200 "));
        free(text);
    }
    await_metric("connections", 0, 1);
    ck_assert(metric("connections") == 1 && metric("connections_refused_total") == 0);
}
END_TEST

START_TEST(dripping_clients_lose_their_place_and_slow_ones_do_not) {
    enum { PART = 1024, PARTS = 25 };
    char blanks[PART + 1] = "";
    server.flags[0] = "--idle-timeout=2";
    restart(SIGTERM);
    int slow = begin_upload(PARTS * PART + 5);
    int dripping[] = {connect_raw(), connect_raw(), begin_upload(PART)};
    send_raw(dripping[0], "GET /healthz HTTP/1.1\r\nX-Slow: ");
    send_raw(dripping[1], "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\nGET /");
    for (size_t part = 0; part < PARTS; part++) {
        send_raw(slow, memset(blanks, ' ', PART));
        for (size_t i = 0; i < LENGTH(dripping); i++) {
            (void)send(dripping[i], "a", 1, MSG_NOSIGNAL);
        }
        usleep(200000);
    }
    send_raw(slow, "[[1]]");
    expect_raw(slow, " 201 ");
    for (size_t i = 0; i < LENGTH(dripping); i++) {
        ck_assert_int_eq(send(dripping[i], "a", 1, MSG_NOSIGNAL), -1);
        close(dripping[i]);
    }
    close(slow);
}
END_TEST

/* Every second set stays, so no page of the heap becomes free. */
START_TEST(the_gaps_that_small_sets_leave_count_as_memory) {
    enum { LIMIT = 128 << 20, SMALL = 100, UNCOUNTED = 12 << 20 };
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, BATCH, 3);
    char path[64];
    server.flags[0] = "--max-memory=128M";
    server.flags[1] = "--sync=normal";
    restart(SIGTERM);
    double at_start = metric("memory_resident_bytes");
    size_t sets = 0;
    do {
        (void)snprintf(path, sizeof path, "/v1/worlds/%d/sets/%zu/points?format=f64", sets % 2 == 0,
                       sets);
    } while (client_send(&http, "POST", path, points, (sets++ % 2 == 0 ? SMALL : 1) * 24UL) < 300);
    call(204, "DELETE", "/v1/worlds/1", NULL);
    do {
        (void)snprintf(path, sizeof path, "/v1/sets/%zu/points?format=f64", sets++);
    } while (client_send(&http, "POST", path, points, BATCH * 24UL) < 300);
    ck_assert_double_lt(metric("memory_resident_bytes"), at_start + LIMIT + UNCOUNTED);
    free(points);
}
END_TEST

START_TEST(a_thousand_stall_or_vanish_and_others_are_served) {
    enum { CROWD = 1000 };
    static const char *const habits[] = {
        "", "GET /v1/se", "GET /v1/sets/large/points?format=csv HTTP/1.0\r\n\r\n",
        "POST /v1/sets/a/points HTTP/1.1\r\nHost: localhost\r\nContent-Length: "
        "99999999\r\n\r\n[[1],",
        "POST /v1/sets/b/points HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5\r\n\r\n[[1]]"};
    struct rlimit files;
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, 2000, 3);
    upload("large", points, 2000, 3);
    int raw[CROWD];
    for (size_t i = 0; i < CROWD; i++) {
        raw[i] = connect_raw();
        send_raw(raw[i], habits[i % LENGTH(habits)]);
    }
    require_set_holds("large", points, 2000, 3);
    call(201, "POST", "/v1/sets/c/points", BRICK);
    for (size_t i = 0; i < CROWD; i++) {
        struct linger at_once = {.l_onoff = (int)(i % 2)}; /* a reset */
        setsockopt(raw[i], SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
        close(raw[i]);
    }
    await_metric("connections", 0, 1);
    refused(404, "not_found", "", "GET", "/v1/sets/a", NULL);
    ck_assert(metric("memory_used_bytes") < 16 << 20);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    add_file_test(tests, a_full_memory_refuses_growth_and_serves_the_rest);
    tcase_add_test(tests, meshes_and_the_bodies_of_ticks_are_growth_too);
    tcase_add_test(tests, grids_and_hulls_give_way);
    tcase_add_test(tests, history_gives_way_to_ticks);
    add_file_test(tests, only_a_few_backups_are_held_for_slow_readers);
    tcase_add_test(tests, uploads_in_flight_count_as_memory);
    tcase_add_test(tests, connections_beyond_the_limit_are_told_so);
    tcase_add_test(tests, silent_connections_are_closed);
    tcase_add_test(tests, a_close_that_comes_with_the_last_bytes_is_noticed);
    tcase_add_test(tests, connection_after_connection_is_served_and_counted);
    tcase_add_test(tests, dripping_clients_lose_their_place_and_slow_ones_do_not);
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    add_file_test(tests, the_gaps_that_small_sets_leave_count_as_memory);
#else
    (void)the_gaps_that_small_sets_leave_count_as_memory; /* a sanitizer has a heap of its own */
#endif
    tcase_add_test(tests, a_thousand_stall_or_vanish_and_others_are_served);
}
