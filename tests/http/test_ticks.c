/* Ticks and queries over HTTP. The library's tests hold their geometry to brute force. */
#include <pthread.h>
#include <unistd.h>

#include "http/crowd.h"

static void post_three(void) {
    call(200, "POST", "/v1/bodies",
         "{'bodies': [{'id': 5, 'half_extents': [1, 1, 1], 'view': {'range': 10, 'leave_range': "
         "12}},"
         " {'id': 2, 'half_extents': [1, 1, 1], 'position': [2, 0, 0], 'layer': 2},"
         " {'id': 9, 'half_extents': [1, 1, 1], 'position': [50, 0, 0]}]}");
}

START_TEST(json_ticks) {
    post_three();
    call(200, "POST", "/v1/tick?after_tick=0", NULL);
    require_members(
        "{'tick': 1, 'pairs': [[2, 5]], 'began': [[2, 5]], 'ended': [], 'entered': [[5, 2]],"
        " 'left': [], 'results': []}");
    refused(412, "version_mismatch", "last tick was 1", "POST", "/v1/tick?after_tick=0", "{}");
    json_t *reply = call(200, "POST", "/v1/tick?pairs=false&ignore_missing=true",
                         "{'swept': true, 'poses': [{'id': 77}, {'id': 9, 'position': [-50, 0]}],"
                         " 'queries': [{'nearest': {'point': [-60, 0]}}]}");
    ck_assert(json_object_get(reply, "pairs") == NULL);
    require_members("{'began': [[2, 9], [5, 9]], 'results': [{'ids': [9], 'distances': [9]}]}");
    call(200, "POST", "/v1/tick",
         "{'swept': true, 'poses': [{'id': 9, 'position': [50, 0], 'teleport': true}]}");
    require_members("{'pairs': [[2, 5]], 'ended': [[2, 9], [5, 9]]}");
    call(204, "DELETE", "/v1/bodies/2", NULL);
    call(200, "GET", "/v1/pairs", NULL);
    require_members("{'tick': 3, 'pairs': [[2, 5]], 'visible': [[5, 2]]}");
    call(200, "POST", "/v1/tick", "{}");
    require_members("{'tick': 4, 'pairs': [], 'ended': [[2, 5]], 'left': [[5, 2]]}");
}
END_TEST

static long send_binary(const char *path, const void *poses, size_t size, const char *accept) {
    client_add_header(&http, "Content-Type: Application/Octet-Stream; x=1");
    client_add_header(&http, accept);
    return client_send(&http, "POST", path, poses, size);
}

START_TEST(binary_ticks) {
    static const char binary[] = "Accept: application/json;q=0.5, application/octet-stream";
    post_three();
    eb_pose pose = {9, {-50, 0, 0}, {0, 0, 0, 2}};
    const uint64_t swept[] = {1, 3, 3, 0, 1, 0, 2, 5, 2, 9, 5, 9, 2, 5, 2, 9, 5, 9, 5, 2};
    ck_assert_int_eq(send_binary("/v1/tick?swept=true", &pose, sizeof pose, binary), 200);
    ck_assert(http.size == sizeof swept && memcmp(http.body, swept, sizeof swept) == 0);
    ck_assert_str_eq(client_header(&http, "Content-Type"), "application/octet-stream");
    pose = (eb_pose){9 | EB_POSE_TELEPORT, {50, 0, 0}, {0, 0, 0, 1}};
    const uint64_t jumped[] = {2, 0, 0, 2, 0, 0, 2, 9, 5, 9};
    send_binary("/v1/tick?swept=true&pairs=false", &pose, sizeof pose, binary);
    ck_assert(http.size == sizeof jumped && memcmp(http.body, jumped, sizeof jumped) == 0);
    send_binary("/v1/tick", "", 0, "Accept: application/json, application/octet-stream");
    require_members("{'tick': 3, 'pairs': [[2, 5]]}");

    const eb_pose bad[] = {{9, {0, NAN, 0}, {0, 0, 0, 1}},
                           {9, {0}, {0, INFINITY, 0, 1}},
                           {9, {0}, {0}},
                           {9 | EB_POSE_SAME_ROTATION, {0}, {0, 0, 0, 1}}};
    for (size_t i = 0; i < LENGTH(bad); i++) {
        ck_assert_int_eq(send_binary("/v1/tick", &bad[i], sizeof pose, binary), 400);
        ck_assert(strstr(http.body, "poses[0]") != NULL);
    }
    ck_assert_int_eq(send_binary("/v1/tick", &pose, sizeof pose - 1, binary), 400);
    ck_assert_int_eq(client_send(&http, "POST", "/v1/tick", &pose, sizeof pose), 400);
    ck_assert(strstr(http.body, "needs Content-Type") != NULL);
    client_add_header(&http, binary);
    refused(400, "invalid", "JSON reply", "POST", "/v1/tick",
            "{'queries': [{'planes': [[1, 0, 0, 0]]}]}");
    call(200, "GET", "/v1/pairs", NULL);
    require_members("{'tick': 3}");
}
END_TEST

