/* The methods of sharing.h on PostgreSQL. Most of them call a function of postgres_format_*.sql,
 * where the rules for leases are. */
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

#include "postgres/postgres.h"
#include "postgres/postgres_link.h"

static storage *open_another(storage *db, int timeout) {
    const pg_link *first = link_of(db);
    pg_link *link = malloc(sizeof *link);
    if (link == NULL) {
        return NULL;
    }
    *link = (pg_link){.base = {.methods = db->methods, .sharing = db->sharing},
                      .url = first->url,
                      .node = first->node,
                      .first = first->first,
                      .timeout = timeout > 0 ? timeout : first->timeout};
    return &link->base;
}

/* Subscribes to this node's release requests, which take_lease() sends by NOTIFY. */
static bool start_listening(pg_link *link, fault *error) {
    if (!pg_ready(link, error)) {
        return false;
    }
    if (link->is_listening) {
        return true;
    }
    char sql[64];
    (void)snprintf(sql, sizeof sql, "LISTEN eigenbox_%" PRId64, link->node);
    if (!PQsendQueryParams(link->connection, sql, 0, NULL, NULL, NULL, NULL, 0)) {
        return FAIL(error, FAULT_UNAVAILABLE, "cannot listen to PostgreSQL");
    }
    link->is_listening = pg_collect(link, NULL, error);
    return link->is_listening;
}

static bool join(storage *db, int64_t milliseconds, fault *error) {
    pg_link *link = link_of(db);
    return start_listening(link, error) &&
           pg_send(
               link, error,
               "INSERT INTO nodes VALUES ($1, clock_timestamp() + $2 * interval '1 ms', timeline())"
               " ON CONFLICT (id) DO UPDATE SET expires = excluded.expires, timeline = "
               "excluded.timeline",
               "ii", link->node, milliseconds) &&
           pg_collect(link, NULL, error);
}

static bool renew(storage *db, int64_t milliseconds, bool *was_ousted, fault *error) {
    pg_link *link = link_of(db);
    int64_t found = 0;
    bool done = start_listening(link, error) &&
                pg_send(link, error,
                        "UPDATE nodes SET expires = clock_timestamp() + $2 * interval '1 ms'"
                        " WHERE id = $1 AND timeline = timeline() RETURNING 1::int8",
                        "ii", link->node, milliseconds) &&
                pg_collect_integer(link, &found, error);
    link->first->has_renewal_failed = !done;
    *was_ousted = done && found == 0;
    return done;
}

static bool reap(storage *db, bool *has_litter, fault *error) {
    int64_t found = 0;
    bool done = pg_send(link_of(db), error, "SELECT reap()", "") &&
                pg_send(link_of(db), error,
                        "SELECT 1::int8 WHERE (SELECT min(id) FROM unswept) IS NOT NULL"
                        " OR (SELECT min(serial) FROM records WHERE world = '') IS NOT NULL",
                        "") &&
                pg_collect_integer(link_of(db), &found, error);
    *has_litter = found != 0;
    return done;
}

static bool clean_up(storage *db, bool *has_more, fault *error) {
    int64_t found = 0;
    bool done = pg_send(link_of(db), error, "SELECT 1::int8 WHERE clean_up()", "") &&
                pg_collect_integer(link_of(db), &found, error);
    *has_more = found != 0;
    return done;
}

static void resign(storage *db) {
    fault error;
    if (pg_send(link_of(db), &error, "SELECT oust($1)", "i", link_of(db)->node)) {
        (void)pg_collect(link_of(db), NULL, &error);
    }
}

/* Visits the release requests that have arrived, each as "EPOCH WORLD", and returns their count. */
static size_t visit_release_requests(pg_link *link, storage_release_visitor *visit, void *context) {
    size_t count = 0;
    for (PGnotify *note = NULL; (note = PQnotifies(link->connection)) != NULL; count++) {
        char *world = NULL;
        int64_t epoch = strtoll(note->extra, &world, 10);
        if (*world == ' ') {
            visit(context, world + 1, epoch);
        }
        PQfreemem(note);
    }
    return count;
}

static void await_release_requests(storage *db, int wake_fd, int milliseconds,
                                   storage_release_visitor *visit, void *context) {
    pg_link *link = link_of(db);
    if (visit_release_requests(link, visit, context) > 0) {
        return;
    }
    struct pollfd watched[] = {{PQsocket(link->connection), POLLIN, 0}, {wake_fd, POLLIN, 0}};
    bool is_readable = poll(watched, 2, milliseconds) > 0 && watched[0].revents != 0;
    if (is_readable && !PQconsumeInput(link->connection)) {
        pg_disconnect(link);
    }
}

static bool claim(storage *db, const char *world, int64_t *epoch, fault *error) {
    return pg_send(link_of(db), error, "SELECT take_lease($1, $2)", "ti", world,
                   link_of(db)->node) &&
           pg_collect_integer(link_of(db), epoch, error);
}

static bool release(storage *db, const char *world, int64_t epoch, fault *error) {
    return pg_send(link_of(db), error, "SELECT release($1, $2, $3)", "tii", world,
                   link_of(db)->node, epoch) &&
           pg_collect(link_of(db), NULL, error);
}

static bool fence(storage *db, const char *world, int64_t epoch, fault *error) {
    return pg_send(link_of(db), error, "SELECT fence($1, $2, $3)", "tii", world, link_of(db)->node,
                   epoch);
}

static bool reserve(storage *db, const char *world, fault *error) {
    return pg_send(link_of(db), error, "SELECT reserve($1)", "t", world) &&
           pg_collect(link_of(db), NULL, error);
}

static bool list_worlds(storage *db, const char *after, size_t limit, storage_totals_visitor *visit,
                        void *context, fault *error) {
    PGresult *rows = NULL;
    bool done =
        pg_send(link_of(db), error,
                "SELECT name, sets, points, (SELECT count FROM scenes WHERE world = name),"
                " (SELECT count(*) FROM meshes WHERE world = page.name)"
                " FROM (SELECT name FROM worlds WHERE name > $1 ORDER BY name LIMIT $2) AS page,"
                " LATERAL (SELECT count(*) AS sets, sum(count)::int8 AS points FROM sets"
                "  WHERE world = page.name) AS totals ORDER BY name",
                "ti", after, (int64_t)limit) &&
        pg_collect(link_of(db), &rows, error);
    for (int row = 0; row < PQntuples(rows); row++) {
        visit(context, &(storage_totals){.world = PQgetvalue(rows, row, 0),
                                         .sets = pg_integer(rows, row, 1),
                                         .points = pg_integer(rows, row, 2),
                                         .bodies = pg_integer(rows, row, 3),
                                         .meshes = pg_integer(rows, row, 4)});
    }
    PQclear(rows);
    return done;
}

const storage_sharing POSTGRES_SHARING = {.open_another = open_another,
                                          .join = join,
                                          .renew = renew,
                                          .reap = reap,
                                          .resign = resign,
                                          .await_release_requests = await_release_requests,
                                          .claim = claim,
                                          .release = release,
                                          .clean_up = clean_up,
                                          .fence = fence,
                                          .reserve = reserve,
                                          .list_worlds = list_worlds};
