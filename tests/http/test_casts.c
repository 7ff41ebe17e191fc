/* Casts, and the options of queries, over HTTP. Every answer here has a closed form. */
#include "http/crowd.h"

enum { TEXT_SIZE = 512 };

/* A distance may be off by 1e-8 of a shape's size, which moves a contact on a curved
 * surface somewhat further. */
static const double TOLERANCE = 1e-5;

/* Along x stand a ball, a slab, a mesh of two faces, and two beads with the ids 7 and 8. */
static void post_range(void) {
    call(201, "PUT", "/v1/meshes/screen",
         "{'vertices': [[0,-9,-9], [0,-9,9], [0,0,-9], [0,0,9], [0,9,-9], [0,9,9]],"
         " 'faces': [[0,1,3,2], [2,3,5,4]]}");
    call(201, "POST", "/v1/sets/beads/points", "{'ids': [7, 8], 'points': [[0,0,0], [0,3,0]]}");
    call(200, "POST", "/v1/bodies",
         "{'bodies': [{'id': 1, 'radius': 5, 'position': [10, 0]},"
         " {'id': 2, 'half_extents': [1, 9, 9], 'position': [20, 0]},"
         " {'id': 3, 'mesh': 'screen', 'position': [30, 0]},"
         " {'id': 4, 'set': 'beads', 'shape': 'points', 'radius': 0.5, 'position': [40, 0]}]}");
}

/* As json_equal, but numbers need only be close. */
static bool is_close(json_t *got, json_t *expected) {
    if (got == NULL || json_typeof(got) != json_typeof(expected)) {
        return false;
    }
    bool close = fabs(json_number_value(got) - json_number_value(expected)) <= TOLERANCE &&
                 json_array_size(got) == json_array_size(expected) &&
                 json_object_size(got) == json_object_size(expected);
    for (size_t i = 0; close && i < json_array_size(expected); i++) {
        close = is_close(json_array_get(got, i), json_array_get(expected, i));
    }
    for (void *at = json_object_iter(expected); close && at != NULL;
         at = json_object_iter_next(expected, at)) {
        close =
            is_close(json_object_get(got, json_object_iter_key(at)), json_object_iter_value(at));
    }
    return close;
}

/* Requires that a result of the last reply has these members, and no others. */
static void require_result(size_t index, const char *members) {
    char *text = with_double_quotes(members);
    json_t *expected = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
    json_t *got = json_array_get(json_object_get(client_json(&http), "results"), index);
    REQUIRE(expected != NULL && is_close(got, expected), "results[%zu] is %.600s, not %s", index,
            json_dumps(got, JSON_COMPACT), text);
    json_decref(expected);
    free(text);
}

static void require_answer(const char *path, const char *query, const char *members) {
    char body[2 * TEXT_SIZE];
    (void)snprintf(body, sizeof body, "{'queries': [%s]}", query);
    call(200, "POST", path, body);
    require_result(0, members);
}

#define FIRST "'limit': 1, 'details': true"
/* The point of the ball that makes a 3-4-5 triangle with its centre. */
#define ON_THE_BALL                                                                                \
    "'ids': [1], 'points': [[6, 3, 0]], 'normals': [[-0.8, 0.6, 0]], 'parts': [null]"