START_TEST(a_bad_tick_does_not_happen) {
    static const char *const cases[][2] = {
        {"{'id': 2, 'rotation': [0, 0, 0, 0]}]", "poses[1] (id 2): rotation must not be zero"},
        {"{'id': 2, 'position': [1e999, 0]}]", "poses[1]: position: expected a coordinate"},
        {"{'id': 2, 'position': [NaN, 0]}]", "expected a number, found 'NaN'"},
        {"{'id': 9}]", "poses[1] (id 9): an id is listed twice"},
        {"{'position': [0, 0]}]", "\"id\" is missing"},
        {"{'id': 2}], 'queries': [{}]", "queries[0]: a query needs exactly one"},
        {"{'id': 2}], 'queries': [{'ray': {'origin': [0, 0], 'direction': [0, 0]}}]",
         "ray.direction must not"},
        {"{'id': 2}], 'queries': [{'sphere': {'center': [0, 0]}}]",
         "sphere: \"radius\" is missing"},
        {"{'id': 2}], 'queries': [{'sphere': {'center': [0, 0], 'radius': -1}}]", "sphere.radius"},
        {"{'id': 2}], 'queries': [{'nearest': {'point': [0, 0], 'k': 0}}]", "nearest.k"},
        {"{'id': 2}], 'queries': [{'planes': []}]", "1 to 64 planes"},
        {"{'id': 2}], 'queries': [{'planes': [[1, 0, 0]]}]",
         "queries[0]: planes[0]: expected an array of 4"},
        {"{'id': 2}], 'queries': [{'planes': [[1, 0, 0, 0]], 'at_tick': 2}]", "from 1 to 1"}};
    post_three();
    for (size_t i = 0; i < LENGTH(cases); i++) {
        char body[256];
        (void)snprintf(body, sizeof body, "{'poses': [{'id': 9, 'position': [0, 0]}, %s}",
                       cases[i][0]);
        refused(400, "invalid", cases[i][1], "POST", "/v1/tick", body);
    }
    call(200, "POST", "/v1/tick", NULL);
    require_members("{'tick': 1, 'pairs': [[2, 5]]}");
    refused(404, "not_found", "poses[0] (id 1)", "POST", "/v1/worlds/w/tick",
            "{'poses': [{'id': 1}]}");
    call(200, "POST", "/v1/worlds/w/query", "{'queries': [{'nearest': {'point': [0, 0]}}]}");
    require_members("{'tick': 0, 'results': [{'ids': [], 'distances': []}]}");
    ck_assert_uint_eq(
        json_array_size(json_object_get(call(200, "GET", "/v1/worlds", NULL), "worlds")), 1);
}
END_TEST

