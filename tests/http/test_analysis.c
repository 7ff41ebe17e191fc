/* Components, boxes, projection and merge. */
#include "http/session.h"

START_TEST(a_brick_in_closed_form) {
    call(201, "POST", "/v1/sets/a/points", BRICK);
    call(200, "GET", "/v1/sets/a/components?over=points&ddof=0", NULL);
    require_members("{'count': 8, 'weight': 8, 'over': 'points', 'ddof': 0, 'mean': [0, 0, 0],"
                    " 'covariance': [[4, 0, 0], [0, 1, 0], [0, 0, 0.25]], 'rank': 3, 'version': 1,"
                    " 'axes': [[1, 0, 0], [0, 1, 0], [0, 0, 1]], 'ambiguous': false}");
    ck_assert_ptr_null(strstr(http.body, "error_bound"));
    call(200, "GET", "/v1/sets/a/box", NULL);
    require_members("{'center': [0, 0, 0], 'half_extents': [2, 1, 0.5], 'volume': 8, 'count': 8,"
                    " 'rotation': [0, 0, 0, 1], 'corners': " BRICK ", 'fit': 'points',"
                    " 'method': 'exact', 'version': 1}");
    call(200, "POST", "/v1/sets/a/project", "[[1, 2, 3]]");
    require_members("{'points': [[1, 2]]}");
    refused(400, "invalid", "1 to 3", "POST", "/v1/sets/a/project?k=4", "[[1, 2, 3]]");

    json_t *reply =
        call(200, "POST", "/v1/sets/a/points?return=box&fit=world&method=ap", "[[6, 3, 0]]");
    json_t *returned = json_incref(json_object_get(reply, "box"));
    ck_assert(json_equal(returned, call(200, "GET", "/v1/sets/a/box?fit=world&method=ap", NULL)));
    require_members("{'center': [2, 1, 0], 'half_extents': [4, 2, 0.5], 'version': 2}");
    json_decref(returned);
}
END_TEST

START_TEST(grids_follow_points_and_settings) {
    call(201, "POST", "/v1/sets", "{'name': 'a', 'dim': 2, 'cell_size': 2}");
    call(200, "GET", "/v1/sets/a/grid", NULL);
    require_members("{'cell_size': 2, 'cells': [], 'counts': []}");
    call(200, "POST", "/v1/sets/a/points", "[[1, 1], [-0.0, 1.5], [-0.5, 3], [7, 1]]");
    call(200, "GET", "/v1/sets/a/grid", NULL);
    require_members("{'cells': [[-1, 1], [0, 0], [3, 0]], 'counts': [1, 2, 1]}");
    call(200, "DELETE", "/v1/sets/a/points?ids=3", NULL);
    for (int round = 0; round < 2; round++) {
        call(200, "GET", "/v1/sets/a/box?fit=world&method=egp", NULL);
        require_members(
            "{'center': [0, 2], 'half_extents': [2, 2], 'cell_size': 2, 'method': 'egp'}");
        restart(SIGKILL);
    }
    refused(400, "invalid", "too fine", "POST", "/v1/sets/a/points?return=box&method=agp",
            "[[1e20, 0]]");
    call(200, "PATCH", "/v1/sets/a", "{'cell_size': 1e-20}");
    refused(400, "invalid", "cell_size 1e-20", "GET", "/v1/sets/a/grid", NULL);
    call(200, "PATCH", "/v1/sets/a", "{'cell_size': null}");
    call(200, "GET", "/v1/sets/a/box?fit=world&method=grid_exact", NULL);
    require_members("{'half_extents': [0.75, 1], 'cell_size': 0.015625, 'count': 3}");

    call(201, "POST", "/v1/sets/line/points", "[[1]]");
    refused(400, "invalid", "dim 2 or 3", "GET", "/v1/sets/line/box?method=agp_centers", NULL);
    call(201, "POST", "/v1/sets", "{'name': 'sums', 'keep_points': false}");
    refused(409, "points_not_kept", "grid", "GET", "/v1/sets/sums/grid", NULL);
}
END_TEST

