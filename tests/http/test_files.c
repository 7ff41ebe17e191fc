/* Files on each route that takes them, and what may lie around them. */
#include "http/session.h"
#include "support/samples.h"

#define POINTS "/v1/sets/a/points"

static double corners[24];

static buffer brick_as(const char *name) {
    sample_shape brick = sample_brick((double[]){10, 20, 30}, corners);
    return sample_write(sample_kind_named(name), &brick);
}

static json_t *send_file(long status, const char *method, const char *path, const buffer *file) {
    REQUIRE(client_send(&http, method, path, file->data, file->size) == status, "%s gives %ld: %s",
            path, http.status, http.body);
    return client_json(&http);
}

START_TEST(each_route_takes_each_format) {
    for (const sample_kind *kind = SAMPLE_KINDS; strcmp(kind->format, "f64") != 0; kind++) {
        buffer file = brick_as(kind->name);
        buffer packed = sample_gzip(file.data, file.size);
        json_t *reply = send_file(kind == SAMPLE_KINDS ? 201 : 200, "POST", POINTS, &file);
        ck_assert_str_eq(json_string_value(json_object_get(reply, "format")), kind->format);
        require_set_holds("a", corners, 8, 3);
        double *scores =
            numbers_in(send_file(200, "POST", "/v1/sets/a/project?k=1", &packed), "points", 8);
        ck_assert_double_eq_tol(scores[7], 2, 1e-14);
        free(scores);
        ck_assert_double_eq(number_in(send_file(200, "DELETE", POINTS, &packed), "removed"), 8);
        reply = send_file(kind->traits & SAMPLE_FACES ? 200 : 400, "POST", "/v1/mesh/components",
                          &packed);
        if (kind->traits & SAMPLE_FACES) {
            ck_assert_double_eq_tol(number_in(reply, "weight"), 8, 1e-13);
        }
        buffer_free(&file);
        buffer_free(&packed);
    }
    call(200, "POST", "/v1/mesh/components?decimal=comma", "x;y\n0;0\n3;0\n0;0,5\n");
    require_members("{'weight': 0.75, 'format': 'csv'}");
}
END_TEST

START_TEST(an_export_uploads_again_unchanged) {
    static const size_t dims[] = {1, 2, 3, 4, 256};
    size_t dim = dims[_i];
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 5, dim);
    upload("a", points, 5, dim);
    call(200, "DELETE", POINTS "?ids=1", NULL);
    for (int round = 0; round < 2; round++) {
        char *table = fetch(POINTS "?format=csv");
        call(201, "POST", "/v1/sets/b/points", table);
        require_members("{'warnings': []}");
        call(200, "GET", "/v1/sets/b/points?format=csv", NULL);
        ck_assert_str_eq(http.body, table);
        free(table);
        call(204, "DELETE", "/v1/sets/b", NULL);
        call(200, "DELETE", POINTS, "{'all': true}");
    }
    free(points);
}
END_TEST

START_TEST(tables_follow_the_set_and_the_parameters) {
    call(201, "POST", "/v1/sets", "{'name': 'a', 'dim': 2}");
    call(200, "POST", POINTS, "1 2 3\n");
    require_members("{'added': 1, 'warnings': ['ignored columns: 3']}");
    refused(400, "invalid", "?columns=", "POST", POINTS, "x,y,z\n1,2,3\n");
    refused(400, "invalid", "line 3", "POST", POINTS, "x,y\n1,2\n3,oops\n");
    refused(400, "invalid", "point 2 of the file", "POST", POINTS, "id,x,y\n5,1,2\n5,3,4\n");
    refused(400, "invalid", "semicolon", "POST", POINTS "?separator=ab", "1,2\n");
    call(200, "POST", POINTS "?separator=%3B&decimal=,&columns=id,z,x&skip_invalid&header=true",
         "id;x;y;z\n7;1,5;2;3\n8;?;2;3\n");
    require_members("{'added': 1, 'skipped': 1}");
    call(200, "GET", POINTS, NULL);
    require_members("{'ids': [0, 7], 'points': [[1, 2], [3, 1.5]]}");
    call(200, "DELETE", POINTS, "id,x,y\n99,3,1.5\n");
    require_members("{'removed': 1, 'warnings': ['ignored columns: id']}");
    const double rows[] = {1, NAN, 3, 4};
    client_send(&http, "POST", POINTS "?format=f64&skip_invalid", rows, sizeof rows);
    require_members("{'added': 1, 'skipped': 1}");
    client_send(&http, "POST", POINTS "?format=f64&row=4&columns=4,3", rows, sizeof rows);
    require_members("{'added': 1, 'skipped': 0}");
    ck_assert_double_eq(number_in(call(200, "DELETE", POINTS, "{'x': [4], 'y': [3]}"), "removed"),
                        1);
    refused(400, "invalid", "row", "POST", POINTS "?format=f64&row=65537", "12345678");
}
END_TEST

