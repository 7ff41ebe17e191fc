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

store_totals store_count(store *the_store) {
    mutex_lock(&the_store->lock);
    store_totals totals = the_store->commit_totals;
    name_cursor at = {0};
    for (const world_entry *world = NULL;
         (world = name_table_next(&the_store->worlds, &at)) != NULL;) {
        totals.worlds += world->exists;
        totals.sets += world->set_count;
        totals.points += world->point_count;
        totals.bodies += world->body_count;
    }
    mutex_unlock(&the_store->lock);
    if (the_store->db->methods->measure != NULL) {
        storage_gauges gauges = the_store->db->methods->measure(the_store->db);
        totals.wal_bytes = (uint64_t)gauges.log_bytes;
        totals.lacks_reserve = gauges.lacks_reserve;
    }
    return totals;
}

bool store_is_ready(store *the_store, fault *error) {
    if (the_store->cluster != NULL) {
        return cluster_is_ready(the_store, error);
    }
    mutex_lock(&the_store->lock);
    int64_t failed_at = the_store->disk_failed_at;
    mutex_unlock(&the_store->lock);
    return failed_at == 0 || monotonic_milliseconds() > failed_at + UNREADY_MILLISECONDS ||
           FAIL(error, FAULT_UNAVAILABLE, "the database could not be written; see the log");
}

int store_backup(store *the_store, fault *error) {
    storage *db = the_store->db;
    mutex *lock = db->backs_up_apart ? &the_store->backup_lock : &the_store->storage_lock;
    int copy = -1;
    if (atomic_fetch_add(&the_store->backups, 1) < MAX_BACKUPS) {
        blocking_begin();
        mutex_lock(lock);
        copy = db->methods->backup(db, error);
        mutex_unlock(lock);
        blocking_end();
    } else {
        fault_set(error, FAULT_UNAVAILABLE, "%d others are under way", MAX_BACKUPS);
    }
    if (copy < 0) {
        atomic_fetch_sub(&the_store->backups, 1);
        fault_prefix(error, "cannot make a backup");
    }
    return copy;
}

void store_backup_end(store *the_store) {
    atomic_fetch_sub(&the_store->backups, 1);
}
