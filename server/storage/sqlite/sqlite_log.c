#include "sqlite/sqlite_log.h"

#include <sys/stat.h>

#include "deadline.h"
#include "log.h"

/* A reader that is done sooner than this is not worth a warning. */
enum { WARN_AFTER_MILLISECONDS = 2000 };

static int note_length(void *context, sqlite3 *connection, const char *name, int pages) {
    (void)connection;
    (void)name;
    ((sqlite_log *)context)->pages = pages;
    return SQLITE_OK;
}

void sqlite_log_watch(sqlite_log *log, const sqlite_file *file) {
    sqlite3_wal_hook(file->connection, note_length, log);
}

int64_t sqlite_log_size(const sqlite_file *file) {
    struct stat status;
    return file->reserve.log >= 0 && fstat(file->reserve.log, &status) == 0 ? status.st_size : 0;
}

/* Shrinks the WAL after a complete checkpoint. Returns false if a reader prevents that. */
static bool give_space_back(sqlite_file *file) {
    int64_t size = sqlite_log_size(file);
    if (size > 0 && reserve_may_release(&file->reserve)) {
        sqlite3_busy_timeout(file->connection, 0); /* writes must not wait for a reader */
        int result = sqlite3_wal_checkpoint_v2(file->connection, NULL, SQLITE_CHECKPOINT_TRUNCATE,
                                               NULL, NULL);
        sqlite3_busy_timeout(file->connection, SQLITE_FILE_BUSY_MILLISECONDS);
        if (result == SQLITE_OK) {
            file->reserve.has_log_room = false;
        }
        return result != SQLITE_BUSY;
    }
    if (size > sqlite_file_log_limit(file)) {
        /* The first commit after a checkpoint truncates the WAL to its limit, which keeps the
         * reserve. */
        sqlite_file_commit_nothing(file);
        return sqlite_log_size(file) <= sqlite_file_log_limit(file);
    }
    return true;
}

/* The warning comes again each time that the WAL has doubled. */
static void warn_of_reader(sqlite_log *log, const sqlite_file *file, int64_t size) {
    int64_t now = monotonic_milliseconds();
    if (log->held_since == 0) {
        log->held_since = now;
    }
    int64_t long_ago = now - WARN_AFTER_MILLISECONDS;
    if (log->held_since <= long_ago && log->backed_up_at <= long_ago &&
        size > sqlite_file_log_limit(file) && size >= 2 * log->warned_size) {
        log_line(
            LOG_WARNING,
            "another program is reading the database, which keeps its -wal file from "
            "shrinking; that file has %.1f MiB, and grows until the reader ends its transaction",
            (double)size / (1 << 20));
        log->warned_size = size;
    }
}

void sqlite_log_checkpoint(sqlite_log *log, sqlite_file *file, bool shrink) {
    int logged = 0;
    int copied = 0;
    int result = sqlite3_wal_checkpoint_v2(file->connection, NULL, SQLITE_CHECKPOINT_PASSIVE,
                                           &logged, &copied);
    bool is_held = result == SQLITE_BUSY || (result == SQLITE_OK && copied < logged);
    if (shrink && result == SQLITE_OK && !is_held) {
        is_held = !give_space_back(file);
    }
    int64_t size = sqlite_log_size(file);
    log->pages = 0;
    log->needs_another = is_held || size > sqlite_file_log_limit(file);
    if (is_held) {
        warn_of_reader(log, file, size);
    } else {
        log->held_since = 0;
    }
    if (log->warned_size > 0 && size <= sqlite_file_log_limit(file)) {
        log_line(LOG_INFO, "the -wal file has shrunk again");
        log->warned_size = 0;
    }
}
