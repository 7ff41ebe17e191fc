/* Hulls, their fits, merges and bodies, and meshes. The library's tests hold them to Qhull. */
#include <poll.h>
#include <unistd.h>

#include "http/raw.h"
#include "http/session.h"

#define CUBE_VERTICES "[[0,0,0],[2,0,0],[0,2,0],[2,2,0],[0,0,2],[2,0,2],[0,2,2],[2,2,2]]"
#define FIVE_FACES "[0,2,3,1],[4,5,7,6],[0,1,5,4],[2,6,7,3],[0,4,6,2]"
#define TURNED_CUBE "[[0,0,0],[3,4,0],[-4,3,0],[-1,7,0],[0,0,5],[3,4,5],[-4,3,5],[-1,7,5]]"

static void require_near(const json_t *object, const char *name, double expected) {
    REQUIRE(fabs(number_in(object, name) - expected) <= 1e-12 * expected, "%s is not %g in %.600s",
            name, expected, http.body);
}

START_TEST(the_hull_has_corners_only) {
    call(201, "POST", "/v1/sets/a/points",
         "[[1,1,1],[0,0,4],[0,0,0],[4,0,0],[2,0,0],[0,4,0],[0,0,4],[1,1,0]]");
    call(200, "GET", "/v1/sets/a/hull", NULL);
    require_members(
        "{'hull_dim': 3, 'ids': [1, 2, 3, 5], 'vertices': [[0,0,4],[0,0,0],[4,0,0],[0,4,0]],"
        " 'faces': [[0,1,2],[0,2,3],[0,3,1],[1,3,2]], 'version': 1}");
    call(200, "DELETE", "/v1/sets/a/points?ids=0,1,6&return=components&over=hull_boundary", NULL);
    require_near(json_object_get(client_json(&http), "components"), "weight", 8);
    call(200, "GET", "/v1/sets/a/hull", NULL);
    require_members("{'hull_dim': 2, 'ids': [2, 3, 5], 'faces': []}");
    call(201, "POST", "/v1/sets/b/points?return=box&fit=min_volume",
         "[[1,1],[0,2],[2,0],[2,2],[0,0]]");
    call(200, "GET", "/v1/sets/b/hull", NULL);
    require_members("{'vertices': [[0,2],[0,0],[2,0],[2,2]], 'faces': []}");
    call(200, "GET", "/v1/sets/b/components?over=hull_boundary", NULL);
    require_members(
        "{'count': 5, 'weight': 8, 'over': 'hull_boundary', 'hull_dim': 2, 'mean': [1, 1]}");
}
END_TEST

START_TEST(what_has_no_hull) {
    call(201, "POST", "/v1/sets/wide/points", "[[1, 2, 3, 4]]");
    call(201, "POST", "/v1/sets", "{'name': 'sums', 'keep_points': false}");
    call(201, "POST", "/v1/sets", "{'name': 'empty'}");
    static const char *const tails[] = {"hull", "components?over=hull_volume", "box?fit=min_volume",
                                        "box?fit=hull_boundary"};
    for (size_t i = 0; i < LENGTH(tails); i++) {
        char path[64];
        (void)snprintf(path, sizeof path, "/v1/sets/wide/%s", tails[i]);
        refused(400, "invalid", "dim 2 or 3", "GET", path, NULL);
        (void)snprintf(path, sizeof path, "/v1/sets/sums/%s", tails[i]);
        refused(409, "points_not_kept", "sums", "GET", path, NULL);
        (void)snprintf(path, sizeof path, "/v1/sets/empty/%s", tails[i]);
        refused(409, "empty_set", "empty", "GET", path, NULL);
    }
    refused(400, "invalid", "ddof", "GET", "/v1/sets/empty/components?over=hull_volume&ddof=1",
            NULL);
    refused(400, "invalid", "dim 2 or 3", "POST", "/v1/sets/new/points?return=box&fit=min_volume",
            "[[1]]");
    refused(404, "not_found", "new", "GET", "/v1/sets/new", NULL);
}
END_TEST

