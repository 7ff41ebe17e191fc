/* The box parameters on a set's box and on writes, and the boxes of files. */
#include <unistd.h>

#include "http/operator.h"
#include "http/raw.h"
#include "support/samples.h"

#define BOX "/v1/sets/a/box"
#define POINTS "/v1/sets/a/points"

/* The corners of a crate of 10 by 5 by 2, turned about z so that its length runs along (4, 3). */
#define CRATE "[[0,0,0],[8,6,0],[-3,4,0],[5,10,0],[0,0,2],[8,6,2],[-3,4,2],[5,10,2]]"

enum { PATH_SIZE = 256 };

static const char *const OPTIONS[] = {"",
                                      "fit=world",
                                      "up=z",
                                      "up=y",
                                      "up=1,2,3",
                                      "up=1,2,4",
                                      "up=z&fit=min_volume",
                                      "up=z&method=egp",
                                      "fit=edges",
                                      "rotation=1,2,3,4",
                                      "rotation=4,3,2,1",
                                      "near=0,0,1,0",
                                      "near=1,0,0,0",
                                      "trim=0",
                                      "trim=0.01",
                                      "trim=0.01&up=x&fit=hull_volume&near=0,1,0,1"};

static const char *path_with(const char *start, const char *options, char path[PATH_SIZE]) {
    (void)snprintf(path, PATH_SIZE, "%s%s", start, options);
    return path;
}

static void require_numbers(const json_t *object, const char *name, const double *expected,
                            size_t count) {
    double *found = numbers_in(object, name, count);
    for (size_t i = 0; i < count; i++) {
        REQUIRE(fabs(found[i] - expected[i]) <= 1e-9, "%s[%zu] is %.17g, and not %.17g", name, i,
                found[i], expected[i]);
    }
    free(found);
}

static void require_same_box(const json_t *box, const json_t *model) {
    static const struct {
        const char *name;
        size_t count;
    } members[] = {{"center", 3}, {"axes", 9}, {"half_extents", 3}};
    for (size_t i = 0; i < LENGTH(members); i++) {
        double *expected = numbers_in(model, members[i].name, members[i].count);
        require_numbers(box, members[i].name, expected, members[i].count);
        free(expected);
    }
    ck_assert(json_equal(json_object_get(box, "fit"), json_object_get(model, "fit")));
    ck_assert_double_eq(number_in(box, "count"), number_in(model, "count"));
}

/* A skewed cloud, whose first point is a stray. The caller frees it. */
static double *make_cloud(size_t count) {
    rng random = rng_stream(0);
    double *points = must_allocate(count, sizeof(double[3]));
    for (double *at = points; at < points + 3 * count; at += 3) {
        at[0] = 4 * rng_normal(&random);
        at[1] = at[0] / 2 + 2 * rng_normal(&random);
        at[2] = at[1] / 3 + rng_normal(&random);
    }
    points[2] = 500;
    return points;
}

static json_t *post_points(long status, const char *path, const double *points, size_t count) {
    REQUIRE(client_send(&http, "POST", path, points, count * sizeof(double[3])) == status, "%s: %s",
            path, http.body);
    return client_json(&http);
}

START_TEST(each_option_gives_the_box_of_a_known_crate) {
    call(201, "POST", POINTS, CRATE);
    json_t *box = call(200, "GET", BOX "?up=z", NULL);
    require_numbers(box, "half_extents", (double[]){5, 2.5, 1}, 3);
    ck_assert_double_eq_tol(number_in(box, "yaw"), atan2(3, 4), 1e-12);
    box = call(200, "GET", BOX "?fit=edges&near=0,0,1,0", NULL);
    ck_assert_double_eq_tol(number_in(box, "yaw"), atan2(-3, -4), 1e-3);
    require_members("{'fit': 'edges'}");
    /* A + that is not escaped arrives as a space. */
    box = call(200, "GET", BOX "?rotation=0,0,+0,1e+2", NULL);
    require_numbers(box, "half_extents", (double[]){5.5, 5, 1}, 3);
    require_members("{'fit': 'given'}");
    box = call(200, "GET", BOX "?up=0,0,-3", NULL);
    ck_assert(json_object_get(box, "yaw") == NULL && json_object_get(box, "outside") == NULL);
    call(200, "GET", BOX "?trim=0", NULL);
    require_members("{'outside': 0, 'count': 8}");
    box = call(200, "POST", "/v1/box?rotation=0.5", "[[0,0],[1,0]]");
    require_numbers(box, "half_extents", (double[]){cos(0.5) / 2, sin(0.5) / 2}, 2);
    call(200, "GET", BOX "?rotation=0,0,0,1&format=obj", NULL);
    ck_assert(strstr(http.body, "v -3 0 0\n") != NULL && strstr(http.body, "v 8 10 2\n") != NULL);
}
END_TEST

