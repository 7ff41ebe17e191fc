/* Bodies that are not boxes: their fields, their records, and how they follow their sets. */
#include "http/database.h"
#include "http/shapes.h"

#define OCTAHEDRON "[[2,0,0],[-2,0,0],[0,2,0],[0,-2,0],[0,0,2],[0,0,-2]]"

/* They stand ten apart along x. A ray comes down at half a unit beside each one's position. */
static const struct {
    const char *fields;
    double height;
} SHAPES[] = {{"'half_extents': [1, 2, 3]", 3},
              {"'set': 'gem', 'fit': 'world'", 2},
              {"'radius': 1.3", 1.2},
              {"'radius': 1.3, 'half_height': 4, 'rotation': [1, 0, 0, 1]", 5.2},
              {"'radius': 1.3, 'half_height': 0", 1.2},
              {"'set': 'gem', 'shape': 'hull'", 1.5},
              {"'set': 'gem', 'shape': 'points', 'radius': 1.3", 3.2},
              {"'mesh': 'floor', 'scale': 2, 'margin': 0.25", 1.25}};

static void post_shapes(void) {
    call(201, "POST", "/v1/sets/gem/points", OCTAHEDRON);
    put_floor(&http, "floor", 2, 0.5);
    for (size_t i = 0; i < LENGTH(SHAPES); i++) {
        char body[256];
        (void)snprintf(body, sizeof body, "{'id': %zu, 'position': [%zu, 0, 0], %s}", i, 10 * i,
                       SHAPES[i].fields);
        call(200, "POST", "/v1/bodies", body);
    }
}

static void require_heights(void) {
    for (size_t i = 0; i < LENGTH(SHAPES); i++) {
        REQUIRE(height_at(10 * (double)i + 0.5, 0) == SHAPES[i].height, "%s: %s", SHAPES[i].fields,
                http.body);
    }
}

START_TEST(every_shape_is_kept_and_can_be_posted_back) {
    post_shapes();
    require_heights();
    char *page = fetch("/v1/bodies");
    restart(SIGKILL);
    require_heights();
    call(200, "POST", "/v1/bodies", page);
    for (size_t i = 0; i < LENGTH(SHAPES); i++) {
        char text[256];
        (void)snprintf(text, sizeof text, "/v1/bodies/%zu", i);
        char *body = fetch(text);
        ck_assert(number_in(json_object_get(client_json(&http), "box"), "volume") > 0);
        (void)snprintf(text, sizeof text, "{%s}", i != 3 ? SHAPES[i].fields : "'half_height': 4");
        require_members(text);
        call(200, "POST", "/v1/bodies", body);
        free(body);
    }
    restart(SIGKILL);
    require_heights();
    call(200, "GET", "/v1/bodies/2", NULL);
    ck_assert_ptr_null(json_object_get(client_json(&http), "half_height"));
    ck_assert_double_eq_tol(number_in(json_object_get(client_json(&http), "box"), "volume"),
                            pow(2.6, 3), 1e-9);
    free(page);
}
END_TEST

START_TEST(the_fields_must_describe_one_shape) {
    static const char *const cases[][2] = {
        {"'radius': 1, 'half_extents': [1, 1, 1]", "exactly one"},
        {"'radius': 1, 'mesh': 'floor'", "exactly one"},
        {"'set': 'gem', 'mesh': 'floor'", "exactly one"},
        {"'mesh': 'floor', 'half_extents': [1, 1, 1]", "exactly one"},
        {"'set': 'gem', 'shape': 'points', 'radius': 1, 'mesh': 'floor'", "exactly one"},
        {"'half_height': 1", "is for a capsule"},
        {"'half_height': 1, 'half_extents': [1, 1, 1]", "is for a capsule"},
        {"'set': 'gem', 'shape': 'points', 'radius': 1, 'half_height': 1", "is for a capsule"},
        {"'shape': 'hull'", "\"shape\" needs \"set\""},
        {"'shape': 'hull', 'mesh': 'floor'", "\"shape\" needs \"set\""},
        {"'set': 'gem', 'shape': 'hull', 'fit': 'points'", "does not go with \"shape\""},
        {"'set': 'gem', 'shape': 'points'", "needs \"radius\""},
        {"'set': 'gem', 'shape': 'hull', 'radius': 1", "only for"},
        {"'set': 'gem', 'radius': 1", "only for"},
        {"'set': 'gem', 'shape': 'blob'", "unknown shape \"blob\""},
        {"'radius': 1, 'fit': 'world'", "\"fit\" needs \"set\""},
        {"'mesh': 'floor', 'fit': 'world'", "\"fit\" needs \"set\""},
        {"'radius': -1", "[0] (id 9): radius"},
        {"'radius': 1e31", "radius"},
        {"'set': 'gem', 'shape': 'points', 'radius': -1", "radius"},
        {"'radius': 1, 'half_height': -1", "half_height"},
        {"'radius': '1'", "radius: expected"},
        {"'mesh': 'a/b'", "a mesh's name may not hold a /"},
        {"'set': 'wide', 'shape': 'hull'", "needs dim 2 or 3"}};
    call(201, "POST", "/v1/sets/gem/points", OCTAHEDRON);
    call(201, "POST", "/v1/sets/wide/points", "[[1, 2, 3, 4]]");
    put_floor(&http, "floor", 1, 0);
    for (size_t i = 0; i < 2 * LENGTH(cases); i++) {
        const char *list = i % 2 == 0 ? "bodies" : "add";
        char text[256];
        (void)snprintf(text, sizeof text, "{'%s': [{'id': 9, %s}]}", list, cases[i / 2][0]);
        refused(400, "invalid", cases[i / 2][1], "POST", i % 2 == 0 ? "/v1/bodies" : "/v1/tick",
                text);
        (void)snprintf(text, sizeof text, "%s[0]", list);
        REQUIRE(strstr(http.body, text) != NULL, "%s", http.body);
    }
    ck_assert_str_eq(body_ids(), "");
    call(204, "DELETE", "/v1/sets/gem", NULL);
    call(204, "DELETE", "/v1/meshes/floor", NULL);
}
END_TEST

