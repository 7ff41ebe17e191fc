/* The methods of storage.h on SQLite. Writes and checkpoints share one connection, because with two
 * connections SQLite before 3.51.3 can corrupt its write-ahead log (WAL). */
#include <stdlib.h>

#include "assertion.h"
#include "deadline.h"
#include "log.h"
#include "memory_limit.h"
#include "sqlite/sqlite_chores.h"

/* The overhead of deleting a record, in bytes of a discard's budget. */
enum { ROW_COST = 256 };

typedef enum statement {
    BEGIN,
    COMMIT,
    EACH_WORLD,
    EACH_SET,
    ONE_SET,
    EACH_MESH,
    GET_BODIES_ROW,
    EACH_RECORD,
    RECORD_SIZES,
    PUT_WORLD,
    PUT_SET,
    PUT_MESH,
    PUT_BODIES_ROW,
    PUT_RECORD,
    DROP_WORLD,
    DROP_BODIES_ROW,
    DROP_SETS,
    DROP_SET,
    DROP_MESHES,
    DROP_MESH,
    DISCARD,
    FREE_PAGES,
    ALL_PAGES,
    STATEMENTS
} statement;

#define SET_COLUMNS                                                                                \
    "serial, dim, keep_points, cell_size, window, count, version, next_id, log_start, log_end, "   \
    "moments, stamp"
#define SET_VALUES                                                                                 \
    "?3, ?4, ?5, nullif(?6, 0), nullif(?7, 0), ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16"
#define IN_RANGE "FROM records WHERE serial = ?1 AND number >= ?2 AND number < ?3"

static const char *const SQL[STATEMENTS] = {
    [BEGIN] = "BEGIN IMMEDIATE",
    [COMMIT] = "COMMIT",
    [EACH_WORLD] = "SELECT name FROM worlds ORDER BY name",
    /* The sets come in the file's order. In order of name, each would be on another page. */
    [EACH_SET] = ("SELECT name, " SET_COLUMNS ", mean, covariance FROM sets"
                  " WHERE rowid IN (SELECT rowid FROM sets WHERE world = ?1)"),
    [ONE_SET] = ("SELECT name, " SET_COLUMNS ", mean, covariance FROM sets"
                 " WHERE world = ?1 AND name = ?2 AND ?1 IN worlds"),
    [EACH_MESH] = ("SELECT name, serial, vertex_count, face_count, log_start, log_end"
                   " FROM meshes WHERE world = ?1"),
    [GET_BODIES_ROW] =
        "SELECT serial, count, tick, log_start, log_end FROM scenes WHERE world = ?1",
    [EACH_RECORD] = "SELECT bytes " IN_RANGE " ORDER BY number",
    [RECORD_SIZES] = "SELECT number, length(bytes) " IN_RANGE " ORDER BY number",
    [PUT_WORLD] = "INSERT OR IGNORE INTO worlds VALUES (?1)",
    [PUT_SET] = ("INSERT INTO sets (world, name, " SET_COLUMNS ", mean, covariance)"
                 " VALUES (?1, ?2, " SET_VALUES ") ON CONFLICT (world, name)"
                 " DO UPDATE SET (" SET_COLUMNS ", mean, covariance) = (" SET_VALUES ")"),
    [PUT_MESH] = "REPLACE INTO meshes VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
    [PUT_BODIES_ROW] = "REPLACE INTO scenes VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
    [PUT_RECORD] = "INSERT INTO records VALUES (?1, ?2, ?3)",
    [DROP_WORLD] = "DELETE FROM worlds WHERE name = ?1",
    [DROP_BODIES_ROW] = "DELETE FROM scenes WHERE world = ?1",
    [DROP_SETS] = "DELETE FROM sets WHERE world = ?1",
    [DROP_SET] = "DELETE FROM sets WHERE world = ?1 AND name = ?2",
    [DROP_MESHES] = "DELETE FROM meshes WHERE world = ?1",
    [DROP_MESH] = "DELETE FROM meshes WHERE world = ?1 AND name = ?2",
    [DISCARD] = "DELETE " IN_RANGE,
    [FREE_PAGES] = "PRAGMA freelist_count",
    [ALL_PAGES] = "PRAGMA page_count"};