/* A write that creates its set must not restart afterwards, so sizes on both sides of each
 * threshold of cost are tried. */
START_TEST(a_read_a_write_and_a_file_give_one_box) {
    const size_t count = (size_t[]){5, 300, 6000}[_i];
    double *points = make_cloud(count);
    char path[PATH_SIZE];
    for (size_t i = 0; i < LENGTH(OPTIONS); i++) {
        json_t *model = json_incref(
            post_points(200, path_with("/v1/box?format=f64&", OPTIONS[i], path), points, count));
        json_t *reply = post_points(
            201, path_with(POINTS "?format=f64&return=box&", OPTIONS[i], path), points, count);
        require_same_box(json_object_get(reply, "box"), model);
        call(200, "POST", POINTS, "{'ids':[9999],'points':[[9,9,9]]}");
        reply =
            call(200, "DELETE", path_with(POINTS "?ids=9999&return=box&", OPTIONS[i], path), NULL);
        require_same_box(json_object_get(reply, "box"), model);
        require_same_box(call(200, "GET", path_with(BOX "?", OPTIONS[i], path), NULL), model);
        call(204, "DELETE", "/v1/sets/a", NULL);
        json_decref(model);
    }
    free(points);
}
END_TEST

START_TEST(a_cached_box_is_of_its_own_options_and_version) {
    enum { COUNT = 3000 };
    double *points = make_cloud(COUNT);
    char *first[LENGTH(OPTIONS)];
    char path[PATH_SIZE];
    upload("a", points, COUNT, 3);
    for (size_t i = 0; i < LENGTH(OPTIONS); i++) {
        first[i] = fetch(path_with(BOX "?", OPTIONS[i], path));
        for (size_t k = 0; k < i; k++) {
            ck_assert_str_ne(first[k], first[i]);
        }
    }
    for (size_t i = 0; i < LENGTH(OPTIONS); i++) {
        call(200, "GET", path_with(BOX "?", OPTIONS[i], path), NULL);
        ck_assert_str_eq(http.body, first[i]);
        client_add_header(&http, path_with("If-None-Match: ", client_header(&http, "ETag"), path));
        call(304, "GET", path_with(BOX "?", OPTIONS[i], path), NULL);
        free(first[i]);
    }
    call(200, "DELETE", POINTS "?ids=0", NULL);
    for (size_t i = 0; i < LENGTH(OPTIONS); i++) {
        call(200, "GET", path_with(BOX "?", OPTIONS[i], path), NULL);
        require_members("{'count': 2999, 'version': 2}");
    }
    free(points);
}
END_TEST

