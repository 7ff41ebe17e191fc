/* What a database must do beyond storage.h, for several nodes to share it: say who owns each world.
 *
 * A node's leases last while it renews them, all at once. Each grant of one has a new epoch, which
 * every write presents. */
#ifndef SERVER_SHARING_H
#define SERVER_SHARING_H

#include "fault.h"

typedef struct storage storage;

typedef struct storage_totals {
    const char *world;
    int64_t sets;
    int64_t points;
    int64_t bodies;
} storage_totals;

typedef void storage_totals_visitor(void *context, const storage_totals *totals);
/* Another node wants the world that it has seen this one hold at that epoch. */
typedef void storage_wish_visitor(void *context, const char *world, int64_t epoch);

typedef struct storage_sharing {
    /* For another thread of the same node. It gives up after so many milliseconds of silence, or
     * with 0 as late as db does; and sooner while renewals fail. db outlives it. NULL if memory
     * runs out. */
    storage *(*another)(storage *db, int patience);

    /* These five are for one thread. A node that was ousted has lost every lease, and joins again.
     */
    bool (*join)(storage *db, int64_t milliseconds, fault *error);
    bool (*renew)(storage *db, int64_t milliseconds, bool *was_ousted, fault *error);
    /* Ousts the nodes whose time has run out, and says whether clean_up has work. It is short,
     * however much those nodes have left behind. */
    bool (*reap)(storage *db, bool *has_litter, fault *error);
    void (*resign)(storage *db);
    /* May return early, and does once the descriptor bell can be read. */
    void (*await_wishes)(storage *db, int bell, int milliseconds, storage_wish_visitor *visit,
                         void *context);

    /* Takes the lease, or takes it afresh, and deletes the world's records that no row claims.
     * Where another node has it, that one is asked to let go, and the epoch is 0. */
    bool (*claim)(storage *db, const char *world, int64_t *epoch, fault *error);
    /* Unless it has been granted again since that epoch. */
    bool (*release)(storage *db, const char *world, int64_t epoch, fault *error);
    /* Frees a little of the room of what has been deleted, or what a dead node has left. Any node
     * may do that, and needs no lease. */
    bool (*clean_up)(storage *db, bool *has_more, fault *error);

    /* In a transaction, which then fails unless the node holds that lease. */
    bool (*fence)(storage *db, const char *world, int64_t epoch, fault *error);
    /* In a transaction, in place of a lease on a world that is new and that no node has. */
    bool (*reserve)(storage *db, const char *world, fault *error);

    /* In order of name, from the first beyond after. */
    bool (*list_worlds)(storage *db, const char *after, size_t limit, storage_totals_visitor *visit,
                        void *context, fault *error);
} storage_sharing;

#endif
