/* Posting, reading, merging and deleting bodies. */
#include "http/crowd.h"

#define CUBE "'half_extents': [1, 1, 1]"

START_TEST(defaults_and_what_a_get_gave) {
    call(200, "GET", "/v1/bodies", NULL);
    require_members("{'bodies': [], 'next': null}");
    call(201, "POST", "/v1/sets/ship/points", BRICK);
    call(200, "POST", "/v1/bodies",
         "{'bodies': [{'id': 9007199254740991, 'half_extents': [1, 2], 'position': [3, 4], 'view': "
         "null},"
         " {'id': 7, 'set': 'ship', 'fit': 'world', 'position': [0.1, 0, 0], 'rotation': [0, 0, 0, "
         "-3],"
         "  'scale': 2, 'margin': 0.5, 'layer': 6, 'mask': 0, 'static': true, 'view': {'range': "
         "20}}]}");
    require_members("{'added': 2, 'replaced': 0}");
    call(200, "GET", "/v1/bodies?after=7", NULL);
    require_members(
        "{'bodies': [{'id': 9007199254740991, 'half_extents': [1, 2, 0], 'position': [3, 4, 0],"
        " 'rotation': [0, 0, 0, 1], 'scale': 1, 'margin': 0, 'layer': 1, 'mask': 4294967295,"
        " 'static': false}], 'next': null}");
    call(200, "GET", "/v1/bodies?limit=1", NULL);
    require_members("{'next': 7}");
    json_t *box = json_object_get(call(200, "GET", "/v1/bodies/7", NULL), "box");
    require_members("{'set': 'ship', 'fit': 'world', 'rotation': [0, 0, 0, -1], 'static': true,"
                    " 'view': {'range': 20, 'leave_range': 22, 'mask': 4294967295}}");
    ck_assert(number_in(box, "volume") == 9 * 5 * 3 && number_in(box, "count") == 8);

    call(200, "POST", "/v1/tick", "{'poses': [{'id': 7, 'rotation': [0.1, 0.2, 0.3, 0.4]}]}");
    for (int round = 0; round < 2; round++) {
        const char *path = round == 0 ? "/v1/bodies" : "/v1/bodies/7";
        char *before = fetch(path);
        call(200, "POST", "/v1/bodies", before);
        require_members("{'added': 0}");
        call(200, "GET", path, NULL);
        ck_assert_str_eq(http.body, before);
        free(before);
    }
    call(200, "GET", "/v1/worlds", NULL);
    require_members(
        "{'worlds': [{'name': 'default', 'sets': 1, 'points': 8, 'bodies': 2, 'meshes': 0}]}");
}
END_TEST