typedef struct sqlite_storage {
    storage base;
    sqlite_file file;
    sqlite3_stmt *statements[STATEMENTS];
    sqlite_chores chores;
    int64_t counted_bytes; /* how much of a :memory: database counts against --max-memory */
} sqlite_storage;

static const sqlite_file *file_of(const storage *db) {
    return &((const sqlite_storage *)db)->file;
}

/* Returns the prepared statement, with those of the two names bound that are not NULL. */
static sqlite3_stmt *with_names(storage *db, statement which, const char *world, const char *name) {
    sqlite3_stmt *query = ((sqlite_storage *)db)->statements[which];
    if (world != NULL) {
        sqlite3_bind_text(query, 1, world, -1, SQLITE_STATIC);
    }
    if (name != NULL) {
        sqlite3_bind_text(query, 2, name, -1, SQLITE_STATIC);
    }
    return query;
}

static sqlite3_stmt *with_range(storage *db, statement which, storage_range range) {
    sqlite3_stmt *query = ((sqlite_storage *)db)->statements[which];
    sqlite3_bind_int64(query, 1, range.serial);
    sqlite3_bind_int64(query, 2, range.first);
    sqlite3_bind_int64(query, 3, range.end);
    return query;
}

/* Resets a statement whose last step gave result. SQLITE_ROW means that a visitor has failed, and
 * has set the error. */
static bool finish(storage *db, sqlite3_stmt *query, int result, fault *error) {
    if (result != SQLITE_DONE && result != SQLITE_ROW) {
        sqlite_file_fail(file_of(db), error);
    }
    sqlite3_reset(query);
    return result == SQLITE_DONE;
}

static bool run(storage *db, sqlite3_stmt *query, fault *error) {
    return finish(db, query, sqlite3_step(query), error);
}

static const char *text_at(sqlite3_stmt *query, int column) {
    const char *text = (const char *)sqlite3_column_text(query, column);
    return text != NULL ? text : "";
}

static bool each_world(storage *db, storage_world_visitor *visit, void *context, fault *error) {
    sqlite3_stmt *query = with_names(db, EACH_WORLD, NULL, NULL);
    int result = sqlite3_step(query);
    while (result == SQLITE_ROW && visit(context, text_at(query, 0), error)) {
        result = sqlite3_step(query);
    }
    return finish(db, query, result, error);
}

static storage_set read_set(sqlite3_stmt *query, const char *world) {
    storage_set set = {.world = world, .name = text_at(query, 0)};
    set.serial = sqlite3_column_int64(query, 1);
    set.dim = sqlite3_column_int64(query, 2);
    set.keep_points = sqlite3_column_int(query, 3) != 0;
    set.cell_size = sqlite3_column_double(query, 4);
    set.window = sqlite3_column_int64(query, 5);
    set.count = sqlite3_column_int64(query, 6);
    set.version = sqlite3_column_int64(query, 7);
    set.next_id = sqlite3_column_int64(query, 8);
    set.log_start = sqlite3_column_int64(query, 9);
    set.log_end = sqlite3_column_int64(query, 10);
    set.moments = sqlite3_column_blob(query, 11);
    set.moments_size = (size_t)sqlite3_column_bytes(query, 11);
    set.stamp = sqlite3_column_int64(query, 12);
    set.mean = (const char *)sqlite3_column_text(query, 13);
    set.covariance = (const char *)sqlite3_column_text(query, 14);
    return set;
}

static bool each_set(storage *db, const char *world, const char *name, storage_set_visitor *visit,
                     void *context, fault *error) {
    sqlite3_stmt *query = with_names(db, name != NULL ? ONE_SET : EACH_SET, world, name);
    int result = sqlite3_step(query);
    for (; result == SQLITE_ROW; result = sqlite3_step(query)) {
        storage_set set = read_set(query, world);
        if (!visit(context, &set, error)) {
            break;
        }
    }
    return finish(db, query, result, error);
}

