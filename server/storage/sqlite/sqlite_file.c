#include "sqlite/sqlite_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "assertion.h"
#include "progress.h"
#include "sqlite/sqlite_header.h"

#define TEXT_OF(macro) QUOTED(macro)
#define QUOTED(text) #text

/* UPGRADES[N] leads from format version N to the next, and a new file takes all the steps.
 * docs/database.md describes the result. */
// clang-format off
static const char *const UPGRADES[FORMAT_VERSION] = {
    "CREATE TABLE worlds (name TEXT PRIMARY KEY) WITHOUT ROWID;"
    "CREATE TABLE sets (\n"
    "  world TEXT NOT NULL, name TEXT NOT NULL, serial INTEGER NOT NULL,\n"
    "  dim INTEGER NOT NULL, keep_points INTEGER NOT NULL, cell_size REAL, window INTEGER,\n"
    "  count INTEGER NOT NULL, version INTEGER NOT NULL, next_id INTEGER NOT NULL,\n"
    "  log_start INTEGER NOT NULL, log_end INTEGER NOT NULL,\n"
    "  mean TEXT, covariance TEXT, moments BLOB NOT NULL,\n"
    "  UNIQUE (world, name));"
    "CREATE TABLE records (\n"
    "  serial INTEGER NOT NULL, number INTEGER NOT NULL, bytes BLOB NOT NULL,\n"
    "  UNIQUE (serial, number));"
    "PRAGMA application_id = " TEXT_OF(APPLICATION_ID) ";"
    "PRAGMA user_version = 1;",

    "CREATE TABLE scenes (\n"
    "  world TEXT PRIMARY KEY, serial INTEGER NOT NULL, count INTEGER NOT NULL,\n"
    "  tick INTEGER NOT NULL, log_start INTEGER NOT NULL, log_end INTEGER NOT NULL) WITHOUT ROWID;"
    "PRAGMA user_version = 2;",

    "ALTER TABLE sets ADD COLUMN stamp INTEGER NOT NULL DEFAULT 0;"
    "PRAGMA user_version = 3;",

    "CREATE TABLE meshes (\n"
    "  world TEXT NOT NULL, name TEXT NOT NULL, serial INTEGER NOT NULL,\n"
    "  vertex_count INTEGER NOT NULL, face_count INTEGER NOT NULL,\n"
    "  log_start INTEGER NOT NULL, log_end INTEGER NOT NULL,\n"
    "  PRIMARY KEY (world, name)) WITHOUT ROWID;"
    "PRAGMA user_version = 4;"};
// clang-format on

static const sqlite_file CLOSED = {.lock = -1, .reserve = {.log = -1, .index = -1}};

/* Reads come from the sets in memory, so little needs caching. */
#define SMALL_CACHE "PRAGMA cache_size = -1024;"

/* Debian turns secure_delete on, which would write every deleted page. */
static const char SETTINGS[] = SMALL_CACHE "PRAGMA secure_delete = OFF; PRAGMA temp_store = MEMORY";

/* Returns the errno behind an I/O error. The connection forgets the errno of a write that fails
 * during COMMIT, but SQLite's handle of the WAL remembers it. */
static int system_cause(sqlite3 *connection) {
    int cause = sqlite3_system_errno(connection);
    sqlite3_file *log = NULL;
    if (cause == 0 && sqlite3_extended_errcode(connection) == SQLITE_IOERR_WRITE &&
        sqlite3_file_control(connection, NULL, SQLITE_FCNTL_JOURNAL_POINTER, &log) == SQLITE_OK &&
        log != NULL && log->pMethods != NULL) {
        log->pMethods->xFileControl(log, SQLITE_FCNTL_LAST_ERRNO, &cause);
    }
    return cause;
}

bool sqlite_file_fail(const sqlite_file *file, fault *error) {
    const char *message = sqlite3_errmsg(file->connection);
    int code = sqlite3_errcode(file->connection) & 0xFF;
    int cause = code == SQLITE_IOERR ? system_cause(file->connection) : 0;
    if (code == SQLITE_FULL || code == SQLITE_NOMEM || cause == ENOSPC || cause == EFBIG ||
        cause == EDQUOT) {
        return FAIL(error, FAULT_NO_SPACE, "%s", cause != 0 ? strerror(cause) : message);
    }
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
        return sqlite_fail_damaged(error, message);
    }
    return FAIL(error, FAULT_UNAVAILABLE, "%s", message);
}

bool sqlite_file_run(const sqlite_file *file, const char *sql, fault *error) {
    return sqlite3_exec(file->connection, sql, NULL, NULL, NULL) == SQLITE_OK ||
           sqlite_file_fail(file, error);
}

