/* Keeps the write-ahead log short, and warns when another program's reader prevents that. */
#ifndef SERVER_SQLITE_SQLITE_LOG_H
#define SERVER_SQLITE_SQLITE_LOG_H

#include "sqlite/sqlite_file.h"

/* It starts zeroed. */
typedef struct sqlite_log {
    int pages;          /* as of the last commit; 0 after a checkpoint */
    bool needs_another; /* checkpoint, even if nothing more is written */
    int64_t held_since; /* by a reader, in monotonic milliseconds; or 0 */
    int64_t warned_size;
    /* When a backup last read the database, or INT64_MAX while one does. Its thread sets this. */
    _Atomic int64_t backed_up_at;
} sqlite_log;

/* Turns off SQLite's own checkpoints, which would run inside COMMIT and keep its replies waiting.
 */
void sqlite_log_watch(sqlite_log *log, const sqlite_file *file);

/* Copies the log into the file, after which it is written from its start again. With shrink, the
 * log also gives back its space, as far as the reserve allows. */
void sqlite_log_checkpoint(sqlite_log *log, sqlite_file *file, bool shrink);

/* From any thread. */
int64_t sqlite_log_size(const sqlite_file *file);

#endif
