#include "service/metrics.h"

#include <stdlib.h>
#include <time.h>

#include "machine.h"
#include "memory_limit.h"
#include "number.h"
#include "sets/parts.h"
#include "table.h"

/* 200 is first, and the last entry also counts any status that is not listed. */
static const unsigned STATUSES[] = {200, 201, 204, 304, 400, 401, 403, 404,
                                    405, 409, 412, 413, 415, 503, 507, 500};
/* The upper bounds of the histogram's buckets, in seconds. */
static const double BUCKET_BOUNDS[] = {1e-5,  2.5e-5, 1e-4, 2.5e-4, 0.001, 0.0025, 0.01,
                                       0.025, 0.1,    0.25, 1,      2.5,   10};
enum {
    STATUS_COUNT = sizeof STATUSES / sizeof STATUSES[0],
    BOUND_COUNT = sizeof BUCKET_BOUNDS / sizeof BUCKET_BOUNDS[0]
};

typedef struct route_counts {
    atomic_uint_fast64_t statuses[STATUS_COUNT];
    atomic_uint_fast64_t buckets[BOUND_COUNT + 1];
    atomic_uint_fast64_t nanoseconds;
} route_counts;

struct metrics {
    time_t start;
    route_counts routes[]; /* one for each route, and a last one for requests that matched none */
};

metrics *metrics_create(void) {
    metrics *counts = calloc(1, sizeof *counts + (ROUTE_COUNT + 1) * sizeof(route_counts));
    if (counts != NULL) {
        counts->start = time(NULL);
    }
    return counts;
}

void metrics_destroy(metrics *counts) {
    free(counts);
}

void metrics_record(metrics *counts, const reply *outgoing, int64_t nanoseconds) {
    route_counts *own =
        &counts->routes[outgoing->route != NULL ? (size_t)(outgoing->route - ROUTES) : ROUTE_COUNT];
    size_t status = 0;
    size_t bucket = 0;
    while (status + 1 < STATUS_COUNT && STATUSES[status] != outgoing->status) {
        status++;
    }
    while (bucket < BOUND_COUNT && (double)nanoseconds > 1e9 * BUCKET_BOUNDS[bucket]) {
        bucket++;
    }
    atomic_fetch_add_explicit(&own->statuses[status], 1, memory_order_relaxed);
    atomic_fetch_add_explicit(&own->buckets[bucket], 1, memory_order_relaxed);
    atomic_fetch_add_explicit(&own->nanoseconds, (uint64_t)nanoseconds, memory_order_relaxed);
}

static void add_number(buffer *out, double value) {
    char text[NUMBER_ROOM];
    buffer_add(out, text, number_write(value, text));
}

static void add_value(buffer *out, double value) {
    buffer_add_char(out, ' ');
    add_number(out, value);
    buffer_add_char(out, '\n');
}

/* texts ends with NULL. */
static void add_texts(buffer *out, const char *const *texts) {
    for (; *texts != NULL; texts++) {
        buffer_add_text(out, *texts);
    }
}

static void describe(buffer *out, const char *name, const char *type, const char *help) {
    add_texts(out, (const char *[]){"# HELP eigenbox_", name, " ", help, "\n# TYPE eigenbox_", name,
                                    " ", type, "\n", NULL});
}

static void write_one(buffer *out, const char *name, const char *help, double value) {
    describe(out, name, strstr(name, "_total") != NULL ? "counter" : "gauge", help);
    add_texts(out, (const char *[]){"eigenbox_", name, NULL});
    add_value(out, value);
}

/* Writes a sample with a route's labels. label names one more, or is NULL. A negative label_value
 * stands for +Inf. */
static void write_sample(buffer *out, const char *name, size_t route_index, const char *label,
                         double label_value, double value) {
    bool is_route = route_index < ROUTE_COUNT;
    add_texts(out, (const char *[]){"eigenbox_", name, "{method=\"",
                                    is_route ? ROUTES[route_index].method : "any", "\",route=\"",
                                    is_route ? ROUTES[route_index].path : "none", NULL});
    if (label != NULL) {
        add_texts(out, (const char *[]){"\",", label, "=\"", label_value < 0 ? "+Inf" : "", NULL});
    }
    if (label != NULL && label_value >= 0) {
        add_number(out, label_value);
    }
    buffer_add_text(out, "\"}");
    add_value(out, value);
}

