/* Adding, moving, deleting and listing points. */
#include "http/session.h"

#define POINTS "/v1/sets/a/points"

START_TEST(ids_are_given_kept_and_never_reused) {
    call(201, "POST", POINTS, "[[1], [2]]");
    require_members("{'added': 2, 'moved': 0, 'first_id': 0, 'count': 2, 'version': 1}");
    call(200, "POST", POINTS, "{'ids': [40, 1, 7], 'points': [[3], [4], [5]]}");
    require_members("{'added': 2, 'moved': 1, 'first_id': null, 'count': 4, 'version': 2}");
    call(200, "DELETE", POINTS "?ids=40,0", NULL);
    require_members("{'removed': 2, 'count': 2, 'version': 3}");
    restart(SIGKILL);
    call(200, "POST", POINTS, "[[6]]");
    require_members("{'first_id': 41}");
    call(200, "POST", POINTS, "[]");
    require_members("{'added': 0, 'version': 4}");
    call(200, "GET", POINTS "?limit=2", NULL);
    require_members("{'ids': [1, 7], 'points': [[4], [5]], 'next': 7}");
    call(200, "GET", POINTS "?limit=1&after=7", NULL);
    require_members("{'ids': [41], 'points': [[6]], 'next': null}");
    call(200, "POST", POINTS, "{'ids': [9007199254740991], 'points': [[-0.0]]}");
    refused(400, "invalid", "give ids", "POST", POINTS, "[[7]]");
    call(200, "GET", POINTS "?format=csv", NULL);
    ck_assert_str_eq(http.body, "id,x\n1,4\n7,5\n41,6\n9007199254740991,-0.0\n");
}
END_TEST

START_TEST(numbers_survive_bit_for_bit) {
    enum { COUNT = 5000, VALUES = 4 * COUNT };
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 4);
    for (size_t i = 0; i < VALUES; i++) {
        points[i] = ldexp(points[i], 90 - (int)rng_below(&random, 1200));
    }
    upload("a", points, COUNT, 4);
    char *listed = fetch(POINTS "?limit=5000");
    memcpy(strstr(listed, ",\"next\""), "}", 2);
    call(201, "POST", "/v1/sets/b/points", listed);
    restart(SIGKILL);
    double *back =
        numbers_in(call(200, "GET", "/v1/sets/b/points?limit=5000", NULL), "points", VALUES);
    ck_assert_mem_eq(back, points, VALUES * sizeof(double));
    free(back);
    free(listed);
    free(points);
}
END_TEST

START_TEST(raw_rows) {
    const float floats[] = {1.5F, 2, 3, 4, 5, 0.1F};
    ck_assert_int_eq(client_send(&http, "POST", POINTS "?format=f32", floats, sizeof floats), 201);
    call(200, "GET", POINTS, NULL);
    require_members("{'points': [[1.5, 2, 3], [4, 5, 0.10000000149011612]]}");
    ck_assert_int_eq(client_send(&http, "DELETE", POINTS "?format=f32", floats + 3, 12), 200);
    require_members("{'removed': 1}");
    const double doubles[] = {1, 2, 3, 4, NAN, 6};
    ck_assert_int_eq(client_send(&http, "POST", POINTS "?format=f64", doubles, sizeof doubles),
                     400);
    ck_assert_ptr_nonnull(strstr(http.body, "points[1][1]"));
    refused(400, "invalid", "--data-binary", "POST", POINTS "?format=f64", "1234567");
    refused(400, "invalid", "whole rows", "POST", POINTS "?format=f64", "12345678");
    refused(400, "invalid", "has dim 3", "POST", POINTS "?format=f32&dim=1", "1234");
}
END_TEST

START_TEST(every_way_to_delete) {
    call(201, "POST", POINTS, "[[0, 0], [0, 0], [0, 0], [1, 1], [2, 2], [3, 3], [4, 4], [5, 5]]");
    call(200, "POST", POINTS "/delete", "{'points': [[-0.0, 0], [0, 0]]}");
    require_members("{'removed': 2, 'count': 6}");
    refused(404, "not_found", "points[1]", "DELETE", POINTS, "[[0, 0], [0, 0]]");
    call(200, "DELETE", POINTS "?ignore_missing=true", "[[0, 0], [0, 0], [9, 9]]");
    require_members("{'removed': 1, 'version': 3}");
    call(200, "DELETE", POINTS "?ignore_missing=true", "{'ids': [0, 99]}");
    require_members("{'removed': 0, 'version': 3}");
    call(200, "DELETE", POINTS, "{'within': {'min': [2, -1e300], 'max': [3, 1e300]}}");
    call(200, "GET", POINTS, NULL);
    require_members("{'ids': [3, 6, 7]}");
    call(200, "DELETE", POINTS "?return=box", "{'all': true}");
    require_members("{'removed': 3, 'count': 0, 'box': null}");
    restart(SIGKILL);
    call(200, "GET", POINTS, NULL);
    require_members("{'ids': [], 'points': [], 'next': null}");
}
END_TEST

