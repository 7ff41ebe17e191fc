#include "sqlite_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sqlite_header.h"

#define TEXT_OF(macro) QUOTED(macro)
#define QUOTED(text) #text

/* Each step leads from one format version to the next, and a new file takes them all.
 * docs/architecture.md describes the result. */
// clang-format off
static const char *const MIGRATIONS[FORMAT_VERSION] = {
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
    "PRAGMA user_version = 3;"};
// clang-format on

static const char SETTINGS[] = "PRAGMA journal_size_limit = 8388608;"
                               /* Debian turns it on, which would write every deleted page. */
                               "PRAGMA secure_delete = OFF;"
                               /* Reads come from the sets in memory, so little needs caching. */
                               "PRAGMA cache_size = -1024;"
                               "PRAGMA temp_store = MEMORY;";

/* What a crash leaves of a write that spans transactions, or of records being discarded. */
static const char SWEEP[] = "DELETE FROM records WHERE rowid IN ("
                            "  SELECT records.rowid FROM records LEFT JOIN ("
                            "    SELECT serial, log_start, log_end FROM sets UNION ALL"
                            "    SELECT serial, log_start, log_end FROM scenes) USING (serial)"
                            "  WHERE log_end IS NULL OR number < log_start OR number >= log_end)";

/* SQLite forgets the errno of a write that fails during COMMIT, but its log file remembers. */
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

bool sqlite_file_reserve(const sqlite_file *file, int64_t from, int64_t to, fault *error) {
    struct rlimit limit;
    if (file->lock < 0 || to <= from) {
        return true;
    }
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && (rlim_t)to > limit.rlim_cur) {
        return FAIL(error, FAULT_NO_SPACE, "%s", strerror(EFBIG));
    }
    /* Other errors mean that the file system cannot reserve, and nothing is lost by trying. */
    if (fallocate(file->lock, FALLOC_FL_KEEP_SIZE, from, to - from) != 0 &&
        (errno == ENOSPC || errno == EDQUOT)) {
        return FAIL(error, FAULT_NO_SPACE, "%s", strerror(errno));
    }
    return true;
}

/* flock is apart from SQLite's own locks, so sqlite3 can still read the file. The descriptor has
 * to outlive the connection, since closing any would drop those locks. */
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
    return sqlite_check_headers(file->lock, file->path, error);
}

static bool open_connection(sqlite_file *file, fault *error) {
    const char *name = file->lock >= 0 ? file->path : ":memory:";
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(name, &file->connection, flags, NULL) != SQLITE_OK) {
        return sqlite_file_fail(file, error);
    }
    sqlite3_busy_timeout(file->connection, SQLITE_FILE_BUSY_MILLISECONDS);
    sqlite3_db_config(file->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return true;
}

/* Records have checksums, but a damaged index could hide a whole set. */
static bool check_integrity(const sqlite_file *file, fault *error) {
    sqlite3_stmt *query = NULL;
    bool has_answer = sqlite3_prepare_v2(file->connection, "PRAGMA integrity_check(1)", -1, &query,
                                         NULL) == SQLITE_OK &&
                      sqlite3_step(query) == SQLITE_ROW;
    const char *answer = has_answer ? (const char *)sqlite3_column_text(query, 0) : NULL;
    bool is_sound = answer != NULL ? strcmp(answer, "ok") == 0 || sqlite_fail_damaged(error, answer)
                                   : sqlite_file_fail(file, error);
    sqlite3_finalize(query);
    return is_sound;
}

/* Asked again through SQLite, since the write-ahead log may hold a newer header. */
static bool check_and_migrate(sqlite_file *file, fault *error) {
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
    bool usable =
        is_new ? sqlite_file_run(file, "PRAGMA auto_vacuum = INCREMENTAL", error)
               : sqlite_check_format(application, version, error) && check_integrity(file, error);
    usable = usable && sqlite_file_run(file, "BEGIN", error);
    for (; usable && version < FORMAT_VERSION; version++) {
        usable = sqlite_file_run(file, MIGRATIONS[version], error);
    }
    return usable;
}

bool sqlite_file_open(sqlite_file *file, const char *path, storage_sync sync, fault *error) {
    *file = (sqlite_file){.lock = -1};
    const char *syncing =
        sync == SYNC_FULL ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL";
    if ((strcmp(path, ":memory:") == 0 || lock_file(file, path, error)) &&
        open_connection(file, error) && sqlite_file_run(file, SETTINGS, error) &&
        sqlite_file_run(file, syncing, error) && check_and_migrate(file, error)) {
        return true;
    }
    sqlite_file_close(file);
    return false;
}

bool sqlite_file_settle(sqlite_file *file, fault *error) {
    if (!sqlite_file_run(file, "COMMIT; PRAGMA journal_mode = WAL", error)) {
        return false;
    }
    /* On a full disk, this is what makes room for the sweep. */
    sqlite3_wal_checkpoint(file->connection, NULL);
    if (!sqlite_file_run(file, SWEEP, error)) {
        return false;
    }
    sqlite3_db_config(file->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    return true;
}

void sqlite_file_void_failed_commit(const sqlite_file *file) {
    sqlite3_exec(file->connection, "PRAGMA application_id = " TEXT_OF(APPLICATION_ID), NULL, NULL,
                 NULL);
}

void sqlite_file_close(sqlite_file *file) {
    sqlite3_close(file->connection);
    if (file->lock >= 0) {
        close(file->lock);
    }
    *file = (sqlite_file){.lock = -1};
}
