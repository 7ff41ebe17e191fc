/* HTTP itself, the flags, and stopping. */
#include <poll.h>
#include <sched.h>
#include <sys/socket.h>
#include <unistd.h>

#include "http/operator.h"
#include "http/raw.h"

START_TEST(routes_methods_and_keep_alive) {
    refused(404, "not_found", "/openapi.json", "GET", "/v1/nothing", NULL);
    refused(404, "not_found", "no route", "GET", "/v1/sets/a/b/c/d/e/f/g/h/i", NULL);
    char flood[16 + 6 * 900] = "/v1/sets?";
    for (size_t i = 0; i < 900; i++) {
        (void)sprintf(flood + strlen(flood), "p%zu&", i);
    }
    refused(400, "invalid", "more than 24", "GET", flood, NULL);
    refused(405, "method_not_allowed", "PUT", "PUT", "/v1/sets/a", "{}");
    ck_assert_str_eq(client_header(&http, "Allow"), "GET, HEAD, PATCH, DELETE");
    call(201, "POST", "/v1/sets/a/points", BRICK);
    call(200, "HEAD", "/v1/sets/a/box", NULL);
    ck_assert(http.size == 0 && client_header(&http, "ETag")[0] == '"');
    call(200, "GET", "/healthz", NULL);
    char *described = read_file(SOURCE_DIR "/api/openapi.json", NULL);
    call(200, "GET", "/openapi.json", NULL);
    ck_assert(strcmp(http.body, described) == 0);
    long new_connections = -1;
    curl_easy_getinfo(http.curl, CURLINFO_NUM_CONNECTS, &new_connections);
    ck_assert_int_eq(new_connections, 0);
    client_add_header(&http, "Content-Encoding: br");
    refused(415, "unsupported_format", "\"br\"", "POST", "/v1/sets/a/points", BRICK);
    free(described);
}
END_TEST

START_TEST(bodies_over_the_limit) {
    enum { LARGE = 4 << 20 };
    server.flags[0] = "--max-body=1K";
    restart(SIGTERM);
    char *body = memset(must_allocate(LARGE + 1, 1), ' ', LARGE);
    memcpy(body, "[[1]]", strlen("[[1]]") + 1);
    body[strlen(body)] = ' ';
    refused(413, "too_large", "--max-body", "POST", "/v1/sets/a/points", body);
    client_add_header(&http, "Transfer-Encoding: chunked");
    refused(413, "too_large", "1024", "POST", "/v1/sets/a/points", body);

    /* A client that sends everything before it reads still learns why. */
    int raw = connect_raw();
    send_raw(raw, "POST /v1/sets/a/points HTTP/1.1\r\nHost: localhost\r\n"
                  "Content-Length: 4194304\r\n\r\n");
    send_raw(raw, body);
    expect_raw(raw, "too_large");
    close(raw);

    body[1024] = '\0';
    client_add_header(&http, "Transfer-Encoding: chunked");
    call(201, "POST", "/v1/sets/a/points", body);
    free(body);
}
END_TEST

/* libmicrohttpd reads events 128 at a time. */
START_TEST(many_connections_speak_at_once) {
    enum { CONNECTIONS = 256 };
    server.flags[0] = "--threads=1";
    restart(SIGTERM);
    int raw[CONNECTIONS];
    for (size_t i = 0; i < CONNECTIONS; i++) {
        raw[i] = connect_raw();
    }
    for (size_t count = CONNECTIONS; count >= CONNECTIONS / 2; count /= 2) {
        kill(server.pid, SIGSTOP);
        for (size_t i = 0; i < count; i++) {
            send_raw(raw[i], "POST /v1/sets/a/points HTTP/1.1\r\nHost: localhost\r\n"
                             "Content-Length: 5\r\n\r\n[[1]]");
        }
        kill(server.pid, SIGCONT);
        for (size_t i = 0; i < count; i++) {
            expect_raw(raw[i], "}\n");
        }
    }
    call(200, "GET", "/v1/sets/a", NULL);
    require_members("{'count': 384}");
    for (size_t i = 0; i < CONNECTIONS; i++) {
        close(raw[i]);
    }
}
END_TEST