START_TEST(a_window_evicts_by_age_across_restarts) {
    call(201, "POST", "/v1/sets", "{'name': 'a', 'dim': 1, 'window': 3}");
    call(200, "POST", POINTS, "{'ids': [9, 5, 7, 1], 'points': [[0], [1], [2], [3]]}");
    require_members("{'added': 4, 'evicted': 1, 'count': 3}");
    call(200, "POST", POINTS, "{'ids': [5], 'points': [[10]]}");
    restart(SIGKILL);
    call(200, "POST", POINTS, "[[4]]");
    call(200, "GET", POINTS, NULL);
    require_members("{'ids': [1, 7, 10]}");
    call(200, "PATCH", "/v1/sets/a", "{'window': 2}");
    require_members("{'evicted': 1, 'count': 2}");
    call(200, "GET", POINTS, NULL);
    require_members("{'ids': [1, 10]}");
}
END_TEST

START_TEST(a_set_without_points) {
    call(201, "POST", "/v1/sets", "{'name': 'a', 'keep_points': false}");
    call(200, "POST", POINTS, BRICK);
    require_members("{'added': 8, 'first_id': null}");
    call(200, "POST", POINTS, "[[1e9, 2e9, 3e9]]");
    restart(SIGKILL);
    call(200, "DELETE", POINTS, "[[1e9, 2e9, 3e9]]");
    refused(400, "invalid", "impossible", "DELETE", POINTS, "[[50, 0, 0]]");
    ck_assert_double_lt(number_in(call(200, "GET", "/v1/sets/a/components", NULL), "error_bound"),
                        1e-9);
    require_members("{'count': 8, 'eigenvalues': [4, 1, 0.25]}");
    refused(409, "points_not_kept", "box", "GET", "/v1/sets/a/box", NULL);
    refused(409, "points_not_kept", "box", "POST", POINTS "?return=box", BRICK);
    refused(409, "points_not_kept", "listing", "GET", POINTS, NULL);
    refused(409, "points_not_kept", "ids", "POST", POINTS, "{'ids': [1], 'points': [[1, 2, 3]]}");
    refused(409, "points_not_kept", "ids", "DELETE", POINTS "?ids=1", NULL);
    refused(409, "points_not_kept", "within", "DELETE", POINTS, "{'within': {}}");
    refused(409, "points_not_kept", "window", "PATCH", "/v1/sets/a", "{'window': 1}");
    call(200, "DELETE", POINTS, "{'all': true}");
    require_members("{'removed': 8}");
}
END_TEST

START_TEST(a_bad_request_changes_nothing) {
    static const char *const cases[][4] = {
        {"POST", POINTS, "[[1, 2, 3], [4, 5]]", "points[1]"},
        {"POST", POINTS, "[[1, 2]]", "dim is 3"},
        {"POST", POINTS, "{'ids': [1]}", "\"points\" is missing"},
        {"POST", POINTS, "{'ids': [], 'points': [[1, 2, 3]]}", "1 points but 0 ids"},
        {"POST", POINTS, "{'ids': [1, 1], 'points': [[1, 2, 3], [4, 5, 6]]}", "ids[1]"},
        {"POST", POINTS "?retrun=box", BRICK, "retrun"},
        {"POST", POINTS "?return=box&method=best", BRICK, "best"},
        {"POST", POINTS "?return=box&ddof=1", BRICK, "ddof"},
        {"POST", POINTS "?return=box&return=box", BRICK, "twice"},
        {"POST", POINTS "?format=xml", BRICK, "xml"},
        {"DELETE", POINTS, NULL, "exactly one"},
        {"DELETE", POINTS, "{'all': false}", "exactly one"},
        {"DELETE", POINTS "?ids=1", "{'all': true}", "exactly one"},
        {"DELETE", POINTS "?ids=1,x", NULL, "ids[1]"},
        {"DELETE", POINTS "?ids=1,", NULL, "ids[1]"},
        {"DELETE", POINTS "?ids=1,2,1", NULL, "ids[2]"},
        {"DELETE", POINTS, "{'within': {'min': [0, 0], 'max': [1, 1, 1]}}", "within.min"},
        {"DELETE", POINTS, "{'within': {'min': [0, 2, 0], 'max': [1, 1, 1]}}", "min[1]"},
        {"DELETE", POINTS, "{'within': {'low': []}}", "low"},
        /* This one fails only after the points have gone. */
        {"DELETE", POINTS "?ids=0,1,2,3,4,5,6&return=components&ddof=1", NULL, "two or more"},
        {"PATCH", "/v1/sets/a", "{'dim': 2}", "dim"}};
    call(201, "POST", POINTS, BRICK);
    char *before = fetch("/v1/sets/a/box");
    for (size_t i = 0; i < LENGTH(cases); i++) {
        refused(400, "invalid", cases[i][3], cases[i][0], cases[i][1], cases[i][2]);
        call(200, "GET", "/v1/sets/a/box", NULL);
        ck_assert_str_eq(http.body, before);
    }
    refused(404, "not_found", "ids[1]", "DELETE", POINTS, "{'ids': [0, 99]}");
    refused(400, "invalid", "?dim=", "POST", "/v1/sets/b/points", "[]");
    refused(400, "invalid", "twice", "POST", "/v1/sets/b/points",
            "{'ids': [1, 1], 'points': [[1], [2]]}");
    refused(400, "invalid", "two or more", "POST", "/v1/sets/b/points?return=components&ddof=1",
            "[[1]]");
    refused(404, "not_found", "\"b\"", "GET", "/v1/sets/b", NULL);
    call(200, "GET", "/v1/worlds", NULL);
    require_members(
        "{'worlds': [{'name': 'default', 'sets': 1, 'points': 8, 'bodies': 0, 'meshes': 0}]}");
    free(before);
}
END_TEST

