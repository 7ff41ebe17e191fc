/* What one client's heavy work may do to another's, and when that work is given up. The tests look
 * at the order of events, and not at their time. */
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "http/crowd.h"
#include "http/operator.h"
#include "http/raw.h"

enum { ROW = 2000, FAR_QUERIES = 1500 };

static bool has_reply(int raw) {
    return poll(&(struct pollfd){.fd = raw, .events = POLLIN}, 1, 0) > 0;
}

/* Every point is a vertex of the hull. */
static void upload_ball(const char *name, size_t count) {
    rng random = rng_stream(0);
    double *points = must_allocate(count, 3 * sizeof(double));
    for (double *at = points; at < points + 3 * count; at += 3) {
        const double way[] = {rng_normal(&random), rng_normal(&random), rng_normal(&random)};
        for (size_t i = 0; i < 3; i++) {
            at[i] = way[i] / hypot(hypot(way[0], way[1]), way[2]);
        }
    }
    upload(name, points, count, 3);
    free(points);
}

/* From so far away all bodies of a row tie, so each query has to test them all. */
static int begin_far_queries(void) {
    static const char query[] = ",{\"nearest\":{\"point\":[0,1e12,0]}}";
    char *body = must_allocate(FAR_QUERIES + 1, sizeof query);
    char *end = stpcpy(body, "{\"queries\":[");
    for (size_t i = 0; i < FAR_QUERIES; i++) {
        end = stpcpy(end, query + (i == 0));
    }
    stpcpy(end, "]}");
    int raw = begin_request("POST /v1/query", body);
    free(body);
    return raw;
}

START_TEST(ticks_and_small_requests_pass_heavy_ones) {
    enum { BALLS = 70 }; /* more than a pool has threads */
    struct pollfd heavy[BALLS];
    char text[64];
    post_row(&http, "default", ROW, 2);
    tick_row(&http, "default", ROW, 2, 0);
    for (size_t i = 0; i < BALLS; i++) {
        (void)snprintf(text, sizeof text, "%zu", i);
        upload_ball(text, 20000);
    }
    for (size_t i = 0; i < BALLS; i++) {
        (void)snprintf(text, sizeof text, "GET /v1/sets/%zu/box?fit=min_volume", i);
        heavy[i] = (struct pollfd){.fd = begin_request(text, ""), .events = POLLIN};
    }
    /* A reply shows that the work has begun. Any may come first, since several loops read them. */
    ck_assert_int_gt(poll(heavy, BALLS, -1), 0);
    ck_assert_int_eq(tick_row(&http, "default", ROW, 2, 1), 200);
    call(200, "GET", "/metrics", NULL);
    call(200, "GET", "/v1/bodies", NULL);
    ck_assert_int_lt(poll(heavy, BALLS, 0), BALLS / 2);
    for (size_t i = 0; i < BALLS; i++) {
        if (heavy[i].revents != 0) {
            expect_raw(heavy[i].fd, " 200 ");
        }
        close(heavy[i].fd);
    }
}
END_TEST

START_TEST(ticks_pass_a_long_batch_whose_answers_are_of_one_moment) {
    post_row(&http, "default", ROW, 2);
    double ticks = 0;
    tick_row(&http, "default", ROW, 2, ++ticks);
    int raw = begin_far_queries();
    while (!has_reply(raw)) {
        ck_assert_int_eq(tick_row(&http, "default", ROW, 2, ++ticks), 200);
    }
    char *text = read_to_end(raw, NULL);
    json_t *reply = json_loads(body_of(text), 0, NULL);
    double tick = number_in(reply, "tick");
    ck_assert_double_ge(ticks, tick + 4);
    ck_assert_uint_eq(json_array_size(json_object_get(reply, "results")), FAR_QUERIES);
    for (size_t i = 0; i < FAR_QUERIES; i++) {
        double *distance =
            numbers_in(json_array_get(json_object_get(reply, "results"), i), "distances", 1);
        ck_assert_double_eq_tol(*distance, 1e12 - tick - 0.5, 0.01);
        free(distance);
    }
    json_decref(reply);
    free(text);
}
END_TEST

START_TEST(a_read_ends_with_its_client_and_a_write_does_not) {
    upload_ball("ball", 100000);
    close(begin_request("GET /v1/sets/ball/box?fit=min_volume", ""));
    await_metric("requests_cancelled_total", 1, INFINITY);
    close(begin_request("POST /v1/sets/ball/points?return=box&fit=hull_volume", "[[0,0,2]]"));
    await_metric("requests_cancelled_total", 2, INFINITY);
    restart(SIGKILL);
    call(200, "GET", "/v1/sets/ball", NULL);
    require_members("{'count': 100001}");
}
END_TEST

START_TEST(a_client_that_only_stops_sending_gets_its_reply) {
    upload_ball("ball", 40000);
    int raw = connect_raw();
    send_raw(raw, _i == 0 ? "GET /v1/sets/ball/box?fit=hull_volume HTTP/1.0\r\n\r\n"
                          : "GET /v1/sets/ball/box?fit=hull_volume HTTP/1.1\r\n"
                            "Host: localhost\r\n\r\n");
    shutdown(raw, SHUT_WR);
    char *text = read_to_end(raw, NULL);
    ck_assert(strstr(text, "\"count\":40000") != NULL && (_i == 1 || !strstr(text, "Continue")));
    free(text);
}
END_TEST

START_TEST(a_stop_cancels_long_reads) {
    enum { BATCHES = 200 };
    int raw[BATCHES];
    server.flags[0] = "--threads=2";
    restart(SIGTERM);
    post_row(&http, "default", ROW, 2);
    for (size_t i = 0; i < BATCHES; i++) {
        raw[i] = begin_far_queries();
    }
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    size_t cancelled = 0;
    for (size_t i = 0; i < BATCHES; i++) {
        char *text = read_to_end(raw[i], NULL);
        bool is_cancelled = strstr(text, " 503 ") && strstr(text, "the server is stopping");
        REQUIRE(is_cancelled || strstr(text, " 200 "), "%.300s", text);
        cancelled += is_cancelled;
        free(text);
    }
    ck_assert_uint_gt(cancelled, 0);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, ticks_and_small_requests_pass_heavy_ones);
    tcase_add_test(tests, ticks_pass_a_long_batch_whose_answers_are_of_one_moment);
    tcase_add_test(tests, a_read_ends_with_its_client_and_a_write_does_not);
    tcase_add_loop_test(tests, a_client_that_only_stops_sending_gets_its_reply, 0, 2);
    tcase_add_test(tests, a_stop_cancels_long_reads);
}
