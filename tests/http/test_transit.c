/* Bodies and replies that take long on their way: their memory, and what a stream shows. */
#include <errno.h>
#include <unistd.h>

#include "http/crowd.h"
#include "http/operator.h"
#include "http/raw.h"

enum { COUNT = 100000, MEBIBYTE = 1 << 20 };

static double *upload_cloud(const char *name, size_t count, size_t dim) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, count, dim);
    upload(name, points, count, dim);
    return points;
}

/* Returns once the reply has begun, of which it reads no more. */
static int begin_download(const char *path, const char *status) {
    char text[128];
    int raw = connect_raw();
    (void)snprintf(text, sizeof text, "GET %s HTTP/1.0\r\n\r\n", path);
    send_raw(raw, text);
    peek_raw(raw, status);
    return raw;
}

static void send_blanks(int raw, size_t size) {
    char *blanks = memset(must_allocate(size + 1, 1), ' ', size);
    send_raw(raw, blanks);
    free(blanks);
}

START_TEST(an_upload_counts_for_what_has_come) {
    server.flags[0] = "--max-memory=128M";
    restart(SIGTERM);
    int slow[4];
    for (size_t i = 0; i < LENGTH(slow); i++) {
        slow[i] = begin_upload(60UL * MEBIBYTE);
        send_blanks(slow[i], 5UL * MEBIBYTE);
    }
    await_metric("memory_used_bytes", 20 * MEBIBYTE, INFINITY);
    ck_assert(metric("memory_used_bytes") < 28 * MEBIBYTE);
    free(upload_cloud("b", COUNT, 3));
    for (size_t i = 0; i < LENGTH(slow); i++) {
        close(slow[i]);
    }
}
END_TEST

START_TEST(large_uploads_have_a_share_and_leave_room_for_others) {
    enum { SIZE = 56 * MEBIBYTE };
    server.flags[0] = "--max-memory=64M";
    restart(SIGTERM);
    post_row(&http, "w", 2000, 2);
    int first = begin_upload(SIZE + 5);
    send_blanks(first, SIZE);
    await_metric("memory_used_bytes", SIZE, INFINITY);
    int second = begin_upload(600UL << 10);
    expect_raw(second, "share of --max-memory");
    call(201, "POST", "/v1/sets/b/points", BRICK);
    ck_assert_int_eq(tick_row(&http, "w", 2000, 2, 1), 200);
    send_raw(first, "[[1]]");
    expect_raw(first, " 201 ");
    free(upload_cloud("c", COUNT, 3));
    close(first);
    close(second);
}
END_TEST

START_TEST(unread_replies_have_a_share) {
    enum { MOST = 20 };
    int unread[MOST];
    size_t count = 0;
    server.flags[0] = "--max-memory=64M";
    restart(SIGTERM);
    free(upload_cloud("a", COUNT, 3));
    while (client_send(&http, "GET", "/v1/sets/a/points?sample=100000", NULL, 0) == 200) {
        ck_assert_uint_lt(count, MOST);
        unread[count++] = begin_download("/v1/sets/a/points?sample=100000", "HTTP/1.1 ");
    }
    ck_assert(http.status == 503 && count > 1 && metric("memory_used_bytes") < 40 * MEBIBYTE);
    call(200, "POST", "/v1/sets/a/points", BRICK);
    call(200, "GET", "/v1/sets/a/points?format=csv", NULL);
    while (count > 0) {
        close(unread[--count]);
    }
}
END_TEST

static void require_table(const char *text, const double *points, size_t count) {
    char *at = strchr(text, '\n');
    for (size_t row = 0; row < count; row++) {
        REQUIRE(*at == '\n' && strtoul(at + 1, &at, 10) == row, "row %zu", row);
        for (size_t i = 0; i < 3; i++) {
            REQUIRE(*at == ',' && strtod(at + 1, &at) == points[3 * row + i], "row %zu", row);
        }
    }
    ck_assert_str_eq(at, "\n");
}