static const char *const ANSWERS[][2] = {
    {"{'ray': {'origin': [0, 3], 'direction': [2, 0]}}",
     "{'ids': [1, 2, 3, 4], 'distances': [6, 19, 30, 39.5]}"},
    {"{'details': true, 'ray': {'origin': [0, 3], 'direction': [2, 0]}}",
     "{'ids': [1, 2, 3, 4], 'distances': [6, 19, 30, 39.5], 'parts': [null, null, 1, 8],"
     " 'points': [[6, 3, 0], [19, 3, 0], [30, 3, 0], [39.5, 3, 0]],"
     " 'normals': [[-0.8, 0.6, 0], [-1, 0, 0], [-1, 0, 0], [-1, 0, 0]]}"},
    {"{'ignore': [99, 1, 1], 'limit': 2, 'ray': {'origin': [0, 3], 'direction': [2, 0]}}",
     "{'ids': [2, 3], 'distances': [19, 30]}"},
    {"{'ray': {'origin': [0, -3], 'direction': [2, 0]}, 'limit': 9007199254740991, 'ignore': [], "
     "'details': false}",
     "{'ids': [1, 2, 3], 'distances': [6, 19, 30]}"},
    {"{'ray': {'origin': [0, 50], 'direction': [2, 0]}, " FIRST "}",
     "{'ids': [], 'distances': [], 'points': [], 'normals': [], 'parts': []}"},
    {"{'ray': {'origin': [9, 0], 'direction': [1, 0]}, " FIRST "}",
     "{'ids': [1], 'distances': [0], 'points': [[9, 0, 0]], 'normals': [[0, 0, 0]],"
     " 'parts': [null]}"},
    {"{'cast': {'origin': [0, 3], 'direction': [2, 0], 'radius': 0}, " FIRST "}",
     "{'distances': [6], " ON_THE_BALL "}"},
    {"{'cast': {'origin': [0, 6], 'direction': [2, 0], 'radius': 5}, " FIRST "}",
     "{'distances': [2], " ON_THE_BALL "}"},
    {"{'cast': {'origin': [0, 5.6], 'direction': [2, 0], 'half_height': 2, 'radius': 1}, " FIRST
     "}",
     "{'distances': [5.2], " ON_THE_BALL "}"},
    {"{'cast': {'origin': [0, 3.6], 'direction': [2, 0], 'radius': 1, 'half_height': 2, "
     "'rotation': [0, 0, 1, 1]}, " FIRST "}",
     "{'distances': [3.2], " ON_THE_BALL "}"},
    {"{'cast': {'origin': [0, 4], 'direction': [2, 0], 'half_extents': [1, 1, 1]}, " FIRST "}",
     "{'distances': [5], " ON_THE_BALL "}"},
    {"{'cast': {'origin': [0, 0], 'direction': [2, 0], 'half_extents': [1, 2], 'rotation': [0, 0, "
     "1, 1]}}",
     "{'ids': [1, 2, 3, 4], 'distances': [3, 17, 28, 37.5]}"},
    {"{'cast': {'origin': [0, 0], 'direction': [2, 0], 'radius': 1, 'max_distance': 28.9}}",
     "{'ids': [1, 2], 'distances': [4, 18]}"},
    {"{'nearest': {'point': [0, 0]}, 'ignore': [1]}", "{'ids': [2], 'distances': [19]}"},
    {"{'sphere': {'center': [0, 0], 'radius': 35}, 'ignore': [2], 'details': false}",
     "{'ids': [1, 3]}"},
    {"{'box': {'center': [0, 0], 'half_extents': [35, 1]}, 'ignore': [3]}", "{'ids': [1, 2]}"},
    {"{'planes': [[1, 0, 0, -16]], 'ignore': [4]}", "{'ids': [2, 3]}"}};

/* All go in one request, so each query also has to find its own planes and ignored ids. */
START_TEST(closed_forms_in_a_batch_and_in_a_tick) {
    char body[LENGTH(ANSWERS) * TEXT_SIZE];
    char *end = stpcpy(body, "{'queries': [");
    for (size_t i = 0; i < LENGTH(ANSWERS); i++) {
        end = stpcpy(stpcpy(end, ANSWERS[i][0]), i + 1 < LENGTH(ANSWERS) ? "," : "]}");
    }
    post_range();
    call(200, "POST", _i == 0 ? "/v1/query" : "/v1/tick", body);
    for (size_t i = 0; i < LENGTH(ANSWERS); i++) {
        require_result(i, ANSWERS[i][1]);
    }
}
END_TEST