/* Returns for each id whether it was picked. x is the id. */
static bool *take_sample(size_t id_count, size_t dim) {
    const json_t *reply = call(200, "GET", "/v1/sets/a/points?sample=1000", NULL);
    size_t count = json_array_size(json_object_get(reply, "ids"));
    double *ids = numbers_in(reply, "ids", count);
    double *points = numbers_in(reply, "points", count * dim);
    bool *picked = must_allocate(id_count, sizeof(bool));
    ck_assert(count >= 500 && count <= 1000);
    for (size_t i = 0; i < count; i++) {
        REQUIRE(points[i * dim] == ids[i] && !picked[(size_t)ids[i]], "id %g", ids[i]);
        picked[(size_t)ids[i]] = true;
    }
    free(ids);
    free(points);
    return picked;
}

START_TEST(a_sample_is_even_and_steady_and_shows_strays) {
    enum { COUNT = 50000, STRAY = 12345, LINE = 51 };
    size_t dim = (size_t)_i;
    double *points = must_allocate(COUNT, dim * sizeof(double));
    for (size_t id = 0; id < COUNT; id++) {
        points[id * dim] = (double)id;
        points[id * dim + 1] = id == STRAY ? -1e6 : (double)(id % LINE);
    }
    upload("a", points, COUNT, dim);
    bool *before = take_sample(COUNT, dim);
    call(200, "DELETE", "/v1/sets/a/points?ids=5,777,30000", NULL);
    bool *after = take_sample(COUNT, dim);
    size_t tenths[10] = {0};
    size_t columns[LINE] = {0};
    size_t changed = 0;
    for (size_t id = 0; id < COUNT; id++) {
        tenths[id * 10 / COUNT] += after[id];
        columns[id % LINE] += after[id];
        changed += before[id] != after[id];
    }
    for (size_t i = 0; i < LINE; i++) {
        ck_assert(tenths[i % 10] > 90 && columns[i] > 0);
    }
    ck_assert(changed < 20 && !after[777] && (dim > 3 || after[STRAY]));
    call(200, "GET", "/v1/sets/a/points?sample=49000", NULL);
    ck_assert_uint_gt(json_array_size(json_object_get(client_json(&http), "ids")), 44000);
    refused(400, "invalid", "sample goes without", "GET", "/v1/sets/a/points?sample=9&limit=9",
            NULL);
    call(201, "POST", "/v1/sets/b/points", "[[1], [2]]");
    call(200, "GET", "/v1/sets/b/points?sample=2", NULL);
    require_members("{'ids': [0, 1], 'points': [[1], [2]], 'next': null}");
    free(before);
    free(after);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_loop_test(tests, a_sample_is_even_and_steady_and_shows_strays, 2, 5);
    tcase_add_test(tests, ids_are_given_kept_and_never_reused);
    tcase_add_test(tests, numbers_survive_bit_for_bit);
    tcase_add_test(tests, raw_rows);
    tcase_add_test(tests, every_way_to_delete);
    tcase_add_test(tests, a_window_evicts_by_age_across_restarts);
    tcase_add_test(tests, a_set_without_points);
    tcase_add_test(tests, a_bad_request_changes_nothing);
}