START_TEST(queries_now_and_in_the_history) {
    server.flags[0] = "--history=3";
    restart(SIGTERM);
    post_three();
    const char *past =
        "{'queries': [{'ray': {'origin': [20, 0], 'direction': [3, 0]}, 'at_tick': 1.5}]}";
    refused(400, "invalid", "no tick since", "POST", "/v1/query", past);
    call(200, "POST", "/v1/tick", NULL);
    call(200, "POST", "/v1/tick", "{'poses': [{'id': 9, 'position': [60, 0]}]}");
    call(200, "POST", "/v1/tick", NULL);
    call(200, "POST", "/v1/query", past);
    require_members("{'tick': 3, 'results': [{'ids': [9], 'distances': [34]}]}");
    call(200, "POST", "/v1/tick", NULL);
    refused(400, "invalid", "from 2 to 4", "POST", "/v1/query", past);
    call(200, "POST", "/v1/query",
         "{'queries': [{'planes': [[1, 0, 0, -2], [-2, 0, 0, 200]]}, {'mask': 1, 'planes': [[-1, "
         "0, 0, 4]]},"
         " {'box': {'center': [1, 0, 0], 'half_extents': [0, 90, 0], 'rotation': [0, 0, 1, 1]}},"
         " {'nearest': {'point': [1, 0, 0], 'k': 2}},"
         " {'ray': {'origin': [0, 0], 'direction': [1, 0], 'max_distance': 58}}]}");
    require_members(
        "{'results': [{'ids': [2, 9]}, {'ids': [5]}, {'ids': [2, 5, 9]},"
        " {'ids': [2, 5], 'distances': [0, 0]}, {'ids': [5, 2], 'distances': [0, 1]}]}");
}
END_TEST

START_TEST(a_pile_is_refused) {
    ck_assert_int_eq(post_row(&http, "default", 100000, 0), 200);
    refused(413, "too_large", "too many bodies overlap: one request gives at most 2000000", "POST",
            "/v1/tick", NULL);
    tick_row(&http, "default", 100000, 1, 0);
    ck_assert(reply_word(&http, 0) == 1 && reply_word(&http, 1) == 99999);
}
END_TEST

/* The work is too much for an event loop, which the server cannot know beforehand. */
START_TEST(a_tick_that_proves_slow_happens_once) {
    post_row(&http, "default", 400, 2);
    for (uint64_t tick = 1; tick <= 4; tick++) {
        tick_row(&http, "default", 400, tick % 2 == 0 ? 0 : 2, 0);
        ck_assert(reply_word(&http, 0) == tick &&
                  reply_word(&http, 2) == (tick % 2 == 0 ? 200 * 399 : 0));
    }
}
END_TEST

enum { CLIENTS = 12, ROUNDS = 60 };

/* Ticks its world, reshapes a set in it, and adds and deletes a body of that set. */
static void *play(void *context) {
    size_t number = *(size_t *)context;
    const char *world = number % 2 == 0 ? "a" : "b";
    char paths[3][64];
    char body[64];
    client own;
    client_open(&own, server.port);
    (void)snprintf(paths[0], sizeof *paths, "/v1/worlds/%s/sets/s/points", world);
    (void)snprintf(paths[1], sizeof *paths, "/v1/worlds/%s/bodies", world);
    (void)snprintf(paths[2], sizeof *paths, "/v1/worlds/%s/bodies/%zu", world, 1000 + number);
    (void)snprintf(body, sizeof body, "{\"id\":%zu,\"set\":\"s\",\"mask\":0}", 1000 + number);
    size_t good = 0;
    for (int round = 0; round < ROUNDS; round++) {
        good += client_send(&own, "POST", paths[0], "[[1,2,3]]", 9) / 100 == 2 &&
                client_send(&own, "POST", paths[1], body, strlen(body)) == 200 &&
                tick_row(&own, world, 200, 1, round) == 200 && reply_word(&own, 1) == 199 &&
                client_send(&own, "DELETE", paths[2], NULL, 0) == 204;
    }
    client_close(&own);
    *(size_t *)context = good;
    return NULL;
}

