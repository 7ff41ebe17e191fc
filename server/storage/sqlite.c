/* The storage interface on SQLite. Writes and checkpoints share one connection, since with two
 * SQLite before 3.51.3 can corrupt its write-ahead log. */
#include <stdlib.h>

#include "log.h"
#include "memory_limit.h"
#include "sqlite_file.h"

enum {
    /* What deleting a record costs, in bytes, beside its own. */
    ROW_COST = 256,
    /* The log is copied into the file from this length on: about its size limit. */
    CHECKPOINT_PAGES = 2000,
    /* Under load, free pages are kept for reuse up to this many, and a quarter of the file. */
    KEPT_FREE_PAGES = 256,
    KEPT_FREE_DIVISOR = 4
};

typedef enum statement {
    BEGIN,
    COMMIT,
    EACH_WORLD,
    EACH_SET,
    ONE_SET,
    GET_SCENE,
    EACH_RECORD,
    RECORD_SIZES,
    PUT_WORLD,
    PUT_SET,
    PUT_SCENE,
    PUT_RECORD,
    DROP_WORLD,
    DROP_SCENE,
    DROP_SETS,
    DROP_SET,
    DISCARD,
    FREE_PAGES,
    ALL_PAGES,
    PAGE_SIZE,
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
    [EACH_SET] =
        ("SELECT name, " SET_COLUMNS ", mean, covariance FROM sets WHERE world = ?1 ORDER BY name"),
    [ONE_SET] =
        ("SELECT name, " SET_COLUMNS ", mean, covariance FROM sets WHERE world = ?1 AND name = ?2"),
    [GET_SCENE] = "SELECT serial, count, tick, log_start, log_end FROM scenes WHERE world = ?1",
    [EACH_RECORD] = "SELECT bytes " IN_RANGE " ORDER BY number",
    [RECORD_SIZES] = "SELECT number, length(bytes) " IN_RANGE " ORDER BY number",
    [PUT_WORLD] = "INSERT OR IGNORE INTO worlds VALUES (?1)",
    [PUT_SET] = ("INSERT INTO sets (world, name, " SET_COLUMNS ", mean, covariance)"
                 " VALUES (?1, ?2, " SET_VALUES ") ON CONFLICT (world, name)"
                 " DO UPDATE SET (" SET_COLUMNS ", mean, covariance) = (" SET_VALUES ")"),
    [PUT_SCENE] = "REPLACE INTO scenes VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
    [PUT_RECORD] = "INSERT INTO records VALUES (?1, ?2, ?3)",
    [DROP_WORLD] = "DELETE FROM worlds WHERE name = ?1",
    [DROP_SCENE] = "DELETE FROM scenes WHERE world = ?1",
    [DROP_SETS] = "DELETE FROM sets WHERE world = ?1",
    [DROP_SET] = "DELETE FROM sets WHERE world = ?1 AND name = ?2",
    [DISCARD] = "DELETE " IN_RANGE,
    [FREE_PAGES] = "PRAGMA freelist_count",
    [ALL_PAGES] = "PRAGMA page_count",
    [PAGE_SIZE] = "PRAGMA page_size"};

typedef struct sqlite_storage {
    storage base;
    sqlite_file file;
    sqlite3_stmt *statements[STATEMENTS];
    int64_t page_size;
    int64_t pages;         /* as last committed */
    int64_t counted_bytes; /* of a database in memory, against the limit */
    int logged_pages;
    bool has_freed_pages;
} sqlite_storage;

static const sqlite_file *file_of(const storage *db) {
    return &((const sqlite_storage *)db)->file;
}

/* A statement with up to two names bound. */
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

/* Ends a statement whose last step gave result. A row there means that a visitor failed. */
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