START_TEST(a_bad_option_is_named_and_changes_nothing) {
    static const char *const cases[][2] = {
        {"up=z&fit=world", "up cannot go with fit=world"},
        {"rotation=0,0,0,1&fit=points", "rotation cannot go with fit"},
        {"rotation=0,0,0,1&up=z", "rotation cannot go with up"},
        {"near=0,0,0,1&rotation=0,0,0,1", "rotation cannot go with near"},
        {"fit=given", "min_volume or edges"},
        {"up=w", "?up=w: up must be x, y, z"},
        {"up=0,0,0", "not all zero"},
        {"up=1,2", "three finite numbers"},
        {"up=1,2,3,", "three finite numbers"},
        {"up=1e40,0,0", "at most 1e30"},
        {"near=0,0,0,0", "near must be a quaternion"},
        {"near=nan", "near must be a quaternion"},
        {"rotation=1", "since the points have dim 3"},
        {"rotation=1e999,0,0,1", "finite"},
        {"trim=0.26", "from 0 to 0.25"},
        {"trim=-1", "from 0 to 0.25"},
        {"trim", "from 0 to 0.25"}};
    static const char *const requests[][3] = {{"GET", BOX "?", NULL},
                                              {"GET", BOX "?format=ply&", NULL},
                                              {"POST", POINTS "?return=box&", CRATE},
                                              {"POST", "/v1/sets/b/points?return=box&", CRATE},
                                              {"DELETE", POINTS "?ids=0&return=box&", NULL},
                                              {"POST", "/v1/box?", CRATE}};
    char path[PATH_SIZE];
    call(201, "POST", POINTS, CRATE);
    for (size_t i = 0; i < LENGTH(cases); i++) {
        for (size_t k = 0; k < LENGTH(requests); k++) {
            refused(400, "invalid", cases[i][1], requests[k][0],
                    path_with(requests[k][1], cases[i][0], path), requests[k][2]);
        }
    }
    refused(400, "invalid", "\"up\" needs ?return=box", "POST", POINTS "?up=z", CRATE);
    refused(400, "invalid", "edges", "POST", "/v1/bodies",
            "{'bodies':[{'id':1,'set':'a','fit':'edges'}]}");
    call(404, "GET", "/v1/sets/b", NULL);
    call(200, "GET", "/v1/sets/a", NULL);
    require_members("{'count': 8, 'version': 1}");
}
END_TEST

START_TEST(options_need_their_dimension_and_the_points) {
    refused(400, "invalid", "up needs dim 3", "POST", "/v1/box?up=z", "[[1,2]]");
    refused(400, "invalid", "one angle", "POST", "/v1/box?near=0,0,0,1", "[[1,2]]");
    refused(400, "invalid", "trim needs dim 2 or 3", "POST", "/v1/box?trim=0", "[[1]]");
    refused(400, "invalid", "fit=min_volume needs dim", "POST", "/v1/box?fit=min_volume",
            "[[1,2,3,4]]");
    refused(400, "invalid", "method=agp needs dim", "POST", "/v1/box?method=agp", "[[1,2,3,4]]");
    refused(400, "invalid", "fit=edges needs dim", "POST", POINTS "?return=box&fit=edges",
            "[[1,2,3,4]]");
    call(201, "POST", "/v1/sets", "{'name':'a','keep_points':false}");
    refused(409, "points_not_kept", "a box", "POST", POINTS "?return=box&up=z", CRATE);
    call(201, "POST", "/v1/sets", "{'name':'b'}");
    refused(409, "empty_set", "no points", "GET", "/v1/sets/b/box?trim=0.1&up=z", NULL);
}
END_TEST

START_TEST(a_file_of_each_format_has_a_box_and_leaves_nothing) {
    double corners[24];
    sample_shape brick = sample_brick((double[]){10, 20, 30}, corners);
    for (const sample_kind *kind = SAMPLE_KINDS; strcmp(kind->format, "f64") != 0; kind++) {
        buffer file = sample_write(kind, &brick);
        REQUIRE(client_send(&http, "POST", "/v1/box", file.data, file.size) == 200, "%s",
                http.body);
        require_box_reply(client_json(&http), corners, 8, 3);
        ck_assert_str_eq(json_string_value(json_object_get(client_json(&http), "format")),
                         kind->format);
        buffer_free(&file);
    }
    require_box_reply(call(200, "POST", "/v1/worlds/w/box", "[[1,2,3,4,5],[0,1,0,1,9]]"),
                      (double[]){1, 2, 3, 4, 5, 0, 1, 0, 1, 9}, 2, 5);
    refused(400, "invalid", "a box needs a point", "POST", "/v1/box", "[]");
    refused(400, "invalid", "dim is 2", "POST", "/v1/box?dim=2", CRATE);
    call(200, "GET", "/v1/worlds", NULL);
    require_members("{'worlds': []}");
}
END_TEST

