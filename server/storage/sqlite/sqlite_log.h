/* Checkpoints, which keep SQLite's write-ahead log (WAL) short, and a warning for when a reader in
 * another program prevents them. */
#ifndef SERVER_SQLITE_SQLITE_LOG_H
#define SERVER_SQLITE_SQLITE_LOG_H

#include "sqlite/sqlite_file.h"

/* The struct starts zeroed. */
typedef struct sqlite_log {
    int pages;           /* in the WAL as of the last commit; 0 after a checkpoint */
    bool needs_another;  /* another checkpoint is due, even if nothing more is written */
    int64_t held_since;  /* when a reader began to hold the WAL, in monotonic milliseconds; or 0 */
    int64_t warned_size; /* the WAL's size at the last warning, or 0 */
    /* When a backup last read the database, or INT64_MAX while one does. The backup's thread sets
     * this, so that we do not warn of our own reader. */
    _Atomic int64_t backed_up_at;
} sqlite_log;

/* Starts counting the WAL's pages. That also turns off SQLite's automatic checkpoints, which would
 * run inside COMMIT and keep replies waiting. */
void sqlite_log_watch(sqlite_log *log, const sqlite_file *file);

/* Copies the WAL into the database file, after which the WAL is written from its start again. With
 * shrink, the WAL also gives back its space, as far as the reserve allows. */
void sqlite_log_checkpoint(sqlite_log *log, sqlite_file *file, bool shrink);

/* Returns the WAL's size in bytes. Any thread may call this. */
int64_t sqlite_log_size(const sqlite_file *file);

#endif
