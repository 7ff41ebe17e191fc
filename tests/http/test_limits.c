/* Limits on memory, connections and idle time, and clients that stall or vanish. */
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "http/crowd.h"
#include "http/operator.h"
#include "http/raw.h"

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
    server.flags[0] = "--max-memory=16M";
    restart(SIGKILL);
    ck_assert(metric("points") == (double)(batches * BATCH - 3));
    call(204, "DELETE", "/v1/sets/a", NULL);
    ck_assert_uint_ge(fill_memory(points), 2);
    free(points);
}
END_TEST

static int begin_upload(size_t announced) {
    char text[128];
    int raw = connect_raw();
    (void)snprintf(
        text, sizeof text,
        "POST /v1/sets/a/points HTTP/1.1\r\nHost: localhost\r\nContent-Length: %zu\r\n\r\n",
        announced);
    send_raw(raw, text);
    return raw;
}

START_TEST(uploads_in_flight_count_as_memory) {
    enum { SIZE = 20 << 20 };
    char *blanks = memset(must_allocate(SIZE + 1, 1), ' ', SIZE);
    server.flags[0] = "--max-memory=36M";
    restart(SIGTERM);
    int claimant = begin_upload(SIZE); /* words alone take nothing */
    int first = begin_upload(SIZE + 5);
    send_raw(first, blanks);
    while (metric("memory_used_bytes") < SIZE) {
    }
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
    while (metric("connections") < 4) {
    }
    int extra = begin_upload(5);
    expect_raw(extra, "--max-connections");
    close(extra);
    ck_assert(metric("connections_refused_total") == 1);
    close(held[0]);
    while (metric("connections") > 3) {
    }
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
    while (metric("connections") > 1) {
    }
    refused(404, "not_found", "", "GET", "/v1/sets/a", NULL);
    ck_assert(metric("memory_used_bytes") < 16 << 20);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, a_full_memory_refuses_growth_and_serves_the_rest);
    tcase_add_test(tests, uploads_in_flight_count_as_memory);
    tcase_add_test(tests, connections_beyond_the_limit_are_told_so);
    tcase_add_test(tests, silent_connections_are_closed);
    tcase_add_test(tests, a_thousand_stall_or_vanish_and_others_are_served);
}
