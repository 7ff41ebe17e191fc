/* The methods of storage.h on PostgreSQL. Most writes are only sent, and commit collects their
 * results. */
#include "postgres/postgres.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "assertion.h"
#include "deadline.h"
#include "postgres/postgres_format.h"

enum {
    /* The timeout is long enough to drop a world of millions of records. */
    TIMEOUT_MILLISECONDS = 30000,
    /* After so long without an answer, a transaction first makes sure that PostgreSQL is there. */
    QUIET_MILLISECONDS = 100,
    /* Rows are read in pages. A row can be large: the moments of 256 dimensions take 0.5 MB. */
    SETS_PER_PAGE = 64,
    MESHES_PER_PAGE = 1024,
    RECORD_BYTES_PER_PAGE = 8 << 20,
    NAME_SIZE = 256
};

#define SET_COLUMNS                                                                                \
    "serial, dim, keep_points, cell_size, \"window\", count, version, next_id, log_start, "        \
    "log_end, moments, stamp"
#define SET_VALUES                                                                                 \
    "$3, $4, $5, nullif($6, 0), nullif($7, 0), $8, $9, $10, $11, $12, $13, $14, $15, $16"
/* The first records of a range that add up to $5 bytes. Each row counts 256 bytes of overhead. */
#define FIRST_RECORDS                                                                              \
    "(SELECT * FROM (SELECT number, bytes, octet_length(bytes) + 256 AS cost,"                     \
    "   sum(octet_length(bytes) + 256) OVER (ORDER BY number ROWS UNBOUNDED PRECEDING) AS total"   \
    "  FROM records WHERE world = $1 AND serial = $2 AND number >= $3 AND number < $4"             \
    "  ORDER BY number LIMIT $5 / 256 + 1) AS sized WHERE total - cost < $5) AS first"

static bool visit_set(const PGresult *rows, int row, const char *world, storage_set_visitor *visit,
                      void *context, fault *error) {
    storage_set set = {.world = world,
                       .name = PQgetvalue(rows, row, 0),
                       .serial = pg_integer(rows, row, 1),
                       .dim = pg_integer(rows, row, 2),
                       .keep_points = *PQgetvalue(rows, row, 3) != 0,
                       .cell_size = pg_double(rows, row, 4),
                       .window = pg_integer(rows, row, 5),
                       .count = pg_integer(rows, row, 6),
                       .version = pg_integer(rows, row, 7),
                       .next_id = pg_integer(rows, row, 8),
                       .log_start = pg_integer(rows, row, 9),
                       .log_end = pg_integer(rows, row, 10),
                       .moments = PQgetvalue(rows, row, 11),
                       .moments_size = (size_t)PQgetlength(rows, row, 11),
                       .stamp = pg_integer(rows, row, 12)};
    return visit(context, &set, error);
}

static bool each_set(storage *db, const char *world, const char *name, storage_set_visitor *visit,
                     void *context, fault *error) {
    static const char one[] =
        "SELECT name, " SET_COLUMNS " FROM sets WHERE world = $1 AND name = $2 LIMIT $3";
    static const char page[] = "SELECT name, " SET_COLUMNS
                               " FROM sets WHERE world = $1 AND name > $2 ORDER BY name LIMIT $3";
    char after[NAME_SIZE] = "";
    bool done = true;
    for (int count = SETS_PER_PAGE; done && count == SETS_PER_PAGE;) {
        PGresult *rows = NULL;
        done = pg_send(link_of(db), error, name != NULL ? one : page, "tti", world,
                       name != NULL ? name : after, (int64_t)SETS_PER_PAGE) &&
               pg_collect(link_of(db), &rows, error);
        count = PQntuples(rows);
        for (int row = 0; done && row < count; row++) {
            done = visit_set(rows, row, world, visit, context, error);
            (void)snprintf(after, sizeof after, "%s", PQgetvalue(rows, row, 0));
        }
        PQclear(rows);
    }
    return done;
}

