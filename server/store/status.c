/* The store as its operator sees it: totals, readiness and backups. */
#include "blocking.h"
#include "cluster/cluster.h"
#include "deadline.h"
#include "monitor.h"

enum {
    /* How long the server stays unready after the disk has failed. This must end by itself, since
     * an unready server gets no writes that could show it to be well again. */
    UNREADY_MILLISECONDS = 5000,
    /* Each backup that waits for its turn takes up a thread. */
    MAX_BACKUPS = 4
};

store_totals store_count(store *the_store) {
    store_totals totals = monitor_count(the_store);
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
    int64_t failed_at = monitor_disk_failed_at(the_store);
    return failed_at == 0 || monotonic_milliseconds() > failed_at + UNREADY_MILLISECONDS ||
           FAIL(error, FAULT_UNAVAILABLE, "the database could not be written; see the log");
}

int store_backup(store *the_store, fault *error) {
    storage *db = the_store->db;
    mutex *lock = db->has_concurrent_backup ? &the_store->backup_lock : &the_store->storage_lock;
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