static bool get_scene(storage *db, const char *world, storage_scene *scene, fault *error) {
    sqlite3_stmt *query = with_names(db, GET_SCENE, world, NULL);
    int result = sqlite3_step(query);
    *scene = (storage_scene){.world = world};
    if (result == SQLITE_ROW) {
        *scene = (storage_scene){world,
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
    return run(db, with_names(db, BEGIN, NULL, NULL), error);
}

/* Pages that the log has and the file cannot take would never leave the log, and then not even a
 * delete could be written. So the file's room is claimed before they are committed. */
static bool commit(storage *db, fault *error) {
    sqlite_storage *self = (sqlite_storage *)db;
    int64_t pages = ask_pragma(db, ALL_PAGES);
    if (!sqlite_file_reserve(&self->file, self->pages * self->page_size, pages * self->page_size,
                             error) ||
        !run(db, with_names(db, COMMIT, NULL, NULL), error)) {
        return false;
    }
    self->pages = pages;
    return true;
}

/* Copies the log into the file, after which it is written from its start again. */
static void checkpoint(storage *db, bool truncate) {
    sqlite3 *connection = file_of(db)->connection;
    int logged = 0;
    int copied = 0;
    int result =
        sqlite3_wal_checkpoint_v2(connection, NULL, SQLITE_CHECKPOINT_PASSIVE, &logged, &copied);
    if (truncate && result == SQLITE_OK && logged > 0 && copied == logged) {
        sqlite3_busy_timeout(connection, 0); /* a backup may be reading */
        sqlite3_wal_checkpoint_v2(connection, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
        sqlite3_busy_timeout(connection, SQLITE_FILE_BUSY_MILLISECONDS);
    }
}

static void rollback(storage *db) {
    fault error;
    /* SQLite has already rolled back after some failures, and not after others. */
    if (!sqlite3_get_autocommit(file_of(db)->connection) &&
        !sqlite_file_run(file_of(db), "ROLLBACK", &error)) {
        log_line(LOG_ERROR, "cannot roll back: %s", error.detail);
    }
    sqlite_file_void_failed_commit(file_of(db));
    checkpoint(db, false); /* the log keeps its room, for deletes on a full disk */
}

static bool put_world(storage *db, const char *world, fault *error) {
    return run(db, with_names(db, PUT_WORLD, world, NULL), error);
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

static bool put_scene(storage *db, const storage_scene *scene, fault *error) {
    sqlite3_stmt *query = with_names(db, PUT_SCENE, scene->world, NULL);
    sqlite3_bind_int64(query, 2, scene->serial);
    sqlite3_bind_int64(query, 3, scene->count);
    sqlite3_bind_int64(query, 4, scene->tick);
    sqlite3_bind_int64(query, 5, scene->log_start);
    sqlite3_bind_int64(query, 6, scene->log_end);
    return run(db, query, error);
}

static bool put_record(storage *db, storage_range range, const void *bytes, size_t size,
                       fault *error) {
    sqlite3_stmt *query = with_range(db, PUT_RECORD, range);
    sqlite3_bind_blob64(query, 3, bytes, size, SQLITE_STATIC);
    return run(db, query, error);
}

static bool drop_world(storage *db, const char *world, fault *error) {
    return run(db, with_names(db, DROP_SETS, world, NULL), error) &&
           run(db, with_names(db, DROP_SCENE, world, NULL), error) &&
           run(db, with_names(db, DROP_WORLD, world, NULL), error);
}

static bool drop_set(storage *db, const char *world, const char *name, fault *error) {
    return run(db, with_names(db, DROP_SET, world, name), error);
}

static bool discard(storage *db, storage_range range, size_t *budget, fault *error) {
    sqlite3_stmt *sizes = with_range(db, RECORD_SIZES, range);
    int result = SQLITE_ROW;
    ((sqlite_storage *)db)->has_freed_pages = true;
    range.end = range.first;
    while (*budget > 0 && (result = sqlite3_step(sizes)) == SQLITE_ROW) {
        size_t cost = (size_t)sqlite3_column_int64(sizes, 1) + ROW_COST;
        *budget -= cost < *budget ? cost : *budget;
        range.end = sqlite3_column_int64(sizes, 0) + 1;
    }
    return finish(db, sizes, result == SQLITE_ROW ? SQLITE_DONE : result, error) &&
           (range.end == range.first || run(db, with_range(db, DISCARD, range), error));
}

/* Returns whether it has given pages back. */
static bool vacuum(sqlite_storage *self, bool idle) {
    storage *db = &self->base;
    int64_t free_pages = ask_pragma(db, FREE_PAGES);
    if (free_pages <= (idle ? 0 : KEPT_FREE_PAGES + self->pages / KEPT_FREE_DIVISOR)) {
        return false;
    }
    fault error;
    if (!sqlite_file_run(&self->file, "PRAGMA incremental_vacuum(512)", &error)) {
        log_line(LOG_WARNING, "cannot shrink the database: %s", error.detail);
    }
    self->pages = ask_pragma(db, ALL_PAGES);
    return ask_pragma(db, FREE_PAGES) < free_pages;
}

static bool tidy(storage *db, bool idle) {
    sqlite_storage *self = (sqlite_storage *)db;
    self->has_freed_pages = (idle || self->has_freed_pages) && vacuum(self, idle);
    bool is_done = idle && !self->has_freed_pages;
    if (is_done || self->logged_pages >= CHECKPOINT_PAGES) {
        checkpoint(db, is_done);
        self->logged_pages = 0;
    }
    if (self->file.lock < 0) {
        memory_count((ptrdiff_t)(self->pages * self->page_size - self->counted_bytes));
        self->counted_bytes = self->pages * self->page_size;
    }
    return self->has_freed_pages;
}

/* In place of SQLite's own checkpoint, which would run inside COMMIT and keep its replies waiting.
 */
static int note_log_length(void *context, sqlite3 *connection, const char *name, int pages) {
    (void)connection;
    (void)name;
    ((sqlite_storage *)context)->logged_pages = pages;
    return SQLITE_OK;
}

static bool settle(storage *db, fault *error) {
    sqlite_storage *self = (sqlite_storage *)db;
    if (!sqlite_file_settle(&self->file, error)) {
        return false;
    }
    sqlite_backup_clear(&self->file);
    sqlite3_wal_hook(self->file.connection, note_log_length, self);
    self->has_freed_pages = true; /* by the sweep */
    self->page_size = ask_pragma(db, PAGE_SIZE);
    self->pages = ask_pragma(db, ALL_PAGES);
    return true;
}

static int backup(storage *db, fault *error) {
    return sqlite_backup(file_of(db), error);
}

static void close_storage(storage *db) {
    sqlite_storage *self = (sqlite_storage *)db;
    for (size_t i = 0; i < STATEMENTS; i++) {
        sqlite3_finalize(self->statements[i]);
    }
    sqlite_file_close(&self->file);
    free(self);
}

static const storage_methods METHODS = {each_world, each_set,   get_scene,    each_record, settle,
                                        begin,      commit,     rollback,     put_world,   put_set,
                                        put_scene,  put_record, drop_world,   drop_set,    discard,
                                        tidy,       backup,     close_storage};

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
    self->base.backs_up_apart = self->file.lock >= 0;
    return &self->base;
}