START_TEST(a_bad_body_changes_nothing) {
    static const char *const cases[][2] = {
        {"{'id': 2}", "bodies[1]: a body needs exactly one"},
        {"{'id': 2, 'set': 'a', " CUBE "}", "exactly one"},
        {"{" CUBE "}", "\"id\" is missing"},
        {"{'id': 1, " CUBE "}", "bodies[1] (id 1): an id is listed twice"},
        {"{'id': 2.5, " CUBE "}", "bodies[1]: id: expected a whole number"},
        {"{'id': 2, 'half_extents': [1, -1, 1]}", "(id 2): half_extents must be from 0"},
        {"{'id': 2, 'half_extents': [1, 1, 1, 1]}", "half_extents: expected an array of 2 or 3"},
        {"{'id': 2, " CUBE ", 'rotation': [0, 0, 0, 0]}", "rotation must not be zero"},
        {"{'id': 2, " CUBE ", 'rotation': [0, 0, 1]}", "an array of 4 numbers"},
        {"{'id': 2, " CUBE ", 'position': [1e31, 0, 0]}", "position: expected a coordinate"},
        {"{'id': 2, " CUBE ", 'scale': 0}", "scale must be above 0"},
        {"{'id': 2, " CUBE ", 'margin': -1}", "margin must be from 0"},
        {"{'id': 2, " CUBE ", 'layer': 4294967296}",
         "layer: expected a whole number from 0 to 4294967295"},
        {"{'id': 2, " CUBE ", 'static': 1}", "static: expected true or false"},
        {"{'id': 2, " CUBE ", 'view': {}}", "view: \"range\" is missing"},
        {"{'id': 2, " CUBE ", 'view': {'range': 2, 'leave_range': 1}}", "leave_range"},
        {"{'id': 2, " CUBE ", 'colour': 3}", "unknown field \"colour\""},
        {"{'id': 2, 'set': 'a', 'fit': 'snug'}", "unknown fit \"snug\""},
        {"{'id': 2, 'set': 'a/b'}", "may not hold a /"},
        {"{'id': 2, 'set': 'wide'}", "needs dim 2 or 3"}};
    call(201, "POST", "/v1/sets/a/points", BRICK);
    call(201, "POST", "/v1/sets/wide/points", "[[1, 2, 3, 4]]");
    call(201, "POST", "/v1/sets", "{'name': 'sums', 'keep_points': false}");
    for (size_t i = 0; i < LENGTH(cases); i++) {
        char body[256];
        (void)snprintf(body, sizeof body, "{'bodies': [{'id': 1, 'set': 'a'}, %s]}", cases[i][0]);
        refused(400, "invalid", cases[i][1], "POST", "/v1/bodies", body);
    }
    refused(400, "invalid", "\"bodies\" is missing", "POST", "/v1/bodies", "{}");
    refused(409, "points_not_kept", "sums", "POST", "/v1/bodies", "{'id': 1, 'set': 'sums'}");
    refused(404, "not_found", "no set \"a\"", "POST", "/v1/worlds/w/bodies",
            "{'id': 1, 'set': 'a'}");
    refused(404, "not_found", "no body 1", "GET", "/v1/bodies/1", NULL);
    refused(400, "invalid", "\"ship\"", "GET", "/v1/bodies/ship", NULL);
    call(204, "DELETE", "/v1/sets/a", NULL);
    ck_assert_uint_eq(
        json_array_size(json_object_get(call(200, "GET", "/v1/worlds", NULL), "worlds")), 1);
}
END_TEST

START_TEST(deleting) {
    call(200, "POST", "/v1/bodies",
         "{'bodies': [{'id': 1, " CUBE "}, {'id': 2, " CUBE "}, {'id': 3, " CUBE "}]}");
    refused(404, "not_found", "ids[1] (id 9)", "POST", "/v1/bodies/delete", "{'ids': [1, 9]}");
    refused(400, "invalid", "listed twice", "POST", "/v1/bodies/delete", "{'ids': [1, 1]}");
    refused(404, "not_found", "no body 9", "DELETE", "/v1/bodies/9", NULL);
    call(204, "DELETE", "/v1/bodies/9?ignore_missing=true", NULL);
    call(200, "POST", "/v1/bodies/delete?ignore_missing=true", "{'ids': [3, 1, 9, 3]}");
    require_members("{'removed': 2}");
    restart(SIGKILL);
    call(204, "DELETE", "/v1/bodies/2", NULL);
    call(200, "GET", "/v1/bodies", NULL);
    require_members("{'bodies': []}");
}
END_TEST