static const char *const CHANGES[][3] = {
    {"POST", "/v1/sets/a/points", "{'ids': [99999], 'points': [[1, 2, 3]]}"},
    {"DELETE", "/v1/sets/a/points?ids=99998", NULL},
    {"DELETE", "/v1/sets/a/points", "{'all': true}"},
    {"PATCH", "/v1/sets/a", "{'window': 5}"},
    {"DELETE", "/v1/sets/a", NULL},
    {"DELETE", "/v1/worlds/default", NULL}};

START_TEST(exports_take_no_memory_and_show_one_version) {
    int slow[8];
    double *points = upload_cloud("a", COUNT, 3);
    double before = metric("memory_used_bytes");
    for (size_t i = 0; i < LENGTH(slow); i++) {
        slow[i] = begin_download("/v1/sets/a/points?format=csv", "HTTP/1.1 200");
    }
    ck_assert(metric("memory_used_bytes") < before + MEBIBYTE);
    call(_i < 4 ? 200 : 204, CHANGES[_i][0], CHANGES[_i][1], CHANGES[_i][2]);
    ck_assert(metric("memory_used_bytes") < before + 2 * 32 * COUNT); /* one copy for them all */
    for (size_t i = 1; i < LENGTH(slow); i++) {
        close(slow[i]);
    }
    char *text = read_to_end(slow[0], NULL);
    require_table(body_of(text), points, COUNT);
    free(text);
    free(points);
}
END_TEST

START_TEST(an_export_that_cannot_be_finished_does_not_look_whole) {
    server.flags[0] = "--max-memory=64M";
    restart(SIGTERM);
    free(upload_cloud("b", COUNT, 3));
    int download = begin_download("/v1/sets/b/points?format=csv", "HTTP/1.1 200");
    int upload = begin_upload(30UL * MEBIBYTE);
    send_blanks(upload, 24UL * MEBIBYTE);
    await_metric("memory_used_bytes", 24 * MEBIBYTE + 40 * COUNT, INFINITY);
    call(200, "DELETE", "/v1/sets/b/points?ids=5", NULL);
    int cause = 0;
    free(read_to_end(download, &cause));
    ck_assert(cause == ECONNRESET && log_holds("an export was cut off"));
    close(upload);
}
END_TEST

/* A page that ends amid the set, one that ends with it, and one beyond it. */
START_TEST(a_streamed_page_is_as_a_short_one) {
    enum { POINTS = 12000, DIM = 4 };
    static const size_t pages[][2] = {{100, 9000}, {3000, 9000}, {1, 1000000}, {POINTS, 9000}};
    double *points = upload_cloud("a", POINTS, DIM);
    for (size_t i = 0; i < LENGTH(pages); i++) {
        char path[96];
        size_t first = pages[i][0];
        size_t count = POINTS - first < pages[i][1] ? POINTS - first : pages[i][1];
        (void)snprintf(path, sizeof path, "/v1/sets/a/points?after=%zu&limit=%zu", first - 1,
                       pages[i][1]);
        json_t *page = call(200, "GET", path, NULL);
        ck_assert_str_eq(client_header(&http, "Transfer-Encoding"), "chunked");
        double *ids = numbers_in(page, "ids", count);
        double *listed = numbers_in(page, "points", count * DIM);
        for (size_t k = 0; k < count * DIM; k++) {
            size_t row = k / DIM;
            REQUIRE(ids[row] == (double)(first + row) && listed[k] == points[first * DIM + k],
                    "%s: %zu", path, row);
        }
        ck_assert(i == 0 ? number_in(page, "next") == ids[count - 1]
                         : json_is_null(json_object_get(page, "next")));
        free(ids);
        free(listed);
    }
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, an_upload_counts_for_what_has_come);
    tcase_add_test(tests, large_uploads_have_a_share_and_leave_room_for_others);
    tcase_add_test(tests, unread_replies_have_a_share);
    tcase_add_loop_test(tests, exports_take_no_memory_and_show_one_version, 0, LENGTH(CHANGES));
    tcase_add_test(tests, an_export_that_cannot_be_finished_does_not_look_whole);
    tcase_add_test(tests, a_streamed_page_is_as_a_short_one);
}