START_TEST(answers_survive_a_kill) {
    enum { COUNT = 3000 };
    static const char *const paths[] = {"/v1/sets/a/hull", "/v1/sets/a/components?over=hull_volume",
                                        "/v1/sets/a/box?fit=hull_boundary",
                                        "/v1/sets/a/box?fit=min_volume"};
    char *before[LENGTH(paths)] = {0};
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    for (size_t done = 0; done < COUNT; done += COUNT / 30) {
        upload("a", points + 3 * done, COUNT / 30, 3);
        call(200, "PATCH", "/v1/sets/a", "{'window': 2000}");
        for (size_t i = 0; i < LENGTH(paths); i++) {
            free(before[i]);
            before[i] = fetch(paths[i]);
        }
    }
    restart(SIGKILL);
    for (size_t i = 0; i < LENGTH(paths); i++) {
        call(200, "GET", paths[i], NULL);
        ck_assert_str_eq(http.body, before[i]);
        free(before[i]);
    }
    free(points);
}
END_TEST

/* These points suit a small worker, but would need a heavy one if their ids could move others. The
 * server asserts that it does not restart the request after it has created the set. */
START_TEST(a_first_write_with_ids_can_return_a_hull_fit) {
    enum { COUNT = 3500 };
    char *table = must_allocate(COUNT, 32);
    int used = sprintf(table, "id,x,y,z\n");
    for (int i = 0; i < COUNT; i++) {
        used += sprintf(table + used, "%d,%d,%d,%d\n", i, i % 7, i % 11, i % 13);
    }
    call(201, "POST", "/v1/sets/a/points?return=box&fit=hull_volume", table);
    require_members("{'added': 3500, 'version': 1}");
    free(table);
}
END_TEST

/* Even with one event loop, other requests are answered before the long one. */
START_TEST(a_long_build_holds_up_nobody_else) {
    enum { COUNT = 200000 };
    static const char *const asks[] = {"components?over=hull_volume", "box"};
    double *points = must_allocate(COUNT, 3 * sizeof(double));
    for (size_t i = 0; i < COUNT; i++) {
        /* A spiral on a sphere, drawn out so that the last two eigenvalues tie. */
        double z = 2 * (double)i / COUNT - 1;
        memcpy(points + 3 * i,
               (const double[]){sqrt(1 - z * z) * cos(2.4 * (double)i),
                                sqrt(1 - z * z) * sin(2.4 * (double)i), 1e6 * z},
               3 * sizeof(double));
    }
    server.flags[0] = "--threads=1";
    restart(SIGTERM);
    upload("large", points, COUNT, 3);
    call(201, "POST", "/v1/sets/small/points", BRICK);
    char text[128];
    struct pollfd slow = {.fd = connect_raw(), .events = POLLIN};
    (void)snprintf(text, sizeof text, "GET /v1/sets/large/%s HTTP/1.0\r\n\r\n", asks[_i]);
    send_raw(slow.fd, text);
    for (int round = 0; round < 10; round++) {
        call(200, "GET", "/v1/sets/small/hull", NULL);
    }
    ck_assert_int_eq(poll(&slow, 1, 0), 0);
    expect_raw(slow.fd, "200 OK");
    close(slow.fd);
    free(points);
}
END_TEST

