/* One commit to the log of a world's bodies. The caller holds the writer's gate throughout. */
#ifndef SERVER_BODIES_BODIES_LOG_H
#define SERVER_BODIES_BODIES_LOG_H

#include "assertion.h"
#include "log/commit_queue.h"

typedef struct bodies_commit {
    bodies_state *state;
    awaited_call awaited;
    fault failure;
    bool is_submitted; /* false if memory ran out */
    bool has_poses;
    bool is_snapshot; /* all bodies are written, and replace the log */
    /* What the state gets if the commit succeeds. */
    storage_bodies_row row;
    size_t log_weight;
} bodies_commit;

/* Needs the bodies' own gate too, and leaves it. Submits the poses that have moved if with_poses is
 * set, followed by the records in change, which may be NULL. more_bodies is what that change adds
 * to the count of bodies. */
void bodies_commit_begin(bodies_commit *commit, bodies_state *state, store_call *call,
                         bool with_poses, const buffer *change, int64_t more_bodies);

/* Whether bodies_commit_end would return at once. Needs the store's mutex. */
static inline bool bodies_commit_has_ended(const bodies_commit *commit) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    return !commit->is_submitted || commit->awaited.decided;
}

/* Waits for the commit, and returns whether it has succeeded. */
bool bodies_commit_end(bodies_commit *commit, store_call *call, fault *error);

/* Whether the log should give way to a snapshot. */
bool bodies_log_is_long(const bodies_state *state);

/* Whether that snapshot cannot be left to the saver, which never gets to run in a server that keeps
 * crashing. */
bool bodies_log_is_overlong(const bodies_state *state);

#endif