static bool each_mesh(storage *db, const char *world, storage_mesh_visitor *visit, void *context,
                      fault *error) {
    static const char page[] = "SELECT name, serial, vertex_count, face_count, log_start, log_end"
                               " FROM meshes WHERE world = $1 AND name > $2 ORDER BY name LIMIT $3";
    char after[NAME_SIZE] = "";
    bool done = true;
    for (int count = MESHES_PER_PAGE; done && count == MESHES_PER_PAGE;) {
        PGresult *rows = NULL;
        done = pg_send(link_of(db), error, page, "tti", world, after, (int64_t)MESHES_PER_PAGE) &&
               pg_collect(link_of(db), &rows, error);
        count = PQntuples(rows);
        for (int row = 0; done && row < count; row++) {
            storage_mesh mesh = {.world = world,
                                 .name = PQgetvalue(rows, row, 0),
                                 .serial = pg_integer(rows, row, 1),
                                 .vertex_count = pg_integer(rows, row, 2),
                                 .face_count = pg_integer(rows, row, 3),
                                 .log_start = pg_integer(rows, row, 4),
                                 .log_end = pg_integer(rows, row, 5)};
            done = visit(context, &mesh, error);
            (void)snprintf(after, sizeof after, "%s", mesh.name);
        }
        PQclear(rows);
    }
    return done;
}

static bool get_bodies_row(storage *db, const char *world, storage_bodies_row *row, fault *error) {
    PGresult *rows = NULL;
    bool done =
        pg_send(link_of(db), error,
                "SELECT serial, count, tick, log_start, log_end FROM scenes WHERE world = $1", "t",
                world) &&
        pg_collect(link_of(db), &rows, error);
    *row = (storage_bodies_row){.world = world};
    if (PQntuples(rows) > 0) {
        *row = (storage_bodies_row){world,
                                    pg_integer(rows, 0, 0),
                                    pg_integer(rows, 0, 1),
                                    pg_integer(rows, 0, 2),
                                    pg_integer(rows, 0, 3),
                                    pg_integer(rows, 0, 4)};
    }
    PQclear(rows);
    return done;
}

static bool each_record(storage *db, storage_range range, storage_record_visitor *visit,
                        void *context, fault *error) {
    bool done = true;
    for (int count = 1; done && count > 0 && range.first < range.end;) {
        PGresult *rows = NULL;
        done = pg_send(link_of(db), error,
                       "SELECT number, bytes FROM " FIRST_RECORDS " ORDER BY number", "tiiii",
                       range.world, range.serial, range.first, range.end,
                       (int64_t)RECORD_BYTES_PER_PAGE) &&
               pg_collect(link_of(db), &rows, error);
        count = PQntuples(rows);
        for (int row = 0; done && row < count; row++) {
            done =
                visit(context, PQgetvalue(rows, row, 1), (size_t)PQgetlength(rows, row, 1), error);
            range.first = pg_integer(rows, row, 0) + 1;
        }
        PQclear(rows);
    }
    return done;
}

/* A COMMIT that is sent to a silent PostgreSQL has an unknown outcome, which stops reads and ticks
 * in its worlds at once. If only the BEGIN was sent, those worlds go on for the rest of the lease.
 * So a quiet link waits for the answer to BEGIN. A busy link saves that round trip. */
static bool begin(storage *db, fault *error) {
    pg_link *link = link_of(db);
    EB_ASSERT(!link->in_transaction);
    db->needs_reload = false;
    if (!pg_send(link, error, "BEGIN", "")) {
        return false;
    }
    bool is_quiet = monotonic_milliseconds() - link->answered_at > QUIET_MILLISECONDS;
    link->in_transaction = !is_quiet || pg_collect(link, NULL, error);
    return link->in_transaction;
}

static bool commit(storage *db, fault *error) {
    pg_link *link = link_of(db);
    EB_ASSERT(link->in_transaction);
    link->was_refused = false;
    bool committed = pg_send(link, error, "COMMIT", "") && pg_collect(link, NULL, error);
    link->in_transaction = false;
    if (!committed && !link->was_refused) {
        db->needs_reload = true;
        fault_append(error, "that was during the commit, so the write may or may not be stored");
    }
    return committed;
}

/* Disconnecting rolls back. PostgreSQL may not have noticed the disconnection and still hold the
 * transaction's locks, so we connect again at once, which ends the old session. */
