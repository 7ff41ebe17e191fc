/* Bodies, poses and tick numbers across restarts, and on a disk that is full. */
#include <time.h>

#include "http/crowd.h"
#include "http/database.h"

static long sql_number(const char *text) {
    return strtol(sql(text), NULL, 10);
}

/* Waits until the SQL query's number has reached this value. */
static void await_number(const char *query, long least) {
    while (sql_number(query) < least) {
        nanosleep(&(struct timespec){0, 10000000}, NULL);
    }
}

static double y_of(const char *path) {
    double *position = numbers_in(call(200, "GET", path, NULL), "position", 3);
    double y = position[1];
    free(position);
    return y;
}

START_TEST(poses_are_saved_soon_and_at_a_clean_stop) {
    post_row(&http, "default", 50, 1);
    tick_row(&http, "default", 50, 1, 7);
    await_number("SELECT log_end FROM scenes", 2);
    tick_row(&http, "default", 0, 1, 0);
    uint64_t tick = reply_word(&http, 0);
    for (int round = 0; round < 3; round++) {
        restart(SIGKILL);
        ck_assert(y_of("/v1/bodies/49") == 7);
        call(200, "GET", "/v1/pairs", NULL);
        require_members("{'pairs': []}");
        tick_row(&http, "default", 0, 1, 0);
        ck_assert(reply_word(&http, 0) > tick && reply_word(&http, 2) == 49);
        tick = reply_word(&http, 0);
    }
    tick_row(&http, "default", 50, 1, 8);
    call(200, "POST", "/v1/bodies", "{'id': 3, 'half_extents': [1, 1], 'position': [0, 9]}");
    call(204, "DELETE", "/v1/bodies/4", NULL);
    char *before = fetch("/v1/bodies");
    restart(SIGTERM);
    call(200, "GET", "/v1/bodies", NULL);
    ck_assert_str_eq(http.body, before);
    free(before);
}
END_TEST

START_TEST(a_world_of_nothing_but_ticks_keeps_their_number) {
    call(200, "POST", "/v1/tick", NULL);
    restart(SIGKILL);
    ck_assert(number_in(call(200, "POST", "/v1/tick", NULL), "tick") > 1);
    call(204, "DELETE", "/v1/worlds/default", NULL);
    restart(SIGKILL);
    ck_assert(number_in(call(200, "POST", "/v1/tick", NULL), "tick") == 1);
}
END_TEST

START_TEST(the_log_follows_the_live_bodies) {
    enum { COUNT = 20000, BODY_BYTES = 144 };
    for (int round = 0; round < 6; round++) {
        post_row(&http, "default", COUNT, 2 + round);
    }
    char *before = fetch("/v1/bodies?limit=1000000");
    restart(SIGTERM);
    ck_assert_int_lt(sql_number("SELECT sum(length(bytes)) FROM records"), 4L * COUNT * BODY_BYTES);
    call(200, "GET", "/v1/bodies?limit=1000000", NULL);
    ck_assert(strcmp(http.body, before) == 0);
    call(204, "DELETE", "/v1/worlds/default", NULL);
    restart(SIGTERM);
    ck_assert_int_eq(sql_number("SELECT count(*) FROM records"), 0);
    free(before);
}
END_TEST

START_TEST(a_full_disk_refuses_bodies_and_stops_no_tick) {
    server.max_file_size = 3 << 20;
    restart(SIGTERM);
    call(201, "POST", "/v1/sets/a/points", BRICK);
    call(200, "POST", "/v1/bodies", "{'id': 1000000, 'set': 'a', 'position': [0, -50]}");
    post_row(&http, "default", 100, 1);
    tick_row(&http, "default", 100, 1, 3);
    ck_assert_int_eq(post_row(&http, "default", 60000, 2), 507);
    ck_assert_int_eq(post_row(&http, "new", 60000, 2), 507);
    ck_assert(y_of("/v1/bodies/99") == 3);

    /* Nor does a body follow points that were refused. */
    enum { TOO_MANY = 400000 };
    double *points = must_allocate(TOO_MANY, 3 * sizeof(double));
    points[1] = 1000;
    ck_assert_int_eq(
        client_send(&http, "POST", "/v1/sets/a/points?format=f64", points, TOO_MANY * 24UL), 507);
    tick_row(&http, "default", 100, 1, 4);
    ck_assert(reply_word(&http, 0) == 2 && reply_word(&http, 1) == 99 && reply_word(&http, 2) == 0);
    restart(SIGTERM);
    ck_assert(y_of("/v1/bodies/99") == 4);
    call(200, "GET", "/v1/worlds", NULL);
    require_members(
        "{'worlds': [{'name': 'default', 'sets': 1, 'points': 8, 'bodies': 101, 'meshes': 0}]}");
    free(points);
}
END_TEST

START_TEST(damage_is_reported_and_not_served) {
    static const char *const damages[] = {"DELETE FROM sets", "UPDATE scenes SET count = 2",
                                          "UPDATE scenes SET log_end = 2",
                                          "UPDATE scenes SET tick = -1"};
    call(201, "POST", "/v1/sets/a/points", BRICK);
    call(200, "POST", "/v1/bodies", "{'id': 1, 'set': 'a'}");
    child_stop(&server, SIGTERM);
    sql(damages[_i]);
    sql("DELETE FROM records WHERE serial NOT IN (SELECT serial FROM sets UNION SELECT serial FROM "
        "scenes)");
    require_refused_untouched("the bodies of world \"default\": the database is damaged");
}
END_TEST

START_TEST(format_1_takes_bodies) {
    open_fixture("format-1.db");
    call(200, "POST", "/v1/bodies", "{'id': 1, 'set': 'brick'}");
    restart(SIGKILL);
    ck_assert(number_in(json_object_get(call(200, "GET", "/v1/bodies/1", NULL), "box"), "volume") ==
              8);
    ck_assert_str_eq(sql("PRAGMA user_version"), "4");
}
END_TEST

START_TEST(format_2_opens_whole) {
    open_fixture("format-2.db");
    call(200, "GET", "/v1/bodies", NULL);
    require_members("{'bodies': [{'id': 1, 'set': 'brick', 'fit': 'world', 'position': [5, 6, 7], "
                    "'rotation': [0, 0, 1, 0],"
                    " 'scale': 2, 'margin': 0.25, 'layer': 3, 'mask': 5, 'static': false,"
                    " 'view': {'range': 10, 'leave_range': 12, 'mask': 9}},"
                    " {'id': 2, 'half_extents': [1, 2, 3], 'position': [4, 5, 6], 'rotation': [0, "
                    "0, 0, 1], 'scale': 1,"
                    " 'margin': 0, 'layer': 1, 'mask': 4294967295, 'static': true}]}");
    call(200, "POST", "/v1/tick", NULL);
    require_members("{'tick': 100002, 'began': [[1, 2]], 'entered': [[1, 2]]}");
    call(200, "GET", "/v1/sets/brick/box", NULL);
    require_members("{'corners': " BRICK "}");
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, poses_are_saved_soon_and_at_a_clean_stop);
    tcase_add_test(tests, a_world_of_nothing_but_ticks_keeps_their_number);
    tcase_add_test(tests, the_log_follows_the_live_bodies);
    add_file_test(tests, a_full_disk_refuses_bodies_and_stops_no_tick);
    add_file_loop_test(tests, damage_is_reported_and_not_served, 4);
    add_file_test(tests, format_1_takes_bodies);
    add_file_test(tests, format_2_opens_whole);
}