bool sqlite_file_ask(const sqlite_file *file, const char *sql, int64_t *answer, fault *error) {
    sqlite3_stmt *query = NULL;
    bool has_answer = (sqlite3_prepare_v2(file->connection, sql, -1, &query, NULL) == SQLITE_OK &&
                       sqlite3_step(query) == SQLITE_ROW) ||
                      sqlite_file_fail(file, error);
    *answer = has_answer ? sqlite3_column_int64(query, 0) : 0;
    sqlite3_finalize(query);
    return has_answer;
}

/* flock is independent of SQLite's own locks, so the sqlite3 shell can still read the file. Our
 * descriptor must outlive the connection, since closing any descriptor of the file drops SQLite's
 * POSIX locks. */
static bool lock_file(sqlite_file *file, const char *path, fault *error) {
    file->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    struct stat status;
    if (file->lock < 0 || fstat(file->lock, &status) != 0) {
        return FAIL(error, FAULT_UNAVAILABLE, "%s", strerror(errno));
    }
    if (!S_ISREG(status.st_mode)) {
        return FAIL(error, FAULT_INVALID, "it is not a regular file");
    }
    if (flock(file->lock, LOCK_EX | LOCK_NB) != 0) {
        return FAIL(error, FAULT_UNAVAILABLE, "%s",
                    errno == EWOULDBLOCK ? "another server is using it" : strerror(errno));
    }
    /* SQLite follows symbolic links before it names its side files, so we must do the same. */
    if (realpath(path, file->path) == NULL) {
        return FAIL(error, FAULT_UNAVAILABLE, "%s", strerror(errno));
    }
    if (!sqlite_check_headers(file->lock, file->path, error)) {
        return false;
    }
    progress_set_file_size(status.st_size);
    progress_enter_step("opening the database");
    reserve_open(&file->reserve, file->lock, file->path);
    return true;
}

static sqlite_file *owner_of(const sqlite3_file *handle) {
    return (sqlite_file *)handle->pMethods;
}

static int truncate_file(sqlite3_file *handle, sqlite3_int64 size) {
    sqlite_file *file = owner_of(handle);
    int64_t allowed = size;
    if (!reserve_allows_truncation(&file->reserve, &allowed)) {
        return SQLITE_OK;
    }
    return file->plain_methods->xTruncate(handle, allowed);
}

static int read_file(sqlite3_file *handle, void *bytes, int size, sqlite3_int64 offset) {
    progress_count_bytes(size);
    return owner_of(handle)->plain_methods->xRead(handle, bytes, size, offset);
}

/* Hooks SQLite's reads to report a start's progress, and its truncations to keep the reserve. */
static void replace_methods(sqlite_file *file) {
    sqlite3_file *handle = NULL;
    sqlite3_file_control(file->connection, "main", SQLITE_FCNTL_FILE_POINTER, &handle);
    if (sqlite_file_is_on_disk(file) && handle != NULL && handle->pMethods != NULL) {
        file->plain_methods = handle->pMethods;
        file->methods = *handle->pMethods;
        file->methods.xRead = read_file;
        file->methods.xTruncate = truncate_file;
        handle->pMethods = &file->methods;
    }
}

static bool open_connection(sqlite_file *file, fault *error) {
    const char *name = sqlite_file_is_on_disk(file) ? file->path : ":memory:";
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(name, &file->connection, flags, NULL) != SQLITE_OK) {
        return sqlite_file_fail(file, error);
    }
    sqlite3_busy_timeout(file->connection, SQLITE_FILE_BUSY_MILLISECONDS);
    sqlite3_db_config(file->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    replace_methods(file);
    return true;
}

/* The integrity check and the load look up each set in two indexes, at random places. Until the
 * file is settled, the cache gets room for those indexes, which is a small part of the memory that
 * the sets will take. */
static bool cache_indexes(const sqlite_file *file, fault *error) {
    const int64_t bytes_per_set = 64;
    int64_t sets = 0;
    char sql[64];
    if (!sqlite_file_ask(file, "SELECT count(*) FROM sets", &sets, error)) {
        return false;
    }
    sqlite3_snprintf(sizeof sql, sql, "PRAGMA cache_size = -%lld",
                     1024 + (long long)sets * bytes_per_set / 1024);
    return sqlite_file_run(file, sql, error);
}

/* Records have checksums, but a damaged index could hide a whole set. */
static bool check_integrity(const sqlite_file *file, fault *error) {
    sqlite3_stmt *query = NULL;
    progress_enter_step("checking the database");
    bool has_answer = sqlite3_prepare_v2(file->connection, "PRAGMA integrity_check(1)", -1, &query,
                                         NULL) == SQLITE_OK &&
                      sqlite3_step(query) == SQLITE_ROW;
    const char *answer = has_answer ? (const char *)sqlite3_column_text(query, 0) : NULL;
    bool is_sound = answer != NULL && strcmp(answer, "ok") == 0;
    if (answer == NULL) {
        sqlite_file_fail(file, error);
    } else if (!is_sound) {
        sqlite_fail_damaged(error, answer);
    }
    sqlite3_finalize(query);
    return is_sound;
}