static void write_requests(buffer *out, const metrics *counts) {
    double ticks = 0;
    describe(out, "requests_total", "counter", "Replies, by route and status.");
    for (size_t route_index = 0; route_index <= ROUTE_COUNT; route_index++) {
        const route_counts *own = &counts->routes[route_index];
        for (size_t i = 0; i < STATUS_COUNT; i++) {
            if (own->statuses[i] > 0) {
                write_sample(out, "requests_total", route_index, "status", STATUSES[i],
                             (double)own->statuses[i]);
            }
        }
        if (route_index < ROUTE_COUNT && ROUTES[route_index].handle == post_tick) {
            ticks += (double)own->statuses[0];
        }
    }
    write_one(out, "ticks_total", "Ticks that have happened.", ticks);
}

static void write_durations(buffer *out, const metrics *counts) {
    describe(out, "request_duration_seconds", "histogram",
             "From a request's last byte to its reply's first, with the wait for the disk.");
    for (size_t route_index = 0; route_index <= ROUTE_COUNT; route_index++) {
        const route_counts *own = &counts->routes[route_index];
        double below = 0;
        if (own->nanoseconds == 0) {
            continue;
        }
        for (size_t i = 0; i <= BOUND_COUNT; i++) {
            below += (double)own->buckets[i];
            write_sample(out, "request_duration_seconds_bucket", route_index, "le",
                         i < BOUND_COUNT ? BUCKET_BOUNDS[i] : -1, below);
        }
        write_sample(out, "request_duration_seconds_sum", route_index, NULL, 0,
                     (double)own->nanoseconds / 1e9);
        write_sample(out, "request_duration_seconds_count", route_index, NULL, 0, below);
    }
}

void metrics_write(buffer *out, const service *state, store_totals totals) {
    const struct {
        const char *name;
        const char *help;
        double value;
    } figures[] = {
        {"commits_total", "Transactions that were committed.", (double)totals.commits},
        {"commit_failures_total", "Transactions that failed.", (double)totals.failed_commits},
        {"commit_seconds_total", "Time spent in either kind.", totals.commit_seconds},
        {"wal_bytes", "The size of the database's -wal file.", (double)totals.wal_bytes},
        {"disk_reserve_short", "1 while the disk has no room for the whole reserve.",
         totals.lacks_reserve},
        {"world_loads_total", "Worlds that were read from the database.", (double)totals.loads},
        {"worlds", "Worlds in memory.", (double)totals.worlds},
        {"sets", "Sets, in all worlds.", (double)totals.sets},
        {"points", "Points, in all sets.", (double)totals.points},
        {"bodies", "Bodies, in all worlds.", (double)totals.bodies},
        {"meshes", "Meshes, in all worlds.", (double)totals.meshes},
        {"connections", "Open connections.", (double)state->connections},
        {"connections_refused_total", "Connections beyond --max-connections.",
         (double)state->refused_connections},
        {"requests_cancelled_total", "Work given up for a client that has left, or for a stop.",
         (double)state->cancelled_requests},
        {"analyses_total", "Normals, planes and objects that were not cached, and so computed.",
         (double)parts_count_work()},
        {"analyses_cached_bytes", "The memory of those that are cached.",
         (double)result_cache_size()},
        {"memory_used_bytes", "What counts against --max-memory.", (double)memory_used()},
        {"memory_limit_bytes", "The value of --max-memory.", (double)memory_limit()},
        {"memory_resident_bytes", "What the system counts.", (double)machine_resident_memory()},
        {"start_time_seconds", "When the server started.", (double)state->counts->start}};
    write_requests(out, state->counts);
    write_durations(out, state->counts);
    for (size_t i = 0; i < sizeof figures / sizeof figures[0]; i++) {
        write_one(out, figures[i].name, figures[i].help, figures[i].value);
    }
    describe(out, "build_info", "gauge", "The release, and the kernels that it runs.");
    add_texts(out, (const char *[]){"eigenbox_build_info{version=\"", eb_version(), "\",kernels=\"",
                                    eb_kernels_name(), "\"} 1\n", NULL});
}