START_TEST(a_slow_request_holds_up_no_other) {
    enum { COUNT = 500000, MORE_THAN_THE_WORKERS = 80 };
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    server.flags[0] = "--threads=1";
    restart(SIGTERM);
    upload("large", points, COUNT, 3);
    call(201, "POST", "/v1/sets/small/points", BRICK);
    struct pollfd slow = {.fd = connect_raw(), .events = POLLIN};
    send_raw(slow.fd, "POST /v1/merge HTTP/1.1\r\nHost: localhost\r\nContent-Length: 53\r\n\r\n"
                      "{\"sets\":[\"large\",\"large\",\"large\",\"large\"],\"into\":\"x\"}");
    int behind[MORE_THAN_THE_WORKERS];
    for (size_t i = 0; i < LENGTH(behind); i++) {
        behind[i] = connect_raw();
        send_raw(behind[i], "GET /v1/sets/large HTTP/1.1\r\nHost: localhost\r\n\r\n");
    }
    for (int i = 0; i < 5; i++) {
        call(200, "GET", "/healthz", NULL);
        call(200, "GET", "/v1/sets/small/box", NULL);
        call(200, "GET", "/v1/sets/small/hull", NULL); /* this one needs a worker */
    }
    ck_assert_int_eq(poll(&slow, 1, 0), 0);
    expect_raw(slow.fd, "\"count\":2000000");
    for (size_t i = 0; i < LENGTH(behind); i++) {
        expect_raw(behind[i], "\"count\":500000");
        close(behind[i]);
    }
    close(slow.fd);
    free(points);
}
END_TEST

START_TEST(a_stop_finishes_what_is_in_flight) {
    int idle = connect_raw();
    int busy = connect_raw();
    send_raw(busy, "POST /v1/sets/a/points HTTP/1.1\r\nHost: localhost\r\n"
                   "Expect: 100-continue\r\nContent-Length: 9\r\n\r\n");
    expect_raw(busy, "100 Continue");
    send_raw(busy, "[[1],");
    kill(server.pid, SIGTERM);
    for (int late = connect_raw(); late >= 0; late = connect_raw()) {
        close(late);
        sched_yield();
    }
    send_raw(busy, "[2]]");
    expect_raw(busy, "\"added\":2");
    ck_assert_int_eq(child_stop(&server, 0), 0);
    close(idle);
    close(busy);
    restart(0);
    call(200, "GET", "/v1/sets/a", NULL);
    require_members("{'count': 2}");
}
END_TEST

START_TEST(flags_and_variables) {
    child_stop(&server, SIGTERM);
    require_no_start("--help", 0, "");
    require_no_start("--version", 0, "");
    require_no_start("--lisen", 2, "--lisen");
    require_no_start("--threads", 2, "needs a value");
    require_no_start("--threads=0", 2, "--threads");
    require_no_start("--sync=off", 2, "full or normal");
    require_no_start("--max-body=1X", 2, "--max-body");
    require_no_start("--listen=8080", 1, "HOST:PORT");
    require_no_start("--listen=0.0.0.0:0", 1, "--allow-anonymous");
    require_no_start("--db=/nonexistent/a.db", 1, "/nonexistent/a.db");
    setenv("EIGENBOX_MAX_BODY", "lots", 1);
    require_no_start(NULL, 2, "EIGENBOX_MAX_BODY");
    setenv("EIGENBOX_MAX_BODY", "8", 1);
    server.flags[0] = "--db=:memory:";
    restart(0);
    refused(413, "too_large", "8 bytes", "POST", "/v1/sets/a/points", "[[1, 2, 3]]");
    server.flags[1] = "--max-body=1MiB";
    for (int round = 0; round < 2; round++) {
        restart(SIGINT);
        call(201, "POST", "/v1/sets/a/points", "[[1, 2, 3]]");
    }
    unsetenv("EIGENBOX_MAX_BODY");
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, routes_methods_and_keep_alive);
    tcase_add_test(tests, bodies_over_the_limit);
    tcase_add_test(tests, many_connections_speak_at_once);
    tcase_add_test(tests, a_slow_request_holds_up_no_other);
    tcase_add_test(tests, a_stop_finishes_what_is_in_flight);
    tcase_add_test(tests, flags_and_variables);
}