START_TEST(bodies_follow_their_set_and_keep_it) {
    call(201, "POST", "/v1/sets", "{'name': 'a', 'dim': 2}");
    call(200, "POST", "/v1/bodies",
         "{'bodies': [{'id': 1, 'set': 'a'}, {'id': 2, 'set': 'a', 'fit': 'world', 'position': [9, "
         "0]}]}");
    call(200, "GET", "/v1/bodies/1", NULL);
    require_members("{'box': null}");
    call(200, "POST", "/v1/sets/a/points", "[[0, 0], [8, 0], [0, 1], [8, 1]]");
    call(200, "POST", "/v1/tick", NULL);
    require_members("{'pairs': []}");
    call(200, "POST", "/v1/sets/a/points", "[[9, 0.5]]");
    call(200, "POST", "/v1/query", "{'queries': [{'sphere': {'center': [18, 0], 'radius': 0}}]}");
    require_members("{'results': [{'ids': [2]}]}");
    call(200, "POST", "/v1/tick", NULL);
    require_members("{'began': [[1, 2]]}");
    call(200, "POST", "/v1/merge", "{'sets': ['a'], 'bodies': [2], 'subtract': ['a']}");
    require_members("{'count': 5, 'mean': [14, 0.5, 0]}");
    call(200, "DELETE", "/v1/sets/a/points", "{'all': true}");
    call(200, "POST", "/v1/tick", NULL);
    require_members("{'ended': [[1, 2]]}");

    call(204, "DELETE", "/v1/bodies/1", NULL);
    refused(409, "in_use", "\"a\"", "DELETE", "/v1/sets/a", NULL);
    restart(SIGKILL);
    refused(409, "in_use", "\"a\"", "DELETE", "/v1/sets/a", NULL);
    call(200, "POST", "/v1/bodies", "{'id': 2, " CUBE "}");
    call(204, "DELETE", "/v1/sets/a", NULL);
    restart(SIGKILL); /* the log still names the set */
    call(200, "GET", "/v1/bodies/2", NULL);
    require_members("{" CUBE "}");
}
END_TEST

START_TEST(bodies_merge_where_they_stand) {
    enum { COUNT = 300 };
    static double placed[3 * 3 * COUNT];
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    for (size_t i = 0; i < COUNT; i++) {
        const double *p = points + 3 * i;
        const double copies[3][3] = {
            {p[0], p[1], p[2]}, {9 - 2 * p[1], 2 * p[0], 2 * p[2]}, {p[0], p[1] - 4, p[2]}};
        for (size_t k = 0; k < 3; k++) {
            memcpy(placed + 3 * (k * COUNT + i), copies[k], sizeof *copies);
        }
    }
    upload("a", points, COUNT, 3);
    call(200, "POST", "/v1/bodies",
         "{'bodies': [{'id': 1, 'set': 'a', 'position': [9, 0, 0], 'rotation': [0, 0, 1, 1], "
         "'scale': 2,"
         " 'margin': 5}, {'id': 2, 'set': 'a'}, {'id': 3, " CUBE "}]}");
    call(200, "POST", "/v1/tick", "{'poses': [{'id': 2, 'position': [0, -4, 0]}]}");
    json_t *whole =
        call(201, "POST", "/v1/merge", "{'sets': ['a'], 'bodies': [1, 2], 'into': 'all'}");
    require_components_reply(whole, placed, 3 * COUNT, 3);
    require_box_reply(json_object_get(whole, "box"), placed, 3 * COUNT, 3);
    require_components_reply(call(200, "GET", "/v1/sets/all/components", NULL), placed, 3 * COUNT,
                             3);
    refused(404, "not_found", "bodies[1]", "POST", "/v1/merge", "{'bodies': [1, 8]}");
    refused(400, "invalid", "plain box", "POST", "/v1/merge", "{'bodies': [3]}");
    refused(400, "invalid", "bodies[0] must be a whole", "POST", "/v1/merge", "{'bodies': ['a']}");
    free(points);
}
END_TEST

START_TEST(a_frame_has_the_first_boxes_and_their_pairs) {
    post_row(&http, "default", 4, 1);
    tick_row(&http, "default", 4, 1, 7);
    call(200, "GET", "/v1/frame?limit=1", NULL);
    require_members(
        "{'tick': 1, 'body_count': 4, 'pair_count': 3, 'pairs': [[0, 1]], 'bodies': [{"
        "'id': 0, 'static': false, 'center': [0, 7, 0], 'half_extents': [0.5, 0.5, 0.5],"
        "'axes': [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}]}");
    call(200, "GET", "/v1/worlds/none/frame", NULL);
    require_members("{'body_count': 0, 'bodies': [], 'pairs': []}");
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, a_frame_has_the_first_boxes_and_their_pairs);
    tcase_add_test(tests, defaults_and_what_a_get_gave);
    tcase_add_test(tests, a_bad_body_changes_nothing);
    tcase_add_test(tests, deleting);
    tcase_add_test(tests, bodies_follow_their_set_and_keep_it);
    tcase_add_test(tests, bodies_merge_where_they_stand);
}
