/* Where a request ends, how large its head may be, and headers that come more than once. */
#include <unistd.h>

#include "http/operator.h"
#include "http/raw.h"

#define POST_POINTS "POST /v1/sets/a/points HTTP/1.1\r\nHost: localhost\r\n"
#define HIDDEN_REQUEST "DELETE /v1/sets/b HTTP/1.1\r\nHost: localhost\r\n\r\n"

static char *exchange(const char *request) {
    int raw = connect_raw();
    send_raw(raw, request);
    return read_to_end(raw, NULL);
}

static const char *const AMBIGUOUS[] = {
    POST_POINTS "Content-Length: 5\r\nContent-Length: 52\r\n\r\n[[1]]" HIDDEN_REQUEST,
    POST_POINTS "Content-Length : 47\r\n\r\n" HIDDEN_REQUEST,
    POST_POINTS "Content-Length\t: 47\r\n\r\n" HIDDEN_REQUEST,
    POST_POINTS "Content-Length: 5, 52\r\n\r\n[[1]]" HIDDEN_REQUEST,
    POST_POINTS "Content-Length: +5\r\n\r\n[[1]]" HIDDEN_REQUEST,
    POST_POINTS "Content-Length: 5\r\n 2\r\n\r\n[[1]]" HIDDEN_REQUEST,
    POST_POINTS "X: y\rContent-Length: 47\r\n\r\n" HIDDEN_REQUEST,
    POST_POINTS "Host: elsewhere\r\nContent-Length: 5\r\n\r\n[[1]]" HIDDEN_REQUEST,
    POST_POINTS "Content-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n"
                "5\r\n[[1]]\r\n0\r\n\r\n" HIDDEN_REQUEST,
    POST_POINTS "Transfer-Encoding: chunked\r\nTransfer-Encoding: identity\r\n\r\n"
                "5\r\n[[1]]\r\n0\r\n\r\n" HIDDEN_REQUEST,
    "POST /v1/sets/a/points HTTP/1.0\r\nConnection: keep-alive\r\nTransfer-Encoding: "
    "chunked\r\n\r\n"
    "5\r\n[[1]]\r\n0\r\n\r\n" HIDDEN_REQUEST};

START_TEST(an_ambiguous_request_lets_no_second_one_in) {
    call(201, "POST", "/v1/sets/b/points", BRICK);
    for (size_t i = 0; i < LENGTH(AMBIGUOUS); i++) {
        char *text = exchange(AMBIGUOUS[i]);
        REQUIRE(strncmp(text, "HTTP/1.1 400", 12) == 0 && !strstr(text, "HTTP/1.1 2"), "%zu: %s", i,
                text);
        free(text);
    }
    refused(404, "not_found", "", "GET", "/v1/sets/a", NULL);
    call(200, "GET", "/v1/sets/b", NULL);
    char *text = exchange(POST_POINTS "Connection: close\r\nContent-Length: 5\r\nX-Empty:\r\n"
                                      "Content-Length: 5\r\n\r\n[[1]]");
    ck_assert_ptr_nonnull(strstr(text, " 201 "));
    free(text);
}
END_TEST

START_TEST(every_line_of_a_list_counts) {
    static const char *const names[] = {"If-Match", "If-None-Match"};
    char line[128];
    call(201, "POST", "/v1/sets/a/points", BRICK);
    (void)snprintf(line, sizeof line, "%s: %s", names[_i], client_header(&http, "ETag"));
    char other[64];
    (void)snprintf(other, sizeof other, "%s: \"other\"", names[_i]);
    client_add_header(&http, other);
    client_add_header(&http, line);
    client_add_header(&http, other);
    call(_i == 0 ? 200 : 304, "GET", "/v1/sets/a", NULL);
}
END_TEST

START_TEST(only_if_new_is_kept_or_refused) {
    static const char body[] = "{'bodies': [{'id': 1, 'half_extents': [1, 1, 1]}]}";
    client_add_header(&http, "If-None-Match: *");
    refused(400, "invalid", "If-None-Match", "POST", "/v1/bodies", body);
    refused(404, "not_found", "", "GET", "/v1/bodies/1", NULL);
    client_add_header(&http, "If-None-Match: *");
    refused(400, "invalid", "If-None-Match", "DELETE", "/v1/worlds/default", NULL);
    for (int i = 0; i < 2; i++) {
        client_add_header(&http, "If-None-Match: *");
        call(i == 0 ? 201 : 412, "POST", "/v1/sets", "{'name': 'a'}");
    }
}
END_TEST

START_TEST(a_reply_without_its_body_states_no_wrong_length) {
    static const char *const paths[] = {"/v1/sets/a/box", "/v1/sets/a/box?fit=min_volume",
                                        "/v1/sets/a/points?format=csv"};
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, 20000, 3);
    upload("a", points, 20000, 3);
    for (size_t i = 0; i < 2 * LENGTH(paths); i++) {
        const char *path = paths[i / 2];
        client_add_header(&http, i % 2 == 0 ? "If-None-Match: *" : "Accept: */*");
        call(i % 2 == 0 ? 304 : 200, i % 2 == 0 ? "GET" : "HEAD", path, NULL);
        const char *length = client_header(&http, "Content-Length");
        long stated = length[0] != '\0' ? strtol(length, NULL, 10) : -1;
        call(200, "GET", path, NULL);
        REQUIRE(stated == (long)http.size || (stated < 0 && i > 1), "%s: %ld", path, stated);
    }
    call(200, "HEAD", "/v1/events", NULL);
    ck_assert_str_eq(client_header(&http, "Content-Length"), "");
    call(200, "GET", "/healthz", NULL);
    free(points);
}
END_TEST

/* The padding is in the URL, in a header, or in a cookie, which libmicrohttpd keeps twice. */
START_TEST(a_head_near_its_limit_is_answered_or_not_carried_out) {
    enum { MOST = 40000 };
    static const char *const parts[][2] = {
        {"?", " HTTP/1.0\r\n"}, {" HTTP/1.0\r\nX: ", "\r\n"}, {" HTTP/1.0\r\nCookie: a=", "\r\n"}};
    char *request = must_allocate(MOST + 256, 1);
    double stored = 0;
    size_t least = _i == 2 ? 16000 : 32000;
    for (size_t size = least; size < least + 6000; size += 47) {
        char *end = stpcpy(stpcpy(request, "POST /v1/sets/a/points"), parts[_i][0]);
        end = (char *)memset(end, '&', size) + size;
        stpcpy(stpcpy(end, parts[_i][1]), "Content-Length: 5\r\n\r\n[[1]]");
        char *text = exchange(request);
        bool is_stored = strncmp(text, "HTTP/1.1 20", 11) == 0;
        REQUIRE(is_stored || (size > least && (strstr(text, " 414 ") || strstr(text, " 431 "))),
                "%zu bytes: \"%.200s\"", size, text);
        stored += is_stored;
        free(text);
    }
    ck_assert(number_in(call(200, "GET", "/v1/sets/a", NULL), "count") == stored && stored < 100);
    free(request);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, an_ambiguous_request_lets_no_second_one_in);
    tcase_add_loop_test(tests, every_line_of_a_list_counts, 0, 2);
    tcase_add_test(tests, only_if_new_is_kept_or_refused);
    tcase_add_test(tests, a_reply_without_its_body_states_no_wrong_length);
    tcase_add_loop_test(tests, a_head_near_its_limit_is_answered_or_not_carried_out, 0, 3);
}