START_TEST(sets_without_a_shape) {
    call(201, "POST", "/v1/sets", "{'name': 'a', 'dim': 2}");
    refused(409, "empty_set", "\"a\"", "GET", "/v1/sets/a/box", NULL);
    refused(409, "empty_set", "\"a\"", "GET", "/v1/sets/a/components", NULL);
    refused(409, "empty_set", "\"a\"", "POST", "/v1/sets/a/project", "[[1, 2]]");
    refused(409, "empty_set", "no points", "POST", "/v1/merge", "{'sets': ['a']}");
    call(200, "POST", "/v1/sets/a/points", "[[0.1, 0.7]]");
    refused(400, "invalid", "ddof", "GET", "/v1/sets/a/components?ddof=1", NULL);
    call(200, "GET", "/v1/sets/a/components", NULL);
    require_members("{'explained': [0, 0], 'rank': 0, 'ambiguous': true}");
    call(200, "GET", "/v1/sets/a/box", NULL);
    require_members("{'center': [0.1, 0.7], 'half_extents': [0, 0], 'axes': [[1, 0], [0, 1]]}");
}
END_TEST

START_TEST(every_dimension_agrees_with_brute_force) {
    static const size_t dims[] = {1, 2, 3, 9, EB_MAX_DIM};
    enum { COUNT = 400 };
    size_t dim = dims[_i];
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, COUNT, dim);
    for (size_t i = 0; i < COUNT * dim; i++) {
        points[i] = 100 * points[i] + 1e9; /* the last one's volume overflows */
    }
    upload("a", points, COUNT / 2, dim);
    require_set_holds("a", points, COUNT / 2, dim);
    upload("a", points + COUNT / 2 * dim, COUNT / 2, dim);
    call(200, "DELETE", "/v1/sets/a/points?ids=0", NULL);
    require_set_holds("a", points + dim, COUNT - 1, dim);

    /* The scores of a set's own points have its first eigenvalue as their variance. */
    double *values =
        numbers_in(call(200, "GET", "/v1/sets/a/components", NULL), "eigenvalues", dim);
    client_send(&http, "POST", "/v1/sets/a/project?k=1&format=f64", points + dim,
                (COUNT - 1) * dim * sizeof(double));
    double *scores = numbers_in(client_json(&http), "points", COUNT - 1);
    double mean = 0;
    double variance = 0;
    oracle_moments(scores, COUNT - 1, 1, &mean, &variance);
    ck_assert_double_eq_tol(mean, 0, 1e-5);
    ck_assert_double_eq_tol(variance, values[0], 1e-12 * values[0]);
    free(values);
    free(scores);
    free(points);
}
END_TEST

START_TEST(a_remembered_answer_goes_with_any_change) {
    enum { COUNT = 2000 };
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    upload("a", points, COUNT, 3);
    char *first = fetch("/v1/sets/a/box");
    call(200, "GET", "/v1/sets/a/box", NULL);
    ck_assert_str_eq(http.body, first);
    call(200, "GET", "/v1/sets/a/box?method=agp", NULL);
    require_members("{'method': 'agp'}");
    call(200, "PATCH", "/v1/sets/a", "{'cell_size': 3}");
    call(200, "GET", "/v1/sets/a/box?method=agp", NULL);
    require_members("{'cell_size': 3}");
    call(200, "GET", "/v1/sets/a/box", NULL);
    call(200, "DELETE", "/v1/sets/a/points?ids=0", NULL);
    require_box_reply(call(200, "GET", "/v1/sets/a/box", NULL), points + 3, COUNT - 1, 3);
    require_members("{'version': 3}");
    free(first);
    free(points);
}
END_TEST

enum { WHOLE = 1000, FIRST = 1, SECOND = 99, BEFORE_LAST = FIRST + SECOND };

static double *upload_parts(void) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, WHOLE, 3);
    for (size_t i = 0; i < 3 * (size_t)BEFORE_LAST; i++) {
        points[i] += 20;
    }
    upload("a", points, FIRST, 3);
    upload("b", points + 3 * (size_t)FIRST, SECOND, 3);
    upload("c", points + 3 * (size_t)BEFORE_LAST, WHOLE - BEFORE_LAST, 3);
    return points;
}

START_TEST(merged_sets_have_a_common_box) {
    double *points = upload_parts();
    json_t *reply = call(201, "POST", "/v1/merge", "{'sets': ['a', 'b', 'c'], 'into': 'all'}");
    ck_assert_str_eq(client_header(&http, "Location"), "/v1/sets/all");
    ck_assert(strstr(http.body, "version") == NULL && strstr(http.body, "error_bound") == NULL);
    require_components_reply(reply, points, WHOLE, 3);
    require_box_reply(json_object_get(reply, "box"), points, WHOLE, 3);
    call(204, "DELETE", "/v1/sets/b", NULL);
    restart(SIGKILL);
    require_set_holds("all", points, WHOLE, 3);
    call(200, "POST", "/v1/merge", "{'sets': ['c', 'c'], 'box': false, 'into': null}");
    require_members("{'count': 1800}");
    ck_assert_ptr_null(strstr(http.body, "box"));
    free(points);
}
END_TEST