static bool each_mesh(storage *db, const char *world, storage_mesh_visitor *visit, void *context,
                      fault *error) {
    sqlite3_stmt *query = with_names(db, EACH_MESH, world, NULL);
    int result = sqlite3_step(query);
    for (; result == SQLITE_ROW; result = sqlite3_step(query)) {
        storage_mesh mesh = {.world = world,
                             .name = text_at(query, 0),
                             .serial = sqlite3_column_int64(query, 1),
                             .vertex_count = sqlite3_column_int64(query, 2),
                             .face_count = sqlite3_column_int64(query, 3),
                             .log_start = sqlite3_column_int64(query, 4),
                             .log_end = sqlite3_column_int64(query, 5)};
        if (!visit(context, &mesh, error)) {
            break;
        }
    }
    return finish(db, query, result, error);
}

static bool get_bodies_row(storage *db, const char *world, storage_bodies_row *row, fault *error) {
    sqlite3_stmt *query = with_names(db, GET_BODIES_ROW, world, NULL);
    int result = sqlite3_step(query);
    *row = (storage_bodies_row){.world = world};
    if (result == SQLITE_ROW) {
        *row = (storage_bodies_row){world,
                                    sqlite3_column_int64(query, 0),
                                    sqlite3_column_int64(query, 1),
                                    sqlite3_column_int64(query, 2),
                                    sqlite3_column_int64(query, 3),
                                    sqlite3_column_int64(query, 4)};
    }
    return finish(db, query, result == SQLITE_ROW ? SQLITE_DONE : result, error);
}

static bool each_record(storage *db, storage_range range, storage_record_visitor *visit,
                        void *context, fault *error) {
    sqlite3_stmt *query = with_range(db, EACH_RECORD, range);
    int result = sqlite3_step(query);
    for (; result == SQLITE_ROW; result = sqlite3_step(query)) {
        const void *bytes = sqlite3_column_blob(query, 0);
        if (!visit(context, bytes, (size_t)sqlite3_column_bytes(query, 0), error)) {
            break;
        }
    }
    return finish(db, query, result, error);
}

static int64_t ask_pragma(storage *db, statement which) {
    sqlite3_stmt *query = with_names(db, which, NULL, NULL);
    int64_t answer = sqlite3_step(query) == SQLITE_ROW ? sqlite3_column_int64(query, 0) : 0;
    sqlite3_reset(query);
    return answer;
}

static bool begin(storage *db, fault *error) {
    EB_ASSERT(((sqlite_storage *)db)->chores.file != NULL); /* settle has run */
    return run(db, with_names(db, BEGIN, NULL, NULL), error);
}

/* If the WAL held pages that the database file has no room for, no checkpoint could empty the WAL,
 * and then not even a deletion could be written. So the file's space is allocated before the pages
 * are committed. */
static bool claim_room(sqlite_storage *self, int64_t size, fault *error) {
    sqlite_reserve *reserve = &self->file.reserve;
    if (reserve_take(reserve, size, error)) {
        return true;
    }
    if (self->base.may_use_reserve) {
        return reserve_claim(reserve, size, error);
    }
    /* Growth must leave the reserve whole, though free pages inside the file count towards it. */
    int64_t used = size - ask_pragma(&self->base, FREE_PAGES) * self->chores.page_size;
    return reserve_take(reserve, used, error) && reserve_claim(reserve, size, error);
}

static bool commit(storage *db, fault *error) {
    sqlite_storage *self = (sqlite_storage *)db;
    EB_ASSERT(!sqlite3_get_autocommit(self->file.connection));
    int64_t size = ask_pragma(db, ALL_PAGES) * self->chores.page_size;
    if (!claim_room(self, size, error) || !run(db, with_names(db, COMMIT, NULL, NULL), error)) {
        return false;
    }
    self->file.reserve.size = size;
    return true;
}

static void rollback(storage *db) {
    sqlite_storage *self = (sqlite_storage *)db;
    fault error;
    /* SQLite has already rolled back after some failures, and not after others. */
    if (!sqlite3_get_autocommit(self->file.connection) &&
        !sqlite_file_run(&self->file, "ROLLBACK", &error)) {
        log_line(LOG_ERROR, "cannot roll back: %s", error.detail);
    }
    /* A commit whose sync has failed is still whole in the WAL, and would come back at the next
     * start unless another commit is written over it. */
    sqlite_file_commit_nothing(&self->file);
    sqlite_log_checkpoint(&self->chores.log, &self->file, false);
    self->chores.is_cramped = sqlite_file_is_on_disk(&self->file);
}