START_TEST(merges_over_hulls) {
    call(201, "POST", "/v1/sets/a/points", CUBE_VERTICES);
    call(201, "POST", "/v1/sets/flat/points", "[[0,0,0],[1,0,0],[0,1,0]]");
    call(201, "POST", "/v1/sets", "{'name': 'empty'}");
    call(200, "POST", "/v1/bodies", "{'id': 1, 'set': 'a', 'position': [2, 0, 0], 'scale': 2}");
    json_t *whole = call(200, "POST", "/v1/merge",
                         "{'sets': ['a', 'empty'], 'bodies': [1], 'over': 'hull_volume'}");
    require_members("{'count': 16, 'weight': 72, 'over': 'hull_volume', 'hull_dim': 3}");
    ck_assert_str_eq(json_string_value(json_object_get(json_object_get(whole, "box"), "fit")),
                     "hull_volume");
    char body[4096];
    (void)snprintf(body, sizeof body,
                   "{'summaries': [%s], 'subtract': ['a'], 'over': 'hull_volume'}", http.body);
    require_near(call(200, "POST", "/v1/merge", body), "weight", 64);
    require_members("{'count': 8}");
    (void)snprintf(body, sizeof body, "{'summaries': [%s]}", http.body);
    refused(400, "invalid", "it is over hull_volume, but the merge is over points", "POST",
            "/v1/merge", body);
    require_near(call(200, "POST", "/v1/merge", "{'bodies': [1], 'over': 'hull_boundary'}"),
                 "weight", 96);
    refused(400, "invalid", "sets[1]: it has hull_dim 2", "POST", "/v1/merge",
            "{'sets': ['a', 'flat'], 'over': 'hull_volume'}");
    call(201, "POST", "/v1/sets/square/points", "[[0,0],[1,0],[0,1],[1,1]]");
    call(200, "POST", "/v1/bodies", "{'id': 2, 'set': 'square', 'scale': 3}");
    require_near(call(200, "POST", "/v1/merge", "{'bodies': [2], 'over': 'hull_boundary'}"),
                 "weight", 12);
    refused(400, "invalid", "perimeter", "POST", "/v1/merge",
            "{'sets': ['flat'], 'bodies': [2], 'over': 'hull_boundary'}");
    refused(400, "invalid", "into", "POST", "/v1/merge",
            "{'sets': ['a'], 'over': 'hull_volume', 'into': 'b'}");
}
END_TEST

START_TEST(a_turned_cube_gets_its_own_box_everywhere) {
    call(201, "POST", "/v1/sets/a/points?return=box", TURNED_CUBE);
    require_near(json_object_get(client_json(&http), "box"), "volume", 125);
    json_t *whole = call(200, "POST", "/v1/merge", "{'sets': ['a', 'a']}");
    require_near(json_object_get(whole, "box"), "volume", 125);
    ck_assert(json_equal(json_object_get(whole, "axes"),
                         json_object_get(json_object_get(whole, "box"), "axes")));
    call(200, "POST", "/v1/bodies",
         "{'bodies': [{'id': 0, 'set': 'a', 'fit': 'min_volume'}, {'id': 1, 'set': 'a', 'fit': "
         "'hull_volume'}]}");
    call(200, "POST", "/v1/sets/a/points", "[[0,0,9],[3,4,9],[-4,3,9],[-1,7,9],[0,1,1]]");
    for (int round = 0; round < 2; round++) {
        require_near(json_object_get(call(200, "GET", "/v1/bodies/0", NULL), "box"), "volume", 225);
        require_members("{'fit': 'min_volume'}");
        require_near(json_object_get(call(200, "GET", "/v1/bodies/1", NULL), "box"), "volume", 225);
        restart(SIGKILL);
    }
}
END_TEST

static void require_warning(const char *words) {
    json_t *warnings = json_object_get(client_json(&http), "warnings");
    ck_assert_uint_eq(json_array_size(warnings), 1);
    ck_assert_ptr_nonnull(strstr(json_string_value(json_array_get(warnings, 0)), words));
}

START_TEST(what_a_mesh_needed_for_a_volume_is_a_warning) {
    call(200, "POST", "/v1/mesh/components",
         "{'vertices': [[0,0,0],[12,0,0],[0,12,0],[0,0,12], [5,5,5],[11,5,5],[5,11,5],[5,5,11]], "
         "'faces': [[0,1,2],[0,3,1],[0,2,3],[1,3,2], [6,5,4],[5,7,4],[7,6,4],[6,7,5]]}");
    require_members("{'weight': 324}");
    require_warning("counted as solids: 1 of them");
    call(200, "POST", "/v1/mesh/components",
         "{'vertices': [[0,0,0],[6,0,0],[0,6,0],[0,0,6],[2e-16,0,6]], 'faces': "
         "[[0,1,2],[0,3,1],[0,2,3],[1,4,2]]}");
    require_near(client_json(&http), "weight", 36);
    require_warning("within 2e-16 of another: 1 of them");
}
END_TEST

