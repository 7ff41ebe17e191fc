/* The store as a whole, for those who run it. */
#include "blocking.h"
#include "cluster/cluster.h"
#include "deadline.h"

enum {
    /* A server that is not ready gets no writes that could show it to be well again. */
    UNREADY_MILLISECONDS = 5000,
    /* Each that waits has a thread. */
    MAX_BACKUPS = 4
};

store_totals store_count(store *sets) {
    mutex_lock(&sets->lock);
    store_totals totals = sets->commit_totals;
    name_cursor at = {0};
    for (const world_entry *world = NULL; (world = name_table_next(&sets->worlds, &at)) != NULL;) {
        totals.worlds += world->exists;
        totals.sets += world->sets;
        totals.points += world->points;
        totals.bodies += world->bodies;
    }
    mutex_unlock(&sets->lock);
    if (sets->db->methods->measure != NULL) {
        storage_gauges gauges = sets->db->methods->measure(sets->db);
        totals.wal_bytes = (uint64_t)gauges.log_bytes;
        totals.lacks_reserve = gauges.lacks_reserve;
    }
    return totals;
}

bool store_is_ready(store *sets, fault *error) {
    if (sets->cluster != NULL) {
        return cluster_is_ready(sets, error);
    }
    mutex_lock(&sets->lock);
    int64_t failed_at = sets->disk_failed_at;
    mutex_unlock(&sets->lock);
    return failed_at == 0 || monotonic_milliseconds() > failed_at + UNREADY_MILLISECONDS ||
           FAIL(error, FAULT_UNAVAILABLE, "the database could not be written; see the log");
}

int store_backup(store *sets, fault *error) {
    storage *db = sets->db;
    mutex *lock = db->backs_up_apart ? &sets->backup_lock : &sets->storage_lock;
    int copy = -1;
    if (atomic_fetch_add(&sets->backups, 1) < MAX_BACKUPS) {
        blocking_begin();
        mutex_lock(lock);
        copy = db->methods->backup(db, error);
        mutex_unlock(lock);
        blocking_end();
    } else {
        fault_set(error, FAULT_UNAVAILABLE, "%d others are under way", MAX_BACKUPS);
    }
    if (copy < 0) {
        atomic_fetch_sub(&sets->backups, 1);
        fault_prefix(error, "cannot make a backup");
    }
    return copy;
}

void store_backup_end(store *sets) {
    atomic_fetch_sub(&sets->backups, 1);
}