START_TEST(each_label_has_the_box_of_its_own_rows) {
    enum { EACH = 40 };
    static const char *const labels[] = {"", "10", "9", "<b>", "Z", "a b", "é"};
    const size_t count = LENGTH(labels);
    double *points = make_cloud(count * EACH);
    buffer file = {0};
    buffer_add_text(&file, "x,kind,y,z\n");
    for (size_t row = 0; row < count * EACH; row++) {
        size_t label = (3 + 5 * row) % count;
        const double *point = points + 3 * (label * EACH + row / count);
        buffer_print(&file, "%.17g,%s,%.17g,%.17g\n%s", point[0], labels[label], point[1], point[2],
                     row % 50 == 9 ? "1,lost,n/a,2\n" : "");
    }
    client_send(&http, "POST", "/v1/box?group_by=kind&skip_invalid", file.data, file.size);
    require_members("{'skipped': 6, 'format': 'csv'}");
    const json_t *groups = json_object_get(client_json(&http), "groups");
    ck_assert_uint_eq(json_array_size(groups), count);
    for (size_t i = 0; i < count; i++) {
        const json_t *group = json_array_get(groups, i);
        ck_assert_str_eq(json_string_value(json_object_get(group, "label")), labels[i]);
        ck_assert_double_eq(number_in(group, "count"), EACH);
        require_box_reply(json_object_get(group, "box"), points + 3 * EACH * i, EACH, 3);
    }
    call(200, "POST", "/v1/box?group_by=kind", "x,y,kind\n");
    require_members("{'groups': []}");
    buffer_free(&file);
    free(points);
}
END_TEST

START_TEST(wide_points_may_have_few_labels) {
    enum { ROWS = 65, ROW = 257 };
    double *rows = must_allocate(ROWS, sizeof(double[ROW]));
    for (size_t i = 0; i < (size_t)ROWS * ROW; i++) {
        rows[i] = (double)i;
    }
    client_send(&http, "POST", "/v1/box?format=f64&row=257&dim=256&group_by=1", rows,
                ROWS * sizeof(double[ROW]));
    ck_assert(http.status == 400 && strstr(http.body, "may have 64 different labels") != NULL);
    free(rows);
}
END_TEST

START_TEST(the_searches_for_smallest_boxes_have_a_limit) {
    buffer file = {0};
    for (size_t i = 0; i < 4 * 2001; i++) {
        buffer_print(&file, "%d %d %d g%zu\n", i % 4 == 1, i % 4 == 2, i % 4 == 3, i / 4);
    }
    buffer_add_char(&file, '\0');
    refused(413, "too_large", "at most 2000 labels", "POST", "/v1/box?group_by=4&fit=min_volume",
            file.data);
    buffer_free(&file);
}
END_TEST

START_TEST(a_reader_may_ask_and_its_leaving_ends_the_work) {
    rng random = rng_stream(0);
    buffer file = {0};
    for (size_t i = 0; i < 200000; i++) {
        buffer_print(&file, "%.3f %.3f %.3f g%zu\n", rng_normal(&random), rng_normal(&random),
                     rng_normal(&random), i % 2000);
    }
    buffer_add_char(&file, '\0');
    close(begin_request("POST /v1/box?fit=min_volume&group_by=4", file.data));
    await_metric("requests_cancelled_total", 1, INFINITY);
    buffer_free(&file);
    server.flags[0] = "--token=w-0123456789abcdef";
    server.flags[1] = "--read-token=r-0123456789abcdef";
    restart(SIGTERM);
    call(401, "POST", "/v1/box", CRATE);
    client_add_header(&http, "Authorization: Bearer r-0123456789abcdef");
    call(200, "POST", "/v1/box", CRATE);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, each_option_gives_the_box_of_a_known_crate);
    tcase_add_loop_test(tests, a_read_a_write_and_a_file_give_one_box, 0, 3);
    tcase_add_test(tests, a_cached_box_is_of_its_own_options_and_version);
    tcase_add_test(tests, a_bad_option_is_named_and_changes_nothing);
    tcase_add_test(tests, options_need_their_dimension_and_the_points);
    tcase_add_test(tests, a_file_of_each_format_has_a_box_and_leaves_nothing);
    tcase_add_test(tests, each_label_has_the_box_of_its_own_rows);
    tcase_add_test(tests, wide_points_may_have_few_labels);
    tcase_add_test(tests, the_searches_for_smallest_boxes_have_a_limit);
    tcase_add_test(tests, a_reader_may_ask_and_its_leaving_ends_the_work);
}
