#include "sqlite/sqlite_chores.h"

enum {
    /* A checkpoint is due at this share of the WAL's limit, so that the WAL seldom passes the limit
     * and need not be truncated and grow again. */
    CHECKPOINT_PERCENT = 98,
    /* Under load, this many free pages and a quarter of the file are kept for reuse. */
    KEPT_FREE_PAGES = 256,
    KEPT_FREE_DIVISOR = 4,
    VACUUM_PAGES = 512,
    /* Deleting a row or moving a page changes fewer pages than this, counting its parents. */
    PAGES_PER_STEP = 8
};

int64_t chores_cramped_steps(const sqlite_chores *chores) {
    return 1 + chores->file->reserve.log_room / chores->page_size / PAGES_PER_STEP;
}

static void checkpoint_if_due(sqlite_chores *chores) {
    int64_t most =
        sqlite_file_log_limit(chores->file) / chores->page_size * CHECKPOINT_PERCENT / 100;
    if (chores->is_cramped) {
        most = chores_cramped_steps(chores);
    }
    if (chores->log.pages > 0 && chores->log.pages >= most) {
        sqlite_log_checkpoint(&chores->log, chores->file, false);
    }
}

static bool measure_file(sqlite_chores *chores, fault *error) {
    int64_t pages = 0;
    if (!sqlite_file_ask(chores->file, "PRAGMA page_count", &pages, error)) {
        return false;
    }
    chores->file->reserve.size = pages * chores->page_size;
    return true;
}

/* Runs a statement that makes the database smaller, and frees sql. NULL means that there was no
 * memory for the statement's text. */
static bool shrink(sqlite_chores *chores, char *sql) {
    fault error;
    checkpoint_if_due(chores);
    bool done = sql != NULL
                    ? sqlite_file_run(chores->file, sql, &error) && measure_file(chores, &error)
                    : fail_no_memory(&error);
    chores->lacked_room_to_shrink = !done && error.code == FAULT_NO_SPACE;
    if (!done) {
        fault_prefix(&error, "cannot shrink the database");
        log_seldom(&chores->warnings, error.detail);
    }
    sqlite3_free(sql);
    return done;
}

static int64_t count_free_pages(const sqlite_chores *chores) {
    int64_t pages = 0;
    (void)sqlite_file_ask(chores->file, "PRAGMA freelist_count", &pages, &(fault){0});
    return pages;
}

/* Gives some free pages back to the file system. Returns whether it gave any. */
static bool vacuum(sqlite_chores *chores, bool idle) {
    const sqlite_reserve *reserve = &chores->file->reserve;
    int64_t free_pages = count_free_pages(chores);
    int64_t pages = reserve->size / chores->page_size;
    if (free_pages <= (idle ? 0 : KEPT_FREE_PAGES + pages / KEPT_FREE_DIVISOR)) {
        return false;
    }
    if (!chores->is_cramped) {
        chores->is_cramped = !reserve_disk_has_plenty(reserve);
    }
    long long step = chores->is_cramped ? chores_cramped_steps(chores) : VACUUM_PAGES;
    return shrink(chores, sqlite3_mprintf("PRAGMA incremental_vacuum(%lld)", step)) &&
           count_free_pages(chores) < free_pages;
}

static int note_orphans_world(void *context, int count, char **values, char **names) {
    (void)count;
    (void)names;
    sqlite_chores *chores = context;
    chores->orphans_world = sqlite3_mprintf("%s", values[0]);
    return chores->orphans_world == NULL;
}

/* Deletes a few of a table's rows, unless their world exists again. */
static bool delete_orphans_in(sqlite_chores *chores, const char *table) {
    const char *world = chores->orphans_world;
    return shrink(chores,
                  sqlite3_mprintf("DELETE FROM %s WHERE world = %Q AND name IN (SELECT name"
                                  " FROM %s WHERE world = %Q AND %Q NOT IN worlds LIMIT %lld)",
                                  table, world, table, world, world,
                                  (long long)chores_cramped_steps(chores)));
}

/* Deletes a few orphans, and returns whether it made progress. Their records are litter, which is
 * discarded separately. */
static bool delete_orphans(sqlite_chores *chores) {
    static const char find[] = "SELECT world FROM sets WHERE world NOT IN worlds UNION ALL"
                               " SELECT world FROM meshes WHERE world NOT IN worlds LIMIT 1";
    sqlite3 *connection = chores->file->connection;
    if (chores->orphans_world == NULL) {
        int result = sqlite3_exec(connection, find, note_orphans_world, chores, NULL);
        chores->has_orphans = result != SQLITE_OK || chores->orphans_world != NULL;
    }
    int changes_before = sqlite3_total_changes(connection);
    if (chores->orphans_world == NULL || !delete_orphans_in(chores, "sets") ||
        !delete_orphans_in(chores, "meshes")) {
        return false;
    }
    if (sqlite3_total_changes(connection) == changes_before) {
        sqlite3_free(chores->orphans_world);
        chores->orphans_world = NULL;
    }
    chores->has_freed_pages = true;
    return true;
}

/* Takes what is missing of the reserve, if the disk has room for it. */
static void restore_reserve(sqlite_chores *chores) {
    sqlite_reserve *reserve = &chores->file->reserve;
    fault error;
    bool lacks = !reserve_take(reserve, reserve->size, &error);
    if (lacks == chores->lacks_reserve) {
        return;
    }
    if (lacks) {
        log_line(LOG_WARNING, "the disk has no room for the reserve that deletions need: %s",
                 error.detail);
    } else {
        log_line(LOG_INFO, "the disk's reserve is whole again");
    }
    chores->lacks_reserve = lacks;
}

bool chores_do_some(sqlite_chores *chores, bool idle) {
    if (idle) {
        chores->lacked_room_to_shrink = false; /* whatever is left to shrink is tried below */
    }
    if (chores->is_cramped) {
        chores->is_cramped = !reserve_disk_has_plenty(&chores->file->reserve);
    }
    bool has_more = chores->has_orphans && delete_orphans(chores);
    if (idle || chores->has_freed_pages) {
        chores->has_freed_pages = vacuum(chores, idle);
    }
    if (chores->has_freed_pages) {
        has_more = true;
    }
    if (idle && !has_more) {
        sqlite_log_checkpoint(&chores->log, chores->file, true);
    } else {
        checkpoint_if_due(chores);
    }
    restore_reserve(chores);
    return has_more;
}

bool chores_are_waiting(const sqlite_chores *chores) {
    return chores->log.needs_another || chores->lacks_reserve || chores->has_orphans ||
           chores->lacked_room_to_shrink;
}

bool chores_begin(sqlite_chores *chores, sqlite_file *file, fault *error) {
    chores->file = file;
    if (!sqlite_file_ask(file, "PRAGMA page_size", &chores->page_size, error) ||
        !measure_file(chores, error)) {
        return false;
    }
    sqlite_log_watch(&chores->log, file);
    chores->log.needs_another = sqlite_log_size(file) > sqlite_file_log_limit(file);
    chores->has_freed_pages = true; /* the sweep may have freed some */
    chores->has_orphans = true;     /* a crash may have left some */
    chores->is_cramped = !reserve_disk_has_plenty(&file->reserve);
    restore_reserve(chores);
    return true;
}

void chores_end(sqlite_chores *chores) {
    sqlite3_free(chores->orphans_world);
}
