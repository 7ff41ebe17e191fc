/* Brings a set back from storage, by replaying its log of records. */
#ifndef SERVER_SETS_REPLAY_H
#define SERVER_SETS_REPLAY_H

#include "log/record.h"
#include "sets/set_state.h"
#include "storage.h"

/* Fills an empty state from a set's row and its records, or leaves it empty. */
bool replay_set(storage *db, const storage_set *row, set_state *state, fault *error);

/* The rest is shared with the replay of a world's bodies. */

static inline bool replay_damaged(fault *error, const char *what) {
    return FAIL(error, FAULT_INTERNAL, "the database is damaged: %s", what);
}

/* Turns the status of applying a record into a fault. A sound record can only fail for lack of
 * memory. */
static inline bool replay_applied(eb_status status, fault *error) {
    if (status == EB_NO_MEMORY) {
        return fail_no_memory(error);
    }
    return status == EB_OK || replay_damaged(error, eb_status_text(status));
}

/* As record_open. NULL with a fault. */
const record *replay_open(buffer *scratch, const void *bytes, size_t size, size_t dim,
                          fault *error);

#endif
