/* Ticks that add and remove bodies: what they report, what they save, and whom they wait for. */
#include <poll.h>
#include <pthread.h>
#include <unistd.h>

#include "http/database.h"
#include "http/operator.h"
#include "http/raw.h"
#include "http/shapes.h"

static void tick(const char *body) {
    call(200, "POST", "/v1/tick", body);
}

static void await_saved_count(const char *count) {
    while (strcmp(sql("SELECT count FROM scenes"), count) != 0) {
        usleep(10000);
    }
}

START_TEST(a_tick_removes_then_adds_then_moves) {
    tick("{'add': [{'id': 1, 'radius': 1}, {'id': 2, 'radius': 1, 'position': [1.5, 0, 0]}]}");
    require_members("{'tick': 1, 'began': [[1, 2]]}");
    tick("{'poses': [{'id': 2, 'position': [9, 0, 0]}], 'swept': true, 'remove': [1, 2], 'add': ["
         "{'id': 2, 'radius': 1, 'position': [-9, 0, 0]}, {'id': 3, 'half_extents': [1, 1, 1]}]}");
    require_members("{'began': [[2, 3]], 'ended': [[1, 2]]}");
    ck_assert(height_at(9, 0) == 1);
    call(200, "POST", "/v1/tick?ignore_missing=true", "{'remove': [7, 3, 3]}");
    ck_assert_str_eq(body_ids(), "2 ");
    restart(SIGTERM);
    ck_assert(height_at(9, 0) == 1);
    ck_assert_str_eq(body_ids(), "2 ");
}
END_TEST

START_TEST(a_tick_that_fails_changes_nothing) {
    static const struct {
        long status;
        const char *words;
        const char *body;
    } cases[] = {
        {404, "remove[1] (id 7)", "{'remove': [1, 7]}"},
        {400, "remove[1] (id 1)", "{'remove': [1, 1]}"},
        {400, "remove[0]: expected", "{'remove': ['1']}"},
        {400, "add[1] (id 2)", "{'add': [{'id': 2, 'radius': 1}, {'id': 2, 'radius': 1}]}"},
        {400, "add: expected an array", "{'add': {'id': 2, 'radius': 1}}"},
        {404, "add[1] (id 3): world", "{'add': [{'id': 2, 'set': 'a'}, {'id': 3, 'mesh': 'm'}]}"},
        {404, "add[1] (id 3): world", "{'add': [{'id': 2, 'set': 'a'}, {'id': 3, 'set': 'b'}]}"},
        {404, "poses[0] (id 1)",
         "{'remove': [1], 'add': [{'id': 2, 'set': 'a'}], 'poses': [{'id': 1}]}"}};
    call(201, "POST", "/v1/sets/a/points", BRICK);
    tick("{'add': [{'id': 1, 'radius': 1}]}");
    for (size_t i = 0; i < LENGTH(cases); i++) {
        refused(cases[i].status, cases[i].status == 404 ? "not_found" : "invalid", cases[i].words,
                "POST", "/v1/tick", cases[i].body);
    }
    call(404, "POST", "/v1/worlds/w/tick", "{'add': [{'id': 1, 'mesh': 'm'}]}");
    call(400, "POST", "/v1/query", "{'queries': [], 'remove': [1]}");
    call(204, "DELETE", "/v1/sets/a", NULL);
    tick(NULL);
    require_members("{'tick': 2}");
    ck_assert(metric("worlds") == 1);
    restart(SIGTERM);
    ck_assert_str_eq(body_ids(), "1 ");
}
END_TEST

START_TEST(they_are_saved_soon_and_only_if_they_last) {
    tick("{'add': [{'id': 1, 'radius': 1}, {'id': 2, 'radius': 1}]}");
    await_saved_count("2");
    long before = strtol(sql("SELECT sum(length(bytes)) FROM records"), NULL, 10);
    double commits = metric("commits_total");
    for (int id = 10; id < 200; id++) {
        char text[256];
        (void)snprintf(text, sizeof text,
                       "{'remove': [%d], 'add': [{'id': %d, 'radius': 1}],"
                       " 'poses': [{'id': %d, 'position': [5, 5, 5]}]}",
                       id > 10 ? id - 1 : 2, id, id);
        tick(text);
    }
    tick("{'remove': [199]}");
    await_saved_count("1");
    /* A save that comes in between finds one such body, with its pose, and removes one. */
    long most = (long)(metric("commits_total") - commits + 1) * (160 + 80 + 24);
    ck_assert_int_le(strtol(sql("SELECT sum(length(bytes)) FROM records"), NULL, 10) - before,
                     most);
    restart(SIGKILL);
    ck_assert_str_eq(body_ids(), "1 ");
}
END_TEST