/* At tick t, the ball's near side is at x = 10 t. */
START_TEST(a_query_that_clamps_says_which_tick_it_saw) {
    static const char *const cases[][2] = {
        {"'at_tick': -7, 'clamp': true", "{'ids': [1], 'distances': [29], 'at_tick': 3}"},
        {"'at_tick': 3.25, 'clamp': true", "{'ids': [1], 'distances': [31.5], 'at_tick': 3.25}"},
        {"'at_tick': 99, 'clamp': true", "{'ids': [1], 'distances': [49], 'at_tick': 5}"},
        {"'clamp': true", "{'ids': [1], 'distances': [49], 'at_tick': 5}"},
        {"'at_tick': 4, 'clamp': false", "{'ids': [1], 'distances': [39]}"}};
    char text[TEXT_SIZE];
    server.flags[0] = "--history=3";
    restart(SIGTERM);
    call(200, "POST", "/v1/bodies", "{'id': 1, 'radius': 2}");
    require_answer("/v1/query", "{'planes': [[1, 0, 0, 0]], 'at_tick': 4, 'clamp': true}",
                   "{'ids': [1], 'at_tick': 0}");
    for (int tick = 1; tick <= 5; tick++) {
        (void)snprintf(text, sizeof text, "{'poses': [{'id': 1, 'position': [%d, 0]}]}",
                       10 * tick + 2);
        call(200, "POST", "/v1/tick", text);
    }
    for (size_t i = 0; i < LENGTH(cases); i++) {
        (void)snprintf(text, sizeof text,
                       "{%s, 'cast': {'origin': [0, 0], 'direction': [2, 0], 'radius': 1}}",
                       cases[i][0]);
        require_answer("/v1/query", text, cases[i][1]);
    }
    require_answer("/v1/tick", "{'nearest': {'point': [0, 0]}, 'at_tick': 0, 'clamp': true}",
                   "{'ids': [1], 'distances': [40], 'at_tick': 4}");
}
END_TEST

START_TEST(a_bad_query_names_its_fields_and_stops_its_tick) {
    static const char *const cases[][2] = {
        {"'cast': {'origin': [0, 0], 'direction': [2, 0]}",
         "exactly one of \"radius\" and \"half_extents\""},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'radius': 1, 'half_extents': [1, 1]}",
         "exactly one of \"radius\" and \"half_extents\""},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'half_height': 1}",
         "\"half_height\" is for a capsule"},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'half_height': 1, 'half_extents': [1, "
         "1]}",
         "needs \"radius\""},
        {"'cast': {'origin': [0, 0], 'radius': 1}", "cast: \"direction\" is missing"},
        {"'cast': {'origin': [0, 0], 'direction': [0, 0], 'radius': 1}", "cast.direction"},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'radius': 1, 'max_distance': -1}",
         "cast.max_distance"},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'radius': -1}", "cast.radius"},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'radius': 1e31}", "cast.radius"},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'radius': 1, 'half_height': -1}",
         "cast.half_height"},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'half_extents': [1, -1]}",
         "cast.half_extents"},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'half_extents': [1, 1], 'rotation': [0, "
         "0, 0, 0]}",
         "cast.rotation"},
        {"'cast': {'origin': [0, 0], 'direction': [2, 0], 'radius': 1}, 'ray': {'origin': [0, 0], "
         "'direction': [2, 0]}",
         "of ray, cast,"},
        {"'ray': {'origin': [0, 0], 'direction': [2, 0], 'radius': 1}", "radius"},
        {"'ray': {'origin': [0, 0], 'direction': [2, 0]}, 'limit': 0",
         "\"limit\" must be at least 1"},
        {"'ray': {'origin': [0, 0], 'direction': [2, 0]}, 'limit': -1", "limit: expected"},
        {"'ray': {'origin': [0, 0], 'direction': [2, 0]}, 'details': 1", "details: expected"},
        {"'ray': {'origin': [0, 0], 'direction': [2, 0]}, 'clamp': 'yes'", "clamp: expected"},
        {"'ray': {'origin': [0, 0], 'direction': [2, 0]}, 'ignore': 1",
         "ignore: expected an array"},
        {"'ray': {'origin': [0, 0], 'direction': [2, 0]}, 'ignore': [1, -2]",
         "ignore[1]: expected"},
        {"'limit': 1, 'nearest': {'point': [0, 0]}",
         "\"limit\" is only for \"ray\" and \"cast\", not for \"nearest\""},
        {"'planes': [[1, 0, 0, 0]], 'details': true",
         "\"details\" is only for \"ray\" and \"cast\", not for \"planes\""}};
    for (size_t i = 0; i < 2 * LENGTH(cases); i++) {
        char body[TEXT_SIZE];
        (void)snprintf(body, sizeof body, "{'queries': [{'planes': [[1, 0, 0, 0]]}, {%s}]}",
                       cases[i / 2][0]);
        refused(400, "invalid", cases[i / 2][1], "POST", i % 2 == 0 ? "/v1/query" : "/v1/tick",
                body);
        REQUIRE(strstr(http.body, "queries[1]") != NULL, "no place in %s", http.body);
    }
    call(200, "POST", "/v1/tick", NULL);
    require_members("{'tick': 1}");
}
END_TEST