START_TEST(summaries_add_and_subtract) {
    double *points = upload_parts();
    char *summary = fetch("/v1/sets/c/components?ddof=1");
    char body[4096];
    (void)snprintf(body, sizeof body, "{'sets': ['a', 'b'], 'summaries': [%s], 'into': 'all'}",
                   summary);
    require_components_reply(call(201, "POST", "/v1/merge", body), points, WHOLE, 3);
    ck_assert(strstr(http.body, "box") == NULL && strstr(http.body, "error_bound") != NULL);
    call(200, "GET", "/v1/sets/all", NULL);
    require_members("{'keep_points': false, 'count': 1000}");
    (void)snprintf(body, sizeof body, "{'sets': ['all'], 'subtract': [%s, 'a']}", summary);
    require_components_reply(call(200, "POST", "/v1/merge", body), points + 3, SECOND, 3);
    call(200, "POST", "/v1/merge",
         "{'summaries': [{'weight': 0.75, 'mean': [0], 'covariance': [[1]]},"
         " {'weight': 0.75, 'mean': [4], 'covariance': [[1]]}]}");
    require_members("{'count': null, 'weight': 1.5, 'mean': [2], 'covariance': [[5]]}");
    free(summary);
    free(points);
}
END_TEST

START_TEST(bad_merges_are_named) {
#define SUMMARY(members) "{'summaries': [{'weight': 2, 'mean': [0, 0], " members "}]}"
    static const char *const cases[][2] = {
        {"{}", "nothing to merge"},
        {"{'sets': 'a'}", "sets must be an array"},
        {"{'sets': ['a', 7]}", "sets[1]"},
        {"{'sets': ['a'], 'over': 'all'}", "over"},
        {"{'sets': ['a', 'flat']}", "sets[1]: it has dim 2"},
        {"{'sets': ['b'], 'subtract': ['c']}", "subtract[0]"},
        {"{'sets': ['c'], 'subtract': ['b']}", "positive semi-definite"},
        {"{'summaries': [3]}", "summaries[0]"},
        {"{'summaries': [{'mean': [0], 'covariance': [[1]]}]}", "weight"},
        {"{'summaries': [{'weight': 1.5, 'mean': [0], 'covariance': [[1]]}], 'into': 'x'}", "into"},
        {SUMMARY("'covariance': [[1, 0], [0]]"), "covariance[1]"},
        {SUMMARY("'covariance': [[1, 0], [0.5, 1]]"), "symmetric"},
        {SUMMARY("'covariance': [[1, 2], [2, 1]]"), "semi-definite"},
        {SUMMARY("'covariance': [[1, 0], [0, 1]], 'over': 'hull_volume'"), "hull_volume"}};
    free(upload_parts());
    call(201, "POST", "/v1/sets/flat/points", "[[1, 2]]");
    for (size_t i = 0; i < LENGTH(cases); i++) {
        refused(400, "invalid", cases[i][1], "POST", "/v1/merge", cases[i][0]);
    }
    refused(404, "not_found", "sets[1]", "POST", "/v1/merge", "{'sets': ['a', 'x'], 'into': 'x'}");
    refused(409, "already_exists", "\"b\"", "POST", "/v1/merge",
            "{'sets': ['a', 'b'], 'into': 'b'}");
    refused(409, "empty_set", "", "POST", "/v1/merge", "{'sets': ['b'], 'subtract': ['b']}");
    refused(404, "not_found", "", "GET", "/v1/sets/x", NULL);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, a_brick_in_closed_form);
    tcase_add_test(tests, grids_follow_points_and_settings);
    tcase_add_test(tests, sets_without_a_shape);
    tcase_add_loop_test(tests, every_dimension_agrees_with_brute_force, 0, 5);
    tcase_add_test(tests, a_remembered_answer_goes_with_any_change);
    tcase_add_test(tests, merged_sets_have_a_common_box);
    tcase_add_test(tests, summaries_add_and_subtract);
    tcase_add_test(tests, bad_merges_are_named);
}