START_TEST(a_write_that_conflicts_saves_them_first) {
    static const char *const writes[][4] = {
        {"DELETE", "/v1/meshes/m", NULL, "3 4 "},
        {"DELETE", "/v1/sets/a", NULL, "3 4 "},
        {"DELETE", "/v1/bodies/3", NULL, "4 "},
        {"DELETE", "/v1/bodies/1?ignore_missing=true", NULL, "3 4 "},
        {"POST", "/v1/bodies", "{'id': 2, 'radius': 1}", "2 3 4 "}};
    const char *const *write = writes[_i];
    call(201, "POST", "/v1/sets/a/points", BRICK);
    put_floor(&http, "m", 1, 0);
    tick("{'add': [{'id': 1, 'mesh': 'm'}, {'id': 2, 'set': 'a', 'shape': 'hull'}]}");
    refused(409, "in_use", "", "DELETE", "/v1/meshes/m", NULL);
    refused(409, "in_use", "", "DELETE", "/v1/sets/a", NULL);
    await_saved_count("2");
    tick("{'remove': [1, 2], 'add': [{'id': 3, 'radius': 1}, {'id': 4, 'radius': 1}]}");
    call(write[2] != NULL ? 200 : 204, write[0], write[1], write[2]);
    restart(SIGKILL);
    ck_assert_str_eq(body_ids(), write[3]);
}
END_TEST

/* Keeps all commits waiting, for up to two seconds, until the connection is closed. */
static sqlite3 *stall_commits(void) {
    sqlite3 *db = NULL;
    ck_assert_int_eq(sqlite3_open(server.db, &db), SQLITE_OK);
    sqlite3_busy_timeout(db, 60000);
    ck_assert_int_eq(sqlite3_exec(db, "BEGIN IMMEDIATE", NULL, NULL, NULL), SQLITE_OK);
    return db;
}

/* A request is held up in its commit while a tick changes the same bodies. The tick is answered
 * first, so the request has the last word. */
START_TEST(they_pass_a_commit_of_the_same_bodies) {
    static const char *const races[][4] = {
        {"POST /v1/bodies", "{\"id\":5,\"radius\":2}", "{'add': [{'id': 5, 'mesh': 'm'}]}",
         "1 2 5 "},
        {"POST /v1/bodies", "{\"id\":2,\"radius\":2}", "{'remove': [2]}", "1 2 "},
        {"DELETE /v1/bodies/2?ignore_missing=true", "", "{'remove': [2]}", "1 "},
        {"DELETE /v1/bodies/2", "", "{'add': [{'id': 2, 'set': 'a'}, {'id': 6, 'mesh': 'm'}]}",
         "1 6 "},
        {"POST /v1/bodies/delete?ignore_missing=true", "{\"ids\":[2,5]}",
         "{'add': [{'id': 5, 'set': 'a'}]}", "1 "}};
    const char *const *race = races[_i];
    call(201, "POST", "/v1/sets/a/points", BRICK);
    put_floor(&http, "m", 1, 0);
    call(200, "POST", "/v1/bodies", "{'bodies': [{'id': 1, 'set': 'a'}, {'id': 2, 'mesh': 'm'}]}");
    tick(NULL);
    sqlite3 *stall = stall_commits();
    int raw = begin_request(race[0], race[1]);
    usleep(100000); /* lets the request reach its commit; if it does not, the outcome is the same */
    tick(race[2]);
    ck_assert_int_eq(poll(&(struct pollfd){.fd = raw, .events = POLLIN}, 1, 0), 0);
    sqlite3_close(stall);
    peek_raw(raw, "HTTP/1.1 20");
    close(raw);
    ck_assert_str_eq(body_ids(), race[3]);
    char *before = fetch("/v1/bodies");
    restart(SIGTERM);
    call(200, "GET", "/v1/bodies", NULL);
    ck_assert_str_eq(http.body, before);
    free(before);
}
END_TEST

/* In the rest, clients race and the server is killed. Step n of the game removes the body of step
 * n - WINDOW, adds one with the id FIRST_SHOT + n, and moves body 0 to x = n. */
enum { WINDOW = 8, FIRST_SHOT = 1000, RIVALS = 3 };

typedef struct player {
    pthread_t thread;
    rng random;
    size_t step;
    char complaint[512]; /* about a reply that it did not expect */
} player;

static const char *const FIELDS[] = {"\"radius\":1",
                                     "\"half_extents\":[1,1,1]",
                                     "\"mesh\":\"m\"",
                                     "\"set\":\"s\"",
                                     "\"set\":\"s\",\"shape\":\"hull\"",
                                     "\"set\":\"s\",\"shape\":\"points\",\"radius\":1"};

/* Returns false once the server is gone. */
static bool ask(player *self, client *link, const char *method, const char *path,
                const char *body) {
    long status = client_send(link, method, path, body, strlen(body));
    bool is_about_a_source = (status == 404 || status == 409) && !strstr(link->body, "no body");
    if (status >= 300 && !is_about_a_source) {
        (void)snprintf(self->complaint, sizeof self->complaint, "%s: %.300s", path, link->body);
    }
    return status != 0;
}