START_TEST(many_clients_in_two_worlds) {
    pthread_t threads[CLIENTS];
    size_t slots[CLIENTS];
    post_row(&http, "a", 200, 1);
    post_row(&http, "b", 200, 1);
    for (size_t i = 0; i < CLIENTS; i++) {
        slots[i] = i;
        ck_assert_int_eq(pthread_create(&threads[i], NULL, play, &slots[i]), 0);
    }
    for (size_t i = 0; i < CLIENTS; i++) {
        pthread_join(threads[i], NULL);
        ck_assert_uint_eq(slots[i], ROUNDS);
    }
    ck_assert(number_in(call(200, "GET", "/v1/worlds/a/pairs", NULL), "tick") ==
              ROUNDS * CLIENTS / 2.0);
    call(204, "DELETE", "/v1/worlds/a/sets/s", NULL);
    call(204, "DELETE", "/v1/worlds/b", NULL);
    restart(SIGKILL);
    call(200, "GET", "/v1/worlds", NULL);
    require_members(
        "{'worlds': [{'name': 'a', 'sets': 0, 'points': 0, 'bodies': 200, 'meshes': 0}]}");
}
END_TEST

START_TEST(a_unix_socket) {
    char flag[CHILD_PATH_SIZE];
    int code = 0;
    (void)snprintf(flag, sizeof flag, "--listen=unix:%s/socket", server.folder);
    const char *path = strchr(flag, ':') + 1;
    server.flags[0] = flag;
    for (int round = 0; round < 2; round++) {
        restart(SIGKILL); /* the second time, past the socket that this leaves */
        http.socket_path = path;
        post_row(&http, "default", 3000, 1);
        tick_row(&http, "default", 3000, 1, 5);
        ck_assert_uint_eq(reply_word(&http, 1), 2999);
    }
    child second = server;
    second.flags[1] = "--db=:memory:";
    ck_assert(!child_start(&second, &code) && code == 1);
    call(200, "GET", "/healthz", NULL);
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    ck_assert(access(path, F_OK) != 0);
    ck_assert(rename(server.db, path) == 0 && !child_start(&second, &code) &&
              access(path, F_OK) == 0);
}
END_TEST

static void require_story(const char *command) {
    static const char story[] = "tick 4: Ann slides along the level at (4.69, 1.01, 9.49)\n"
                                "tick 5: Ann slides along the level at (5.00, 1.01, 9.49)\n"
                                "tick 6: Ann slides along the level at (5.50, 1.01, 9.49)\n"
                                "tick 7: Ann fires a rocket\n"
                                "tick 8: the rocket hits the fence at (11.80, 1.01, 9.50)\n"
                                "tick 8: the fence loses 25 points\n"
                                "tick 10: Ann fires a rocket\n"
                                "tick 13: the rocket hits Bob at (16.51, 1.01, 9.48)\n"
                                "tick 17: Bob's shot, judged at tick 17, hits nothing\n"
                                "tick 17: Bob's shot, judged at tick 13.5, hits Ann\n";
    char output[sizeof story + 256] = "";
    FILE *pipe = popen(command, "r"); // NOLINT(cert-env33-c): our own examples, as a user runs them
    ck_assert(pipe != NULL && fread(output, 1, sizeof output - 1, pipe) > 0 && pclose(pipe) == 0);
    ck_assert_str_eq(output, story);
}

START_TEST(both_example_game_loops_tell_the_same_story) {
    char command[CHILD_PATH_SIZE];
    (void)snprintf(command, sizeof command, "python3 '%s/api/examples/game_loop.py' 127.0.0.1:%d",
                   SOURCE_DIR, server.port);
    require_story(command);
    require_story("'" GAME_LOOP_PATH "'");
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, json_ticks);
    tcase_add_test(tests, binary_ticks);
    tcase_add_test(tests, a_bad_tick_does_not_happen);
    tcase_add_test(tests, queries_now_and_in_the_history);
    tcase_add_test(tests, a_pile_is_refused);
    tcase_add_test(tests, a_tick_that_proves_slow_happens_once);
    tcase_add_test(tests, many_clients_in_two_worlds);
    add_file_test(tests, a_unix_socket);
    tcase_add_test(tests, both_example_game_loops_tell_the_same_story);
}