/* Runs the upgrades that the file lacks, and leaves their transaction open for sqlite_file_settle
 * to commit. */
static bool begin_upgrade(const sqlite_file *file, fault *error) {
    EB_ASSERT(file->found_version >= 0 && file->found_version <= FORMAT_VERSION);
    bool done = sqlite_file_run(file, "BEGIN", error);
    for (int64_t version = file->found_version; done && version < FORMAT_VERSION; version++) {
        done = sqlite_file_run(file, UPGRADES[version], error);
    }
    return done;
}

/* lock_file has checked the format in the file's header. We check again through SQLite, since the
 * WAL may hold a newer header. */
static bool check_and_upgrade(sqlite_file *file, fault *error) {
    const char *sql = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
                      " FROM pragma_application_id, pragma_user_version";
    sqlite3_stmt *query = NULL;
    if (sqlite3_prepare_v2(file->connection, sql, -1, &query, NULL) != SQLITE_OK ||
        sqlite3_step(query) != SQLITE_ROW) {
        sqlite_file_fail(file, error);
        sqlite3_finalize(query);
        return false;
    }
    int64_t application = sqlite3_column_int64(query, 0);
    int64_t version = sqlite3_column_int64(query, 1);
    bool is_new = application == 0 && version == 0 && sqlite3_column_int64(query, 2) == 0;
    sqlite3_finalize(query);
    bool usable = is_new ? sqlite_file_run(file, "PRAGMA auto_vacuum = INCREMENTAL", error)
                         : sqlite_check_format(application, version, error) &&
                               cache_indexes(file, error) && check_integrity(file, error);
    file->found_version = version;
    return usable && begin_upgrade(file, error);
}

int64_t sqlite_file_log_limit(const sqlite_file *file) {
    return 2 * file->reserve.log_room;
}

static bool configure(const sqlite_file *file, storage_sync sync, fault *error) {
    char sql[128];
    sqlite3_snprintf(sizeof sql, sql, "PRAGMA synchronous = %s; PRAGMA journal_size_limit = %lld",
                     sync == SYNC_FULL ? "FULL" : "NORMAL", (long long)sqlite_file_log_limit(file));
    return sqlite_file_run(file, SETTINGS, error) && sqlite_file_run(file, sql, error);
}

bool sqlite_file_open(sqlite_file *file, const char *path, storage_sync sync, fault *error) {
    *file = CLOSED;
    if ((strcmp(path, ":memory:") == 0 || lock_file(file, path, error)) &&
        open_connection(file, error) && configure(file, sync, error) &&
        check_and_upgrade(file, error)) {
        return true;
    }
    sqlite_file_close(file);
    return false;
}

/* On a full disk, the WAL that a crash has left has room only after a checkpoint. A checkpoint
 * cannot run inside the upgrade's transaction, so we roll back, checkpoint, and upgrade again. */
static bool commit_upgrade(const sqlite_file *file, fault *error) {
    if (sqlite_file_run(file, "COMMIT", error)) {
        return true;
    }
    if (error->code != FAULT_NO_SPACE || !file->reserve.is_logged) {
        return false;
    }
    sqlite3_exec(file->connection, "ROLLBACK", NULL, NULL, NULL); /* unless SQLite has done so */
    sqlite3_wal_checkpoint(file->connection, NULL);
    return begin_upgrade(file, error) && sqlite_file_run(file, "COMMIT", error);
}

bool sqlite_file_settle(sqlite_file *file, fault *error) {
    progress_enter_step("tidying the database");
    /* SQLite opens a new WAL only at the next read, which is why user_version is read. */
    if (!commit_upgrade(file, error) ||
        !sqlite_file_run(file, "PRAGMA journal_mode = WAL; PRAGMA user_version", error)) {
        return false;
    }
    reserve_attach_log(&file->reserve);
    /* On a full disk, this checkpoint makes room for the sweep. */
    sqlite3_wal_checkpoint(file->connection, NULL);
    if (!sqlite_sweep(file, error) || !sqlite_file_run(file, SMALL_CACHE, error)) {
        return false;
    }
    sqlite3_db_config(file->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    return true;
}

void sqlite_file_commit_nothing(const sqlite_file *file) {
    sqlite3_exec(file->connection, "PRAGMA application_id = " TEXT_OF(APPLICATION_ID), NULL, NULL,
                 NULL);
}

void sqlite_file_close(sqlite_file *file) {
    reserve_prepare_close(&file->reserve);
    sqlite3_close(file->connection);
    reserve_close(&file->reserve);
    if (file->lock >= 0) {
        close(file->lock);
    }
    *file = CLOSED;
}