/* The game also adds and removes bodies 1 to 3, which it shares with its rivals. */
static void *play(void *context) {
    player *self = context;
    client link;
    char text[512];
    client_open(&link, server.port);
    do {
        size_t step = self->step + 1;
        (void)snprintf(text, sizeof text,
                       "{\"remove\":[%zu,%zu],\"add\":[{\"id\":%zu,\"radius\":1},{\"id\":%zu,%s}],"
                       "\"poses\":[{\"id\":0,\"position\":[%zu,0,0]}]}",
                       FIRST_SHOT + step - WINDOW, 1 + rng_below(&self->random, 3),
                       FIRST_SHOT + step, 1 + rng_below(&self->random, 3),
                       FIELDS[rng_below(&self->random, LENGTH(FIELDS))], step);
        ask(self, &link, "POST", "/v1/tick?ignore_missing=true", text);
        self->step += link.status == 200;
    } while (link.status != 0);
    client_close(&link);
    return NULL;
}

static void *meddle(void *context) {
    static const char *const others[][3] = {
        {"PUT", "/v1/meshes/m", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"},
        {"GET", "/v1/meshes/m?geometry=true", ""},
        {"DELETE", "/v1/meshes/m", ""},
        {"POST", "/v1/sets/s/points", "[[1,2,3],[0,0,1]]"},
        {"DELETE", "/v1/sets/s", ""},
        {"POST", "/v1/bodies/delete?ignore_missing=true", "{\"ids\":[1,2,3]}"},
        {"POST", "/v1/bodies", NULL}};
    player *self = context;
    client link;
    char body[256];
    client_open(&link, server.port);
    for (bool is_up = true; is_up;) {
        const char *const *other = others[rng_below(&self->random, LENGTH(others))];
        (void)snprintf(body, sizeof body, "{\"id\":%zu,%s}", 1 + rng_below(&self->random, 3),
                       FIELDS[rng_below(&self->random, LENGTH(FIELDS))]);
        is_up = ask(self, &link, other[0], other[1], other[2] != NULL ? other[2] : body);
    }
    client_close(&link);
    return NULL;
}

/* Requires that the bodies are those of one step, and returns that step. */
static size_t require_one_step(void) {
    double *position = numbers_in(call(200, "GET", "/v1/bodies/0", NULL), "position", 3);
    size_t step = (size_t)position[0];
    free(position);
    const json_t *shots = json_object_get(call(200, "GET", "/v1/bodies?after=3", NULL), "bodies");
    size_t count = step < WINDOW ? step : WINDOW;
    ck_assert_uint_eq(json_array_size(shots), count);
    for (size_t i = 0; i < count; i++) {
        ck_assert(number_in(json_array_get(shots, i), "id") ==
                  (double)(FIRST_SHOT + step - count + 1 + i));
    }
    return step;
}

START_TEST(any_stop_leaves_the_world_of_one_tick) {
    player players[1 + RIVALS] = {0};
    rng random = rng_stream(0);
    call(200, "POST", "/v1/bodies", "{'id': 0, 'radius': 1}");
    for (int round = 0; round < 8; round++) {
        for (size_t i = 0; i < LENGTH(players); i++) {
            players[i].random = rng_stream(1 + round * (1 + RIVALS) + (int)i);
            ck_assert(
                pthread_create(&players[i].thread, NULL, i == 0 ? play : meddle, &players[i]) == 0);
        }
        usleep((useconds_t)(100000 + rng_below(&random, 600000)));
        bool is_killed = round % 4 != 0;
        ck_assert_int_eq(child_stop(&server, is_killed ? SIGKILL : SIGTERM), is_killed ? -1 : 0);
        for (size_t i = 0; i < LENGTH(players); i++) {
            pthread_join(players[i].thread, NULL);
            REQUIRE(players[i].complaint[0] == '\0' || strstr(players[i].complaint, "stopping"),
                    "%s", players[i].complaint);
        }
        restart(0);
        size_t step = require_one_step();
        ck_assert(step <= players[0].step + 1 && (is_killed || step >= players[0].step));
        players[0].step = step;
    }
    ck_assert_uint_gt(players[0].step, WINDOW);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, a_tick_removes_then_adds_then_moves);
    tcase_add_test(tests, a_tick_that_fails_changes_nothing);
    tcase_add_test(tests, they_are_saved_soon_and_only_if_they_last);
    tcase_add_loop_test(tests, a_write_that_conflicts_saves_them_first, 0, 5);
    add_file_loop_test(tests, they_pass_a_commit_of_the_same_bodies, 5);
    tcase_add_test(tests, any_stop_leaves_the_world_of_one_tick);
}
