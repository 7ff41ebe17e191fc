/* Housekeeping between transactions: checkpoints, giving free pages back, deleting orphans, and
 * keeping the disk's reserve whole. */
#ifndef SERVER_SQLITE_SQLITE_CHORES_H
#define SERVER_SQLITE_SQLITE_CHORES_H

#include "log.h"
#include "sqlite/sqlite_log.h"

typedef struct sqlite_chores {
    sqlite_file *file;
    sqlite_log log;
    int64_t page_size;
    bool has_freed_pages;
    bool lacked_room_to_shrink; /* at the last try */
    /* The disk is nearly full, or a transaction has just failed. Work then goes in steps that fit
     * the WAL's share of the reserve. */
    bool is_cramped;
    /* There may be orphans: rows of sets and meshes whose world was dropped while the disk was
     * cramped. */
    bool has_orphans;
    char *orphans_world; /* whose orphans are being deleted; from sqlite3_mprintf, or NULL */
    atomic_bool lacks_reserve;
    log_throttle warnings;
} sqlite_chores;

/* Call this once the file is settled, with chores zeroed. */
bool chores_begin(sqlite_chores *chores, sqlite_file *file, fault *error);
void chores_end(sqlite_chores *chores);

/* Does the work of tidy in storage.h, and returns whether there is more. */
bool chores_do_some(sqlite_chores *chores, bool idle);

/* Whether a chore is waiting for a reader to leave, or for room on the disk. */
bool chores_are_waiting(const sqlite_chores *chores);

/* How many rows can be deleted, or pages moved, within the WAL's share of the reserve. */
int64_t chores_cramped_steps(const sqlite_chores *chores);

#endif
