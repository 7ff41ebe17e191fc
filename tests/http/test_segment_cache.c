/* When normals, planes and objects are computed, kept and given up, and what others see of that. */
#include <poll.h>
#include <unistd.h>

#include "http/crowd.h"
#include "http/operator.h"
#include "http/raw.h"
#include "support/street.h"

#define SLOW_NORMALS "GET /v1/sets/a/normals?k=1024&format=npy"

static const char *const PATHS[] = {
    "/v1/sets/a/normals?limit=9000",           "/v1/sets/a/normals?limit=9000&toward=0,0,-9",
    "/v1/sets/a/planes?tolerance=0.1&limit=3", "/v1/sets/a/planes?tolerance=0.1&limit=3&up=z",
    "/v1/sets/a/objects?gap=0.5&ground=0.15",  "/v1/sets/a/objects?gap=0.5&ground=0.15&ids=true"};

static void upload_street(const char *name, size_t road_points) {
    rng random = rng_stream(0);
    street scan = street_scan(&random, road_points);
    upload(name, scan.points, scan.count, 3);
    free(scan.points);
}

static void require_replies(char *const *replies) {
    for (size_t i = 0; i < LENGTH(PATHS); i++) {
        char *reply = fetch(PATHS[i]);
        REQUIRE(strcmp(reply, replies[i]) == 0, "%s differs", PATHS[i]);
        free(reply);
    }
}

START_TEST(a_result_is_computed_once_and_is_always_the_same) {
    char *replies[LENGTH(PATHS)];
    upload_street("a", 20000);
    ck_assert(metric("analyses_cached_bytes") == 0);
    for (size_t i = 0; i < LENGTH(PATHS); i++) {
        replies[i] = fetch(PATHS[i]);
        ck_assert(i == 0 || strcmp(replies[i], replies[i - 1]) != 0);
    }
    require_replies(replies);
    call(200, "GET", "/v1/sets/a/objects?ground=0.15&gap=0.5", NULL);
    ck_assert_uint_eq((size_t)metric("analyses_total"), LENGTH(PATHS));
    server.flags[0] = "--threads=1"; /* which leaves no core for a helper */
    restart(SIGKILL);
    require_replies(replies);
    for (size_t i = 0; i < LENGTH(PATHS); i++) {
        free(replies[i]);
    }
}
END_TEST

START_TEST(a_change_ends_results_and_their_etags) {
    char condition[96];
    upload_street("a", 2000);
    char *before = fetch(PATHS[2 * (size_t)_i]);
    (void)snprintf(condition, sizeof condition, "If-None-Match: %s", client_header(&http, "ETag"));
    client_add_header(&http, condition);
    call(304, "GET", PATHS[2 * (size_t)_i], NULL);
    ck_assert(metric("analyses_total") == 1 && metric("analyses_cached_bytes") > 0);
    call(200, "DELETE", "/v1/sets/a/points", "{'planes':[[1,0,0,0]]}");
    ck_assert(metric("analyses_cached_bytes") == 0);
    client_add_header(&http, condition);
    call(200, "GET", PATHS[2 * (size_t)_i], NULL);
    ck_assert(strcmp(http.body, before) != 0);
    call(204, "DELETE", "/v1/sets/a", NULL);
    ck_assert(metric("analyses_cached_bytes") == 0);
    free(before);
}
END_TEST

START_TEST(paging_comes_to_compute_the_whole_set_once) {
    upload_street("a", 10000); /* 16 pages of 300 are a quarter of its points */
    for (size_t page = 0; page < 100; page++) {
        char path[64];
        (void)snprintf(path, sizeof path, "/v1/sets/a/normals?limit=300&after=%zu", page / 2 * 300);
        call(200, "GET", path, NULL);
        ck_assert(page != 9 || metric("analyses_total") == 5);
    }
    call(200, "GET", "/v1/sets/a/normals?format=ply", NULL);
    ck_assert_double_le(metric("analyses_total"), 17);
}
END_TEST

START_TEST(a_set_keeps_its_most_recent_results) {
    call(201, "POST", "/v1/sets/a/points", BRICK);
    for (int gap = 1; gap <= 100; gap++) {
        char path[64];
        (void)snprintf(path, sizeof path, "/v1/sets/a/objects?gap=%d", gap);
        call(200, "GET", path, NULL);
        call(200, "GET", "/v1/sets/a/objects?gap=1", NULL);
    }
    ck_assert(metric("analyses_total") == 100);
    call(200, "GET", "/v1/sets/a/objects?gap=2", NULL);
    ck_assert(metric("analyses_total") == 101);
}
END_TEST

