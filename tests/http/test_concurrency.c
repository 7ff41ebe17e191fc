/* Many clients at once: through kills, through a failing disk, in a backup, and in any mix. */
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "http/database.h"
#include "http/raw.h"
#include "http/session.h"

enum { CLIENTS = 6, MAX_BATCHES = 20000, BATCH_POINTS = 4 };

typedef void client_step(client *link, size_t turn);

static atomic_size_t next_turn;
static atomic_bool stopping;
static atomic_bool acknowledged[MAX_BATCHES];
static atomic_size_t most_seen; /* the largest count that any reply has shown */
static atomic_int surprises;

typedef struct crowd {
    pthread_t threads[CLIENTS];
    client_step *step;
} crowd;

static void *run_client(void *context) {
    const crowd *all = context;
    client link;
    client_open(&link, server.port);
    for (size_t turn = 0; !stopping && (turn = next_turn++) < MAX_BATCHES;) {
        all->step(&link, turn);
        if (link.status == 0) {
            break;
        }
    }
    client_close(&link);
    return NULL;
}

/* Returns once so many more requests have been started. */
static void start_crowd(crowd *all, client_step *step, size_t turns) {
    size_t goal = next_turn + turns;
    all->step = step;
    stopping = false;
    for (size_t i = 0; i < CLIENTS; i++) {
        ck_assert_int_eq(pthread_create(&all->threads[i], NULL, run_client, all), 0);
    }
    while (next_turn < goal && surprises == 0) {
        usleep(200);
    }
}

static void stop_crowd(crowd *all) {
    stopping = true;
    for (size_t i = 0; i < CLIENTS; i++) {
        pthread_join(all->threads[i], NULL);
    }
    ck_assert_int_eq(surprises, 0);
}

static void note_count(client *link) {
    size_t count = (size_t)json_number_value(json_object_get(client_json(link), "count"));
    size_t most = most_seen;
    while (count > most && !atomic_compare_exchange_weak(&most_seen, &most, count)) {
    }
}

/* Every third turn reads; the others write a batch whose ids tell the turn. */
static void write_or_read(client *link, size_t turn) {
    char body[256];
    size_t id = turn * BATCH_POINTS;
    int length = snprintf(body, sizeof body,
                          "{\"ids\":[%zu,%zu,%zu,%zu],\"points\":[[%zu,0],[0,%zu],[1,2],[3,-4]]}",
                          id, id + 1, id + 2, id + 3, turn, turn % 17);
    size_t seen_before = most_seen;
    if (turn % 3 == 2) {
        client_send(link, "GET", "/v1/sets/a/box", NULL, 0);
    } else if (client_send(link, "POST", "/v1/sets/a/points", body, (size_t)length) == 200) {
        acknowledged[turn] = true;
    }
    double count = json_number_value(json_object_get(client_json(link), "count"));
    bool may_fail = link->status == 0 || (link->status == 507 && turn % 3 != 2);
    surprises += link->status == 200 ? count < (double)seen_before : !may_fail;
    note_count(link);
}

/* With exact, a write that was not acknowledged must be absent too. */
static void require_ledger(bool exact) {
    size_t count = (size_t)number_in(call(200, "GET", "/v1/sets/a", NULL), "count");
    ck_assert_uint_ge(count, most_seen);
    const json_t *listed = call(200, "GET", "/v1/sets/a/points?limit=1000000", NULL);
    double *ids = numbers_in(listed, "ids", count);
    double *points = numbers_in(listed, "points", 2 * count);
    int *stored = must_allocate(MAX_BATCHES, sizeof(int));
    for (size_t i = 0; i < count; i++) {
        stored[(size_t)ids[i] / BATCH_POINTS]++;
    }
    for (size_t turn = 0; turn < MAX_BATCHES; turn++) {
        bool whole = stored[turn] == BATCH_POINTS;
        REQUIRE(whole || stored[turn] == 0, "half of request %zu is stored", turn);
        REQUIRE(whole || !acknowledged[turn], "acknowledged request %zu is lost", turn);
        REQUIRE(!exact || whole == acknowledged[turn], "refused request %zu is stored", turn);
    }
    require_set_holds("a", points, count, 2);
    free(stored);
    free(ids);
    free(points);
}

static void first_write(void) {
    call(201, "POST", "/v1/sets", "{'name': 'a', 'dim': 2}");
    write_or_read(&http, next_turn++);
}

