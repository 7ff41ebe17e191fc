/* What a database must do beyond storage.h for several nodes to share it: record which node holds
 * the lease on each world.
 *
 * A node keeps its leases for as long as it renews them, and one heartbeat renews them all. Each
 * grant of a lease has a new epoch. The epoch is a fencing token: every write presents it, so a
 * node that has lost a lease can no longer write to that world. */
#ifndef SERVER_SHARING_H
#define SERVER_SHARING_H

#include "fault.h"

typedef struct storage storage;

typedef struct storage_totals {
    const char *world;
    int64_t sets;
    int64_t points;
    int64_t bodies;
    int64_t meshes;
} storage_totals;

typedef void storage_totals_visitor(void *context, const storage_totals *totals);
/* A release request: another node wants a world that it saw this node hold at that epoch. */
typedef void storage_release_visitor(void *context, const char *world, int64_t epoch);

typedef struct storage_sharing {
    /* Opens a further handle, for another thread of the same node. The handle gives up on the
     * database after so many milliseconds of silence, or with 0 after as long as db does. It gives
     * up sooner while renewals are failing. db must outlive it. Returns NULL if memory runs out. */
    storage *(*open_another)(storage *db, int timeout_milliseconds);

    /* The next five functions are for the heartbeat's thread. */

    /* Registers this node as alive for so many milliseconds. */
    bool (*join)(storage *db, int64_t milliseconds, fault *error);
    /* Extends that time. A node that was ousted has lost every lease, and must join again. */
    bool (*renew)(storage *db, int64_t milliseconds, bool *was_ousted, fault *error);
    /* Ousts the nodes whose time has run out, and says whether clean_up has work. The call is
     * short, however much data those nodes have left behind. */
    bool (*reap)(storage *db, bool *has_litter, fault *error);
    /* Ends all of this node's leases, at a clean stop. */
    void (*resign)(storage *db);
    /* Waits for release requests, for at most so many milliseconds. It may return early, and does
     * so once the descriptor wake_fd is readable. */
    void (*await_release_requests)(storage *db, int wake_fd, int milliseconds,
                                   storage_release_visitor *visit, void *context);

    /* Takes the lease on a world with a new epoch, even if this node holds it already, and deletes
     * the world's litter. If another node holds the lease, that node gets a release request and
     * *epoch is 0. */
    bool (*claim)(storage *db, const char *world, int64_t *epoch, fault *error);
    /* Gives the lease up, unless it has been granted again since that epoch. */
    bool (*release)(storage *db, const char *world, int64_t epoch, fault *error);
    /* Deletes a little of the data that was dropped, or that a dead node has left. Any node may do
     * this without a lease. */
    bool (*clean_up)(storage *db, bool *has_more, fault *error);

    /* Makes the open transaction fail unless this node holds the world's lease at that epoch. */
    bool (*fence)(storage *db, const char *world, int64_t epoch, fault *error);
    /* Keeps all nodes off a world until the open transaction ends, for a copy that has no lease.
     * Fails if the world exists or has a lease. */
    bool (*reserve)(storage *db, const char *world, fault *error);

    /* Visits up to limit worlds in order of name, starting with the first name beyond after. */
    bool (*list_worlds)(storage *db, const char *after, size_t limit, storage_totals_visitor *visit,
                        void *context, fault *error);
} storage_sharing;

#endif