START_TEST(results_give_way_to_the_points_of_another_set) {
    enum { BATCH = 5000, LIMIT = 32 << 20 };
    server.flags[0] = "--max-memory=32M";
    restart(SIGTERM);
    upload_street("a", 30000);
    for (int k = 3; k < 10; k++) {
        char path[64];
        (void)snprintf(path, sizeof path, "/v1/sets/a/normals?format=npy&k=%d", k);
        call(200, "GET", path, NULL);
    }
    double cached = metric("analyses_cached_bytes");
    ck_assert(cached > LIMIT / 8.0 && cached <= LIMIT / 4.0 &&
              metric("memory_used_bytes") > cached);
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, BATCH, 3);
    while (client_send(&http, "POST", "/v1/sets/b/points?format=f64", points, BATCH * 24UL) < 300) {
    }
    ck_assert_int_eq(http.status, 507);
    ck_assert(metric("analyses_cached_bytes") == 0);
    call(200, "GET", "/v1/sets/a/normals?limit=100", NULL);
    free(points);
}
END_TEST

/* The results do not fit the cache together, so each is evicted while others are being sent. */
START_TEST(sets_that_evict_each_other_get_their_own_results) {
    enum { SETS = 4, REQUESTS = 3 * SETS };
    char text[64];
    int raw[REQUESTS];
    char *expected[REQUESTS];
    server.flags[0] = "--max-memory=48M";
    restart(SIGTERM);
    for (size_t i = 0; i < REQUESTS; i++) {
        (void)snprintf(text, sizeof text, "%zu", i % SETS);
        if (i < SETS) {
            upload_street(text, 15000 + 1000 * i);
        }
        (void)snprintf(text, sizeof text, "/v1/sets/%zu/normals?format=csv&k=%zu", i % SETS, 3 + i);
        expected[i] = fetch(text);
    }
    for (size_t i = 0; i < REQUESTS; i++) {
        (void)snprintf(text, sizeof text,
                       "GET /v1/sets/%zu/normals?format=csv&k=%zu HTTP/1.0\r\n\r\n", i % SETS,
                       3 + i);
        raw[i] = connect_raw();
        send_raw(raw[i], text);
    }
    for (size_t i = 0; i < REQUESTS; i++) {
        char *reply = read_to_end(raw[i], NULL);
        /* Replies that are in flight together may fill their share of memory. */
        REQUIRE(strcmp(body_of(reply), expected[i]) == 0 || strstr(reply, "in flight") != NULL,
                "request %zu: %.300s", i, reply);
        free(reply);
        free(expected[i]);
    }
    ck_assert_double_gt(metric("analyses_total"), REQUESTS);
}
END_TEST

START_TEST(a_file_is_of_one_version_although_the_set_changes) {
    upload_street("a", 60000);
    char *expected = fetch("/v1/sets/a/normals?k=3&format=csv");
    int raw = connect_raw();
    send_raw(raw, "GET /v1/sets/a/normals?k=3&format=csv HTTP/1.0\r\n\r\n");
    peek_raw(raw, "HTTP/1.1 200");
    call(200, "DELETE", "/v1/sets/a/points", "{'planes':[[1,0,0,0]]}");
    call(204, "DELETE", "/v1/sets/a", NULL);
    char *text = read_to_end(raw, NULL);
    ck_assert(strcmp(body_of(text), expected) == 0);
    free(text);
    free(expected);
}
END_TEST

START_TEST(others_pass_an_analysis_or_wait_until_its_client_leaves) {
    upload_street("a", 200000);
    call(201, "POST", "/v1/sets/b/points", BRICK);
    post_row(&http, "default", 100, 2);
    int slow = begin_request(SLOW_NORMALS, "");
    await_metric("analyses_total", 1, 1);
    int write = begin_request("POST /v1/sets/a/points", "[[0,0,0]]");
    int box = begin_request("GET /v1/sets/a/box", "");
    ck_assert_int_eq(tick_row(&http, "default", 100, 2, 1), 200);
    call(200, "GET", "/v1/sets/b/objects?gap=9", NULL);
    ck_assert_int_eq(poll(&(struct pollfd){.fd = slow, .events = POLLIN}, 1, 0), 0);
    close(slow);
    expect_raw(write, " 200 ");
    expect_raw(box, " 200 ");
    await_metric("requests_cancelled_total", 1, 1);
    close(write);
    close(box);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, a_result_is_computed_once_and_is_always_the_same);
    tcase_add_loop_test(tests, a_change_ends_results_and_their_etags, 0, LENGTH(PATHS) / 2);
    tcase_add_test(tests, paging_comes_to_compute_the_whole_set_once);
    tcase_add_test(tests, a_set_keeps_its_most_recent_results);
    tcase_add_test(tests, results_give_way_to_the_points_of_another_set);
    tcase_add_test(tests, sets_that_evict_each_other_get_their_own_results);
    tcase_add_test(tests, a_file_is_of_one_version_although_the_set_changes);
    tcase_add_test(tests, others_pass_an_analysis_or_wait_until_its_client_leaves);
}