static bool drop_sets_and_meshes(storage *db, const char *world, fault *error) {
    return run(db, with_names(db, DROP_SETS, world, NULL), error) &&
           run(db, with_names(db, DROP_MESHES, world, NULL), error);
}

static bool put_world(storage *db, const char *world, fault *error) {
    const sqlite_storage *self = (sqlite_storage *)db;
    if (!run(db, with_names(db, PUT_WORLD, world, NULL), error)) {
        return false;
    }
    /* A new world must not inherit the orphans of a dropped world of the same name. */
    bool is_new = sqlite3_changes(self->file.connection) > 0;
    return !is_new || !self->chores.has_orphans || drop_sets_and_meshes(db, world, error);
}

static bool put_set(storage *db, const storage_set *set, fault *error) {
    sqlite3_stmt *query = with_names(db, PUT_SET, set->world, set->name);
    sqlite3_bind_int64(query, 3, set->serial);
    sqlite3_bind_int64(query, 4, set->dim);
    sqlite3_bind_int(query, 5, set->keep_points);
    sqlite3_bind_double(query, 6, set->cell_size);
    sqlite3_bind_int64(query, 7, set->window);
    sqlite3_bind_int64(query, 8, set->count);
    sqlite3_bind_int64(query, 9, set->version);
    sqlite3_bind_int64(query, 10, set->next_id);
    sqlite3_bind_int64(query, 11, set->log_start);
    sqlite3_bind_int64(query, 12, set->log_end);
    sqlite3_bind_blob64(query, 13, set->moments, set->moments_size, SQLITE_STATIC);
    sqlite3_bind_int64(query, 14, set->stamp);
    sqlite3_bind_text(query, 15, set->mean, -1, SQLITE_STATIC);
    sqlite3_bind_text(query, 16, set->covariance, -1, SQLITE_STATIC);
    return run(db, query, error);
}

static bool put_mesh(storage *db, const storage_mesh *mesh, fault *error) {
    sqlite3_stmt *query = with_names(db, PUT_MESH, mesh->world, mesh->name);
    sqlite3_bind_int64(query, 3, mesh->serial);
    sqlite3_bind_int64(query, 4, mesh->vertex_count);
    sqlite3_bind_int64(query, 5, mesh->face_count);
    sqlite3_bind_int64(query, 6, mesh->log_start);
    sqlite3_bind_int64(query, 7, mesh->log_end);
    return run(db, query, error);
}

static bool put_bodies_row(storage *db, const storage_bodies_row *row, fault *error) {
    sqlite3_stmt *query = with_names(db, PUT_BODIES_ROW, row->world, NULL);
    sqlite3_bind_int64(query, 2, row->serial);
    sqlite3_bind_int64(query, 3, row->count);
    sqlite3_bind_int64(query, 4, row->tick);
    sqlite3_bind_int64(query, 5, row->log_start);
    sqlite3_bind_int64(query, 6, row->log_end);
    return run(db, query, error);
}

static bool put_record(storage *db, storage_range range, const void *bytes, size_t size,
                       fault *error) {
    sqlite3_stmt *query = with_range(db, PUT_RECORD, range);
    sqlite3_bind_blob64(query, 3, bytes, size, SQLITE_STATIC);
    return run(db, query, error);
}

/* On a full disk the WAL may have no room for deleting the rows of many sets or meshes at once.
 * Those rows are then left as orphans, which count for nothing without their world, and the chores
 * delete them a few at a time. */
static bool drop_world(storage *db, const char *world, fault *error) {
    sqlite_chores *chores = &((sqlite_storage *)db)->chores;
    if (chores->is_cramped) {
        chores->has_orphans = true;
    } else if (!drop_sets_and_meshes(db, world, error)) {
        return false;
    }
    return run(db, with_names(db, DROP_BODIES_ROW, world, NULL), error) &&
           run(db, with_names(db, DROP_WORLD, world, NULL), error);
}