START_TEST(meshes_and_polygons) {
    const char *path = "/v1/mesh/components";
    call(200, "POST", path, "{'vertices': " CUBE_VERTICES ", 'faces': [" FIVE_FACES ",[1,3,7,5]]}");
    require_members(
        "{'count': 8, 'weight': 8, 'over': 'volume', 'mean': [1, 1, 1], 'ambiguous': true}");
    /* A tetrahedron whose faces each have vertices of their own, wound inward. */
    call(200, "POST", path,
         "{'vertices': [[0,0,0],[6,0,0],[0,6,0], [0,0,0],[0,0,6],[6,0,0], [0,0,0],[0,6,0],[0,0,6], "
         "[6,0,0],[0,0,6],[-0.0,6,0]],"
         " 'faces': [[0,1,2],[3,4,5],[6,7,8],[9,10,11]]}");
    require_members("{'weight': 36, 'mean': [1.5, 1.5, 1.5]}");
    call(200, "POST", path,
         "{'vertices': [[0,0,0],[12,0,0],[0,12,0],[0,0,12], [1,1,1],[7,1,1],[1,7,1],[1,1,7]], "
         "'faces':"
         " [[0,1,2],[0,3,1],[0,2,3],[1,3,2], [6,5,4],[5,7,4],[7,6,4],[6,7,5]]}");
    require_members("{'weight': 252}"); /* with a cavity */
    /* An L, as a polygon, and as one face whose fan folds over. */
    call(200, "POST", path, "{'vertices': [[4,0],[0,0],[0,3],[1,3],[1,1],[4,1]]}");
    require_members("{'weight': 6, 'mean': [1.5, 1]}");
    call(200, "POST", "/v1/mesh/components?over=boundary",
         "{'vertices': [[4,0,0],[0,0,0],[0,3,0],[1,3,0],[1,1,0],[4,1,0]], 'faces': "
         "[[0,1,2,3,4,5]]}");
    require_members("{'weight': 6, 'mean': [1.5, 1, 0], 'rank': 2}");

    static const char *const cases[][2] = {
        {"{'vertices': " CUBE_VERTICES ", 'faces': [" FIVE_FACES "]}",
         "not closed, so it has no volume"},
        {"{'vertices': " CUBE_VERTICES ", 'faces': [" FIVE_FACES ",[5,7,3,1]]}",
         "in one winding: faces[5]"},
        {"{'vertices': " CUBE_VERTICES ", 'faces': [" FIVE_FACES ",[1,3,7,8]]}",
         "faces[5]: index 8 is beyond the 8"},
        {"{'vertices': " CUBE_VERTICES ", 'faces': [[0,1,-2]]}",
         "faces[0]: expected a whole number"},
        {"{'vertices': " CUBE_VERTICES ", 'faces': [[0,1]]}", "3 or more indices"},
        {"{'vertices': " CUBE_VERTICES ", 'faces': [[0,1,2],[2,1,0]]}", "has no volume"},
        {"{'vertices': " CUBE_VERTICES "}", "needs faces"},
        {"{'vertices': [[0,0],[1,1],[2,2]]}", "has no area"},
        {"{'vertices': [[0,0],[9,1],[9,0],[0,2]]}", "crosses itself"},
        {"{'vertices': [[0,0],[4,0],[0,3],[1,3]]}", "crosses itself"},
        {"{'vertices': [[0,0],[1,1,1]]}", "vertices[1]: it has 3 coordinates"},
        {"{'vertices': []}", "3 or more vertices"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        refused(400, "invalid", cases[i][1], "POST", path, cases[i][0]);
    }
    call(200, "GET", "/v1/worlds", NULL);
    require_members("{'worlds': []}");
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, the_hull_has_corners_only);
    tcase_add_test(tests, what_has_no_hull);
    tcase_add_test(tests, answers_survive_a_kill);
    tcase_add_test(tests, a_first_write_with_ids_can_return_a_hull_fit);
    tcase_add_loop_test(tests, a_long_build_holds_up_nobody_else, 0, 2);
    tcase_add_test(tests, merges_over_hulls);
    tcase_add_test(tests, a_turned_cube_gets_its_own_box_everywhere);
    tcase_add_test(tests, meshes_and_polygons);
    tcase_add_test(tests, what_a_mesh_needed_for_a_volume_is_a_warning);
}