START_TEST(a_kill_loses_nothing_that_was_acknowledged_or_seen) {
    rng random = rng_stream(0);
    first_write();
    for (int round = 0; round < 8; round++) {
        crowd all;
        int listener = connect_raw();
        send_raw(listener, "GET /v1/events HTTP/1.0\r\n\r\n");
        start_crowd(&all, write_or_read, 50 + rng_below(&random, 400));
        int signal_number = round % 4 == 3 ? SIGTERM : SIGKILL;
        ck_assert_int_eq(child_stop(&server, signal_number), signal_number == SIGTERM ? 0 : -1);
        stop_crowd(&all);
        close(listener);
        restart(0);
        require_ledger(false);
    }
}
END_TEST

START_TEST(readers_never_see_a_write_that_fails) {
    server.max_file_size = 160 << 10;
    restart(SIGTERM);
    first_write();
    crowd all;
    start_crowd(&all, write_or_read, 2500);
    stop_crowd(&all);
    char *log = read_file(server.log, NULL);
    ck_assert_ptr_nonnull(strstr(log, "could not be written"));
    free(log);
    require_ledger(true);
    server.max_file_size = 0;
    restart(SIGKILL);
    require_ledger(true);
}
END_TEST

START_TEST(a_backup_under_load_holds_what_was_acknowledged) {
    static bool before[MAX_BATCHES];
    server.flags[0] = _i == 0 ? NULL : "--db=:memory:";
    restart(SIGTERM);
    first_write();
    crowd all;
    start_crowd(&all, write_or_read, 500);
    size_t seen_before = most_seen;
    for (size_t turn = 0; turn < MAX_BATCHES; turn++) {
        before[turn] = acknowledged[turn];
    }
    call(200, "GET", "/backup", NULL);
    stop_crowd(&all);
    for (size_t turn = 0; turn < MAX_BATCHES; turn++) {
        acknowledged[turn] = before[turn];
    }
    most_seen = seen_before;
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    write_database(http.body, http.size);
    server.flags[0] = NULL;
    restart(0);
    require_ledger(false);
    call(201, "POST", "/v1/sets/b/points", BRICK);
}
END_TEST

static void do_anything(client *link, size_t turn) {
    static const char *const requests[][3] = {
        {"POST", "/v1/sets/a/points?return=box", BRICK},
        {"POST", "/v1/sets/b/points", BRICK},
        {"POST", "/v1/sets/b/points", BRICK},
        {"POST", "/v1/merge", "{\"sets\": [\"b\", \"a\"], \"into\": \"c\"}"},
        {"POST", "/v1/merge", "{\"sets\": [\"c\", \"a\"]}"},
        {"POST", "/v1/sets/c/points/delete?return=components", "{\"all\": true}"},
        {"POST", "/v1/sets/d/points?return=components&ddof=1", "[[1]]"},
        {"GET", "/v1/sets/a/points", NULL},
        {"GET", "/v1/sets", NULL},
        {"GET", "/v1/sets/b/box?fit=min_volume&method=egp", NULL},
        {"POST", "/v1/bodies",
         "{\"bodies\": [{\"id\": 1, \"set\": \"a\"}, {\"id\": 2, \"set\": \"c\"}]}"},
        {"POST", "/v1/tick", "{\"poses\": [{\"id\": 1, \"position\": [1, 0, 0]}]}"},
        {"POST", "/v1/query", "{\"queries\": [{\"planes\": [[1, 0, 0, 0]]}]}"},
        {"POST", "/v1/merge", "{\"bodies\": [1]}"},
        {"DELETE", "/v1/bodies/2", NULL},
        {"GET", "/metrics", NULL},
        {"DELETE", "/v1/sets/c", NULL},
        {"DELETE", "/v1/worlds/default", NULL}};
    rng random = rng_stream((int)turn);
    const char *const *picked = requests[rng_below(&random, LENGTH(requests))];
    if (turn % 200 == 0) {
        surprises += client_send(link, "GET", "/backup", NULL, 0) == 0;
    }
    long status = client_send(link, picked[0], picked[1], picked[2],
                              picked[2] != NULL ? strlen(picked[2]) : 0);
    surprises += status == 0 || status >= 500;
    surprises += (size_t)json_number_value(json_object_get(client_json(link), "count")) % 8 != 0;
}

START_TEST(a_mix_of_all_requests_does_not_tangle) {
    crowd all;
    start_crowd(&all, do_anything, 3000);
    stop_crowd(&all);
    char *before = fetch("/v1/sets");
    restart(SIGKILL);
    call(200, "GET", "/v1/sets", NULL);
    ck_assert_str_eq(http.body, before);
    free(before);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, a_kill_loses_nothing_that_was_acknowledged_or_seen);
    add_file_test(tests, readers_never_see_a_write_that_fails);
    add_file_loop_test(tests, a_backup_under_load_holds_what_was_acknowledged, 2);
    tcase_add_test(tests, a_mix_of_all_requests_does_not_tangle);
}