static void rollback(storage *db) {
    pg_link *link = link_of(db);
    bool had_begun = link->in_transaction || db->needs_reload;
    link->in_transaction = false;
    pg_disconnect(link);
    if (had_begun) {
        (void)pg_ready(link, &(fault){0});
    }
}

static bool put_world(storage *db, const char *world, fault *error) {
    return pg_send(link_of(db), error, "INSERT INTO worlds VALUES ($1) ON CONFLICT DO NOTHING", "t",
                   world);
}

static bool put_set(storage *db, const storage_set *set, fault *error) {
    return pg_send(link_of(db), error,
                   "INSERT INTO sets (world, name, " SET_COLUMNS ", mean, covariance)"
                   " VALUES ($1, $2, " SET_VALUES ") ON CONFLICT (world, name)"
                   " DO UPDATE SET (" SET_COLUMNS ", mean, covariance) = (" SET_VALUES ")",
                   "ttiibdiiiiiiyitt", set->world, set->name, set->serial, set->dim,
                   set->keep_points, set->cell_size, set->window, set->count, set->version,
                   set->next_id, set->log_start, set->log_end, set->moments, set->moments_size,
                   set->stamp, set->mean, set->covariance);
}

static bool put_mesh(storage *db, const storage_mesh *mesh, fault *error) {
    return pg_send(
        link_of(db), error,
        "INSERT INTO meshes VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (world, name)"
        " DO UPDATE SET (serial, vertex_count, face_count, log_start, log_end)"
        " = ($3, $4, $5, $6, $7)",
        "ttiiiii", mesh->world, mesh->name, mesh->serial, mesh->vertex_count, mesh->face_count,
        mesh->log_start, mesh->log_end);
}

static bool put_bodies_row(storage *db, const storage_bodies_row *row, fault *error) {
    return pg_send(
        link_of(db), error,
        "INSERT INTO scenes VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (world)"
        " DO UPDATE SET (serial, count, tick, log_start, log_end) = ($2, $3, $4, $5, $6)",
        "tiiiii", row->world, row->serial, row->count, row->tick, row->log_start, row->log_end);
}

static bool put_record(storage *db, storage_range range, const void *bytes, size_t size,
                       fault *error) {
    return pg_send(link_of(db), error, "INSERT INTO records VALUES ($1, $2, $3, $4)", "tiiy",
                   range.world, range.serial, range.first, bytes, size);
}

/* The world's records are swept at once. If they were left as litter and this node died, no other
 * node would ever look at that world again. */
static bool drop_world(storage *db, const char *world, fault *error) {
    return pg_send(link_of(db), error,
                   "WITH a AS (DELETE FROM sets WHERE world = $1),"
                   " b AS (DELETE FROM meshes WHERE world = $1),"
                   " c AS (DELETE FROM scenes WHERE world = $1) DELETE FROM worlds WHERE name = $1",
                   "t", world) &&
           pg_send(link_of(db), error, "SELECT sweep($1)", "t", world);
}

static bool drop_set(storage *db, const char *world, const char *name, fault *error) {
    return pg_send(link_of(db), error, "DELETE FROM sets WHERE world = $1 AND name = $2", "tt",
                   world, name);
}

static bool drop_mesh(storage *db, const char *world, const char *name, fault *error) {
    return pg_send(link_of(db), error, "DELETE FROM meshes WHERE world = $1 AND name = $2", "tt",
                   world, name);
}

/* A failed upload may have left gigabytes, and the node's other writes would wait while those are
 * deleted. So throw_out() only moves the large records to the trash, for clean_up(). */
static bool discard_all(storage *db, storage_range range, fault *error) {
    return pg_send(link_of(db), error,
                   "SELECT throw_out($1, array_agg(serial), array_agg(number)) FROM records"
                   " WHERE world = $1 AND serial = $2 AND number >= $3 AND number < $4"
                   "  AND EXISTS (SELECT FROM leases WHERE world = $1 AND node = $5"
                   "    AND epoch = $6 AND timeline = timeline() FOR SHARE)",
                   "tiiiii", range.world, range.serial, range.first, range.end, link_of(db)->node,
                   range.epoch);
}