/* A ray along a row of cubes that ignores the first so many. The caller frees it. */
static char *ray_that_ignores(size_t count) {
    char *body = must_allocate(TEXT_SIZE + 8 * count, 1);
    char *end =
        stpcpy(body, "{'queries': [{'ray': {'origin': [0, 0], 'direction': [2, 0]}, 'ignore': [");
    for (size_t id = count; id-- > 0;) {
        end += sprintf(end, "%zu%s", id, id > 0 ? "," : "]}]}");
    }
    return body;
}

START_TEST(a_query_ignores_at_most_ten_thousand_bodies) {
    char *most = ray_that_ignores(EB_MAX_IGNORED);
    char *too_many = ray_that_ignores(EB_MAX_IGNORED + 1);
    ck_assert_int_eq(post_row(&http, "default", EB_MAX_IGNORED + 1, 2), 200);
    call(200, "POST", "/v1/query", most);
    require_result(0, "{'ids': [10000], 'distances': [19999.5]}");
    refused(413, "too_large", "queries[0]: ignore: the list takes at most 10000", "POST",
            "/v1/query", too_many);
    free(most);
    free(too_many);
}
END_TEST

/* From so far away all cubes of a row tie, so each nearest query tests them all. That makes the
 * batch long enough to be answered from a snapshot. Each cast between them starts in its own cube,
 * which it ignores, and meets the next one where that stood at the first tick. */
START_TEST(a_long_batch_gets_the_same_answers_from_a_snapshot) {
    enum { CUBES = 4000, CASTS = 300 };
    char *body = must_allocate(CASTS + 1, TEXT_SIZE);
    char *end = stpcpy(body, "{'queries': [");
    for (size_t i = 0; i < CASTS; i++) {
        end += sprintf(end,
                       "{'nearest': {'point': [0, 1e12]}}, {'cast': {'origin': [%zu, 0],"
                       " 'direction': [1, 0], 'radius': 0.25}, 'ignore': [%zu], 'at_tick': 0,"
                       " 'clamp': true, " FIRST "},",
                       2 * i, i);
    }
    (void)stpcpy(end, "{'ray': {'origin': [0, 3, 5], 'direction': [0, 0, -1]}, " FIRST "}]}");
    post_row(&http, "default", CUBES, 2);
    call(201, "POST", "/v1/sets/beads/points", "{'ids': [7, 8], 'points': [[0,2,0], [0,3,0]]}");
    call(200, "POST", "/v1/bodies", "{'id': 9000, 'set': 'beads', 'shape': 'points', 'radius': 1}");
    tick_row(&http, "default", CUBES, 2, 0);
    tick_row(&http, "default", CUBES, 2, 50);
    call(200, "POST", "/v1/query", body);
    for (size_t i = 0; i < CASTS; i++) {
        char members[TEXT_SIZE];
        (void)snprintf(members, sizeof members,
                       "{'ids': [%zu], 'distances': [1.25], 'points': [[%zu.5, 0, 0]],"
                       " 'normals': [[-1, 0, 0]], 'parts': [null], 'at_tick': 1}",
                       i + 1, 2 * i + 1);
        require_result(2 * i + 1, members);
    }
    require_result((size_t)2 * CASTS, "{'ids': [9000], 'distances': [4], 'points': [[0, 3, 1]],"
                                      " 'normals': [[0, 0, 1]], 'parts': [8]}");
    free(body);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_loop_test(tests, closed_forms_in_a_batch_and_in_a_tick, 0, 2);
    tcase_add_test(tests, a_query_that_clamps_says_which_tick_it_saw);
    tcase_add_test(tests, a_bad_query_names_its_fields_and_stops_its_tick);
    tcase_add_test(tests, a_query_ignores_at_most_ten_thousand_bodies);
    tcase_add_test(tests, a_long_batch_gets_the_same_answers_from_a_snapshot);
}