START_TEST(curl_habits_work_or_get_the_right_command) {
    buffer file = brick_as("binary.ply");
    buffer packed = sample_gzip(file.data, file.size);
    buffer form = {0};
    buffer_add_text(&form, "--b1\r\nContent-Disposition: form-data; name=\"file\"\r\n\r\n");
    buffer_add(&form, packed.data, packed.size);
    buffer_add_text(&form, "\r\n--b1--\r\n");
    send_file(201, "POST", POINTS, &form);
    require_set_holds("a", corners, 8, 3);
    refused(400, "invalid", "one file", "POST", POINTS,
            "--b\r\nContent-Type: a\r\n\r\n1\r\n--b\r\nContent-Type: a\r\n\r\n2\r\n--b--");
    refused(400, "invalid", "cut off", "POST", POINTS, "--b\r\nContent-Type: a\r\n\r\n1,2\n");
    refused(405, "method_not_allowed", "--data-binary", "PUT", POINTS, "1,2,3\n");
    refused(404, "not_found", "--data-binary", "PUT", POINTS "/scan.ply", "1,2,3\n");
    buffer wide = sample_wide("{\"name\": \"caf\xE9\"}", 2, false, true);
    send_file(201, "POST", "/v1/sets", &wide);
    require_members("{'name': 'caf\xC3\xA9'}");
    buffer_free(&wide);
    buffer_free(&form);
    buffer_free(&packed);
    buffer_free(&file);
}
END_TEST

START_TEST(gzip_is_held_to_the_limit) {
    enum { LIMIT = 3 << 20 };
    server.flags[0] = "--max-body=3M";
    restart(SIGTERM);
    char *blanks = memset(must_allocate(LIMIT + 1, 1), '\n', LIMIT + 1);
    buffer file = sample_gzip("1 2 3\n", 6);
    buffer rest = sample_gzip(blanks, LIMIT - 6);
    buffer_add(&file, rest.data, rest.size); /* as cat joins them */
    buffer_free(&rest);
    file.size -= 5;
    send_file(400, "POST", POINTS, &file);
    ck_assert(strstr(http.body, "cut off") != NULL);
    file.size += 5;
    send_file(201, "POST", POINTS, &file);
    rest = sample_gzip(blanks, 1);
    buffer_add(&file, rest.data, rest.size);
    send_file(413, "POST", POINTS, &file);
    ck_assert_double_eq(number_in(call(200, "GET", "/v1/sets/a", NULL), "count"), 1);
    buffer_free(&rest);
    buffer_free(&file);
    free(blanks);
}
END_TEST

START_TEST(raw_rows_are_gzip_only_if_the_header_says_so) {
    double point[3] = {1, 2, 3};
    memcpy(point, (const unsigned char[]){0x1F, 0x8B, 0x08}, 3);
    upload("a", point, 1, 3);
    require_set_holds("a", point, 1, 3);
    buffer packed = sample_gzip((const char *)point, sizeof point);
    client_add_header(&http, "Content-Encoding: gzip");
    ck_assert_double_eq(
        number_in(send_file(200, "DELETE", POINTS "?format=f64", &packed), "removed"), 1);
    buffer_free(&packed);
    const uint64_t pose[8] = {0x088B1F, [7] = 0x3FF0000000000000};
    call(200, "POST", "/v1/bodies", "{'id': 559903, 'half_extents': [1, 1, 1]}");
    client_add_header(&http, "Content-Type: application/octet-stream");
    ck_assert_int_eq(client_send(&http, "POST", "/v1/tick", pose, sizeof pose), 200);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, each_route_takes_each_format);
    tcase_add_loop_test(tests, an_export_uploads_again_unchanged, 0, 5);
    tcase_add_test(tests, tables_follow_the_set_and_the_parameters);
    tcase_add_test(tests, curl_habits_work_or_get_the_right_command);
    tcase_add_test(tests, gzip_is_held_to_the_limit);
    tcase_add_test(tests, raw_rows_are_gzip_only_if_the_header_says_so);
}