/* Does nothing once the lease has moved on, since the new owner has swept the world. A budget of
 * about SIZE_MAX means no limit. */
static bool discard(storage *db, storage_range range, size_t *budget, fault *error) {
    if (*budget >= INT64_MAX / 2) {
        return discard_all(db, range, error);
    }
    int64_t cost = 0;
    bool done =
        pg_send(link_of(db), error,
                "WITH gone AS (DELETE FROM records WHERE world = $1 AND serial = $2"
                "  AND number >= $3 AND number <= (SELECT max(number) FROM " FIRST_RECORDS ")"
                "  AND EXISTS (SELECT FROM leases WHERE world = $1 AND node = $6"
                "    AND epoch = $7 AND timeline = timeline() FOR SHARE)"
                "  RETURNING octet_length(bytes) + 256 AS cost) SELECT sum(cost) FROM gone",
                "tiiiiii", range.world, range.serial, range.first, range.end, (int64_t)*budget,
                link_of(db)->node, range.epoch) &&
        pg_collect_integer(link_of(db), &cost, error);
    *budget -= (size_t)cost < *budget ? (size_t)cost : *budget;
    return done;
}

/* PostgreSQL vacuums by itself. */
static bool tidy(storage *db, bool idle) {
    (void)db;
    (void)idle;
    return false;
}

static int backup(storage *db, fault *error) {
    (void)db;
    fault_set(error, FAULT_INVALID, "the data is in PostgreSQL; use pg_dump --schema eigenbox");
    return -1;
}

static void close_storage(storage *db) {
    pg_disconnect(link_of(db));
    free(db);
}

static const storage_methods METHODS = {.each_set = each_set,
                                        .each_mesh = each_mesh,
                                        .get_bodies_row = get_bodies_row,
                                        .each_record = each_record,
                                        .begin = begin,
                                        .commit = commit,
                                        .rollback = rollback,
                                        .put_world = put_world,
                                        .put_set = put_set,
                                        .put_mesh = put_mesh,
                                        .put_bodies_row = put_bodies_row,
                                        .put_record = put_record,
                                        .drop_world = drop_world,
                                        .drop_set = drop_set,
                                        .drop_mesh = drop_mesh,
                                        .discard = discard,
                                        .tidy = tidy,
                                        .backup = backup,
                                        .close = close_storage};

/* We check the URL ourselves, because libpq's messages would quote the password, or the part of it
 * that has slipped into the port, the host or the database's name. */
static bool is_well_formed(const char *url) {
    PQconninfoOption *parts = PQconninfoParse(url, NULL);
    bool is_valid = parts != NULL;
    for (const PQconninfoOption *part = parts; is_valid && part->keyword != NULL; part++) {
        const char *value = part->val != NULL ? part->val : "";
        if (strcmp(part->keyword, "port") == 0) {
            is_valid = value[strspn(value, "0123456789,")] == '\0';
        } else if (strcmp(part->keyword, "host") == 0 || strcmp(part->keyword, "dbname") == 0) {
            is_valid = strchr(value, '@') == NULL;
        }
    }
    PQconninfoFree(parts);
    return is_valid;
}

storage *postgres_open(const char *url, fault *error) {
    if (!is_well_formed(url)) {
        fault_set(error, FAULT_INVALID,
                  "expected postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any other characters "
                  "in those percent-encoded");
        return NULL;
    }
    uint64_t node = 0;
    pg_link *link = NULL;
    if (getrandom(&node, sizeof node, 0) == sizeof node) {
        link = malloc(sizeof *link);
    }
    if (link == NULL) {
        fail_no_memory(error);
        return NULL;
    }
    *link = (pg_link){.base = {&METHODS, &POSTGRES_SHARING, .has_concurrent_backup = true},
                      .url = url,
                      .first = link,
                      .node = (int64_t)(node >> 1),
                      .timeout = TIMEOUT_MILLISECONDS};
    if (!pg_upgrade_format(link, error)) {
        close_storage(&link->base);
        return NULL;
    }
    return &link->base;
}