static bool drop_set(storage *db, const char *world, const char *name, fault *error) {
    return run(db, with_names(db, DROP_SET, world, name), error);
}

static bool drop_mesh(storage *db, const char *world, const char *name, fault *error) {
    return run(db, with_names(db, DROP_MESH, world, name), error);
}

static bool discard(storage *db, storage_range range, size_t *budget, fault *error) {
    sqlite_storage *self = (sqlite_storage *)db;
    int64_t row_cost = ROW_COST;
    if (self->chores.is_cramped) {
        row_cost = STORAGE_DISCARD_BYTES / chores_cramped_steps(&self->chores);
    }
    sqlite3_stmt *sizes = with_range(db, RECORD_SIZES, range);
    int result = SQLITE_ROW;
    self->chores.has_freed_pages = true;
    range.end = range.first;
    while (*budget > 0) {
        result = sqlite3_step(sizes);
        if (result != SQLITE_ROW) {
            break;
        }
        size_t cost = (size_t)(sqlite3_column_int64(sizes, 1) + row_cost);
        *budget -= cost < *budget ? cost : *budget;
        range.end = sqlite3_column_int64(sizes, 0) + 1;
    }
    return finish(db, sizes, result == SQLITE_ROW ? SQLITE_DONE : result, error) &&
           (range.end == range.first || run(db, with_range(db, DISCARD, range), error));
}

static bool tidy(storage *db, bool idle) {
    sqlite_storage *self = (sqlite_storage *)db;
    bool has_more = chores_do_some(&self->chores, idle);
    db->has_chores_waiting = chores_are_waiting(&self->chores);
    if (!sqlite_file_is_on_disk(&self->file)) {
        memory_count((ptrdiff_t)(self->file.reserve.size - self->counted_bytes));
        self->counted_bytes = self->file.reserve.size;
    }
    return has_more;
}

static bool settle(storage *db, fault *error) {
    sqlite_storage *self = (sqlite_storage *)db;
    sqlite_backup_clear(&self->file); /* first, since a partial backup may be what fills the disk */
    return sqlite_file_settle(&self->file, error) &&
           chores_begin(&self->chores, &self->file, error);
}

static int backup(storage *db, fault *error) {
    sqlite_storage *self = (sqlite_storage *)db;
    self->chores.log.backed_up_at = INT64_MAX;
    int copy = sqlite_backup(&self->file, error);
    self->chores.log.backed_up_at = monotonic_milliseconds();
    return copy;
}

static storage_gauges measure(const storage *db) {
    return (storage_gauges){sqlite_log_size(file_of(db)),
                            ((const sqlite_storage *)db)->chores.lacks_reserve};
}

static void close_storage(storage *db) {
    sqlite_storage *self = (sqlite_storage *)db;
    for (size_t i = 0; i < STATEMENTS; i++) {
        sqlite3_finalize(self->statements[i]);
    }
    chores_end(&self->chores);
    sqlite_file_close(&self->file);
    free(self);
}

static const storage_methods METHODS = {.each_world = each_world,
                                        .each_set = each_set,
                                        .each_mesh = each_mesh,
                                        .get_bodies_row = get_bodies_row,
                                        .each_record = each_record,
                                        .settle = settle,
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
                                        .measure = measure,
                                        .close = close_storage};

storage *sqlite_storage_open(const char *path, storage_sync sync, fault *error) {
    sqlite_storage *self = calloc(1, sizeof *self);
    if (self == NULL) {
        fail_no_memory(error);
        return NULL;
    }
    self->base.methods = &METHODS;
    bool ready = sqlite_file_open(&self->file, path, sync, error);
    for (size_t i = 0; ready && i < STATEMENTS; i++) {
        ready = sqlite3_prepare_v3(self->file.connection, SQL[i], -1, SQLITE_PREPARE_PERSISTENT,
                                   &self->statements[i], NULL) == SQLITE_OK ||
                sqlite_file_fail(&self->file, error);
    }
    if (!ready) {
        close_storage(&self->base);
        return NULL;
    }
    self->base.has_concurrent_backup = sqlite_file_is_on_disk(&self->file);
    return &self->base;
}
