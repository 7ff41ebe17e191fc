/* kill -9 at random moments, while clients move, add and delete points and bodies. Each client has
 * one request open, so after a kill its data must be as before that request, or as after it.
 * EIGENBOX_KILLS sets the number of rounds. */
#include <pthread.h>
#include <unistd.h>

#include "http/crowd.h"
#include "http/database.h"

enum {
    SHARERS = 4, /* two to a set, so that their writes share commits */
    OWN_IDS = 1000,
    SLAB_POINTS = 120000, /* more than one transaction takes */
    ROW_BODIES = 300
};

typedef struct writer {
    pthread_t thread;
    size_t number;
    long (*send)(client *link, const struct writer *self);
    size_t done;             /* requests that are known to be stored; the open one is the next */
    size_t written[OWN_IDS]; /* for a sharer: the request that last put each id, or 0 */
    long refusal;
} writer;

typedef struct edit {
    bool deletes;
    size_t first;
    size_t count;
} edit;

static edit next_edit(const writer *self) {
    rng random = rng_stream((int)(self->done * SHARERS + self->number));
    size_t count = (size_t)pow(OWN_IDS, rng_uniform(&random));
    return (edit){rng_below(&random, 4) == 0, rng_below(&random, OWN_IDS - count), count};
}

static void advance(writer *self) {
    edit change = next_edit(self);
    self->done++;
    for (size_t i = 0; i < change.count; i++) {
        self->written[change.first + i] = change.deletes ? 0 : self->done;
    }
}

static long send_edit(client *link, const writer *self) {
    edit change = next_edit(self);
    char path[64];
    char *body = must_allocate(OWN_IDS, 48);
    char *at = body + sprintf(body, change.deletes ? "{\"ids\":[" : "id,x,y\n");
    for (size_t i = 0; i < change.count; i++) {
        size_t id = self->number % 2 * OWN_IDS + change.first + i;
        at += change.deletes ? sprintf(at, "%zu%s", id, i + 1 < change.count ? "," : "]}")
                             : sprintf(at, "%zu,%zu,%zu\n", id, self->done + 1, id * id % 97);
    }
    (void)snprintf(path, sizeof path, "/v1/sets/%zu/points%s", self->number / 2,
                   change.deletes ? "/delete?ignore_missing=true" : "");
    client_send(link, "POST", path, body, (size_t)(at - body));
    free(body);
    return link->status;
}

/* Each slab pushes the last one out of the set's window. */
static long send_slab(client *link, const writer *self) {
    double *points = must_allocate(SLAB_POINTS, 3 * sizeof(double));
    for (size_t i = 0; i < SLAB_POINTS; i++) {
        points[3 * i] = (double)self->done + 1;
        points[3 * i + 1] = (double)i;
    }
    client_send(link, "POST", "/v1/sets/slab/points?format=f64", points, SLAB_POINTS * 24UL);
    free(points);
    return link->status;
}

static long send_row(client *link, const writer *self) {
    return post_row(link, "default", ROW_BODIES, (double)self->done + 1);
}

static void *keep_writing(void *context) {
    writer *self = context;
    client link;
    client_open(&link, server.port);
    while ((self->refusal = self->send(&link, self)) == 200) {
        advance(self);
    }
    client_close(&link);
    return NULL;
}

static void require_shared_set(writer pair[2], const char *set) {
    char path[64];
    size_t found[2][OWN_IDS] = {0};
    (void)snprintf(path, sizeof path, "/v1/sets/%s/points?limit=1000000", set);
    const json_t *listed = call(200, "GET", path, NULL);
    size_t count = json_array_size(json_object_get(listed, "ids"));
    double *ids = numbers_in(listed, "ids", count);
    double *points = numbers_in(listed, "points", 2 * count);
    for (size_t i = 0; i < count; i++) {
        found[(size_t)ids[i] / OWN_IDS][(size_t)ids[i] % OWN_IDS] = (size_t)points[2 * i];
    }
    for (size_t i = 0; i < 2; i++) {
        if (memcmp(found[i], pair[i].written, sizeof found[i]) != 0) {
            advance(&pair[i]);
        }
        REQUIRE(memcmp(found[i], pair[i].written, sizeof found[i]) == 0,
                "set %s is not as before or after request %zu", set, pair[i].done);
    }
    if (count > 0) {
        require_set_holds(set, points, count, 2);
    }
    free(ids);
    free(points);
}

