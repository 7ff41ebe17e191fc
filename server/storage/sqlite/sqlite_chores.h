/* Housekeeping between transactions: checkpoints, giving free pages back, and the reserve. */
#ifndef SERVER_SQLITE_SQLITE_CHORES_H
#define SERVER_SQLITE_SQLITE_CHORES_H

#include "log.h"
#include "sqlite/sqlite_log.h"

typedef struct sqlite_chores {
    sqlite_file *file;
    sqlite_log log;
    int64_t page_size;
    bool has_freed_pages;
    /* The disk is nearly full, or a transaction has just failed. Work then goes in steps that fit
     * the log's share of the reserve. */
    bool is_cramped;
    /* There may be orphans: rows of sets whose world was dropped while the disk was cramped. */
    bool has_orphans;
    char *orphans_world; /* whose rows are being deleted, from sqlite3_mprintf; or NULL */
    atomic_bool lacks_reserve;
    log_throttle warnings;
} sqlite_chores;

/* Once the file is settled. They start zeroed. */
bool chores_begin(sqlite_chores *chores, sqlite_file *file, fault *error);
void chores_end(sqlite_chores *chores);

/* As storage's tidy. */
bool chores_do_some(sqlite_chores *chores, bool idle);

/* Whether one waits for a reader to leave, or for room on the disk. */
bool chores_are_waiting(const sqlite_chores *chores);

/* How many rows can be deleted, or pages moved, within the log's share of the reserve. */
int64_t chores_cramped_steps(const sqlite_chores *chores);

#endif