START_TEST(hulls_and_points_follow_their_set_and_keep_it) {
    post_shapes();
    call(200, "POST", "/v1/sets/gem/points", "{'ids': [4], 'points': [[0, 0, 4]]}");
    for (int round = 0; round < 2; round++) {
        ck_assert(height_at(10.5, 0) == 4 && height_at(50.5, 0) == 3 && height_at(60.5, 0) == 5.2);
        restart(SIGKILL);
    }
    call(200, "DELETE", "/v1/sets/gem/points?ids=4,5", NULL);
    ck_assert(height_at(50.5, 0) == 0 && isnan(height_at(60.5, 0)));

    call(200, "DELETE", "/v1/sets/gem/points", "{'all': true}");
    for (int round = 0; round < 2; round++) {
        ck_assert(isnan(height_at(50, 0)) && isnan(height_at(62, 0)));
        call(200, "GET", "/v1/bodies/6", NULL);
        require_members("{'shape': 'points', 'box': null}");
        restart(SIGKILL);
    }
    call(200, "POST", "/v1/sets/gem/points", OCTAHEDRON);
    require_heights();
    call(200, "POST", "/v1/merge", "{'bodies': [5, 6]}");
    require_members("{'count': 12, 'mean': [55, 0, 0]}");
    refused(400, "invalid", "body 3 is a capsule", "POST", "/v1/merge", "{'bodies': [3]}");
    call(200, "POST", "/v1/bodies/delete", "{'ids': [1, 5]}");
    refused(409, "in_use", "gem", "DELETE", "/v1/sets/gem", NULL);
    call(204, "DELETE", "/v1/bodies/6", NULL);
    call(204, "DELETE", "/v1/sets/gem", NULL);
}
END_TEST

/* A write that is refused halfway makes the server load the set again, without its collider. */
START_TEST(a_wall_is_shot_open_also_after_a_failed_write) {
    enum { SIDE = 200, COUNT = SIDE * SIDE };
    double *points = must_allocate(COUNT, 2 * sizeof(double));
    for (size_t i = 0; i < COUNT; i++) {
        size_t row = i / SIDE;
        points[2 * i] = (double)row;
        points[2 * i + 1] = (double)(i % SIDE);
    }
    upload("wall", points, COUNT, 2);
    call(200, "POST", "/v1/bodies", "{'id': 1, 'set': 'wall', 'shape': 'points', 'radius': 0.75}");
    rng random = rng_stream(0);
    for (size_t row = 0; row < SIDE; row += 5) {
        char path[64];
        size_t column = rng_below(&random, SIDE);
        ck_assert(height_at((double)row, (double)column) == 0.75);
        if (row % 50 == 0) {
            call(200, "PATCH", "/v1/sets/wall", "{'cell_size': 1e-300}");
            call(400, "POST", "/v1/sets/wall/points?return=box&method=agp", "[[-5, -5]]");
            ck_assert(isnan(height_at(-5, -5)));
        }
        (void)snprintf(path, sizeof path, "/v1/sets/wall/points?ids=%zu", row * SIDE + column);
        call(200, "DELETE", path, NULL);
        ck_assert(isnan(height_at((double)row, (double)column)));
    }
    free(points);
}
END_TEST

START_TEST(only_worlds_with_shapes_have_the_newer_records) {
    static const char kinds[] = "SELECT group_concat(hex(substr(bytes, 5, 1)) || ':' ||"
                                " length(bytes), ' ') FROM scenes JOIN records USING (serial)";
    call(200, "POST", "/v1/bodies", "{'id': 1, 'half_extents': [1, 1, 1]}");
    call(200, "POST", "/v1/bodies", "{'id': 2, 'radius': 1}");
    ck_assert_str_eq(sql(kinds), "06:160 0B:160");
}
END_TEST

START_TEST(format_4_opens_whole) {
    open_fixture("format-4.db");
    require_heights();
    call(200, "GET", "/v1/worlds/bare/meshes/triangle?geometry=true", NULL);
    require_members("{'vertices': [[0, 0, 0], [1, 0, 0], [0, 1, 0]], 'faces': [[0, 1, 2]]}");
    call(200, "GET", "/v1/meshes/floor?geometry=true", NULL);
    require_members("{'faces': [[0, 3, 4, 1], [1, 4, 5, 2], [3, 6, 7, 4], [4, 7, 8, 5]]}");
    ck_assert_str_eq(body_ids(), "0 1 2 3 4 5 6 7 ");
}
END_TEST

START_TEST(every_earlier_format_takes_shapes) {
    static const char *const files[] = {"format-1.db", "format-2.db", "format-3.db"};
    open_fixture(files[_i]);
    post_shapes();
    restart(SIGKILL);
    require_heights();
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, every_shape_is_kept_and_can_be_posted_back);
    tcase_add_test(tests, the_fields_must_describe_one_shape);
    tcase_add_test(tests, hulls_and_points_follow_their_set_and_keep_it);
    tcase_add_test(tests, a_wall_is_shot_open_also_after_a_failed_write);
    add_file_test(tests, only_worlds_with_shapes_have_the_newer_records);
    add_file_test(tests, format_4_opens_whole);
    add_file_loop_test(tests, every_earlier_format_takes_shapes, 3);
}