static void require_last_or_next(writer *self, double found) {
    self->done += found == (double)self->done + 1;
    REQUIRE(found == (double)self->done, "request %g is stored, not %zu", found, self->done);
}

static void require_slab(writer *self) {
    const json_t *box = call(200, "GET", "/v1/sets/slab/box?fit=world", NULL);
    double *center = numbers_in(box, "center", 3);
    require_members("{'half_extents': [0, 59999.5, 0], 'count': 120000}");
    require_last_or_next(self, center[0]);
    double *mean = numbers_in(call(200, "GET", "/v1/sets/slab/components", NULL), "mean", 3);
    REQUIRE(fabs(mean[0] - center[0]) + fabs(mean[1] - center[1]) < 1e-6, "%s", http.body);
    free(center);
    free(mean);
}

static void require_row(writer *self) {
    const json_t *bodies = json_object_get(call(200, "GET", "/v1/bodies", NULL), "bodies");
    ck_assert_uint_eq(json_array_size(bodies), ROW_BODIES);
    for (size_t id = 1; id < ROW_BODIES; id++) {
        double *position = numbers_in(json_array_get(bodies, id), "position", 3);
        if (id == 1) {
            require_last_or_next(self, position[0]);
        }
        REQUIRE(position[0] == (double)(id * self->done), "body %zu is of another request", id);
        free(position);
    }
}

static void kill_at_work(writer *writers, size_t count, rng *random) {
    for (size_t i = 0; i < count; i++) {
        ck_assert_int_eq(pthread_create(&writers[i].thread, NULL, keep_writing, &writers[i]), 0);
    }
    usleep((useconds_t)rng_below(random, 250000));
    ck_assert_int_eq(child_stop(&server, SIGKILL), -1);
    for (size_t i = 0; i < count; i++) {
        pthread_join(writers[i].thread, NULL);
        ck_assert_int_eq(writers[i].refusal, 0);
    }
}

/* Whether a log was being compacted or discarded, or a long write was under way. */
static bool has_loose_records(void) {
    return sql_read_only("SELECT count(*) > (SELECT sum(log_end - log_start) FROM sets) +"
                         " (SELECT sum(log_end - log_start) FROM scenes) FROM records")[0] == '1';
}

static size_t round_count(void) {
    const char *chosen = getenv("EIGENBOX_KILLS");
    return chosen != NULL ? strtoul(chosen, NULL, 10) : 8;
}

START_TEST(every_request_is_there_whole_or_was_never_acknowledged) {
    static writer writers[SHARERS + 2];
    rng random = rng_stream(0);
    call(201, "POST", "/v1/sets", "{'name': '0', 'dim': 2}");
    call(201, "POST", "/v1/sets", "{'name': '1', 'dim': 2}");
    call(201, "POST", "/v1/sets", "{'name': 'slab', 'window': 120000}");
    for (size_t i = 0; i < LENGTH(writers); i++) {
        writers[i] = (writer){.number = i, .send = i == SHARERS ? send_slab : send_row};
        if (i < SHARERS) {
            writers[i].send = send_edit;
        }
        ck_assert_int_eq(writers[i].send(&http, &writers[i]), 200);
        advance(&writers[i]);
    }
    size_t interrupted = 0;
    for (size_t round = 0; round < round_count(); round++) {
        kill_at_work(writers, LENGTH(writers), &random);
        interrupted += has_loose_records();
        restart(0);
        require_shared_set(writers, "0");
        require_shared_set(writers + 2, "1");
        require_slab(&writers[SHARERS]);
        require_row(&writers[SHARERS + 1]);
    }
    ck_assert_str_eq(sql_read_only("SELECT count(*) FROM scenes WHERE log_end - log_start < 20"),
                     "1");
    size_t requests = 0;
    for (size_t i = 0; i < LENGTH(writers); i++) {
        requests += writers[i].done;
    }
    printf("%zu kills, %zu of them amid a fold or a long write; %zu requests stored\n",
           round_count(), interrupted, requests);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_set_timeout(tests, 300 + 5 * (double)round_count());
    tcase_add_test(tests, every_request_is_there_whole_or_was_never_acknowledged);
}
