/* One commit of a scene. The caller has its writer's gate throughout. */
#ifndef SERVER_BODIES_BODIES_LOG_H
#define SERVER_BODIES_BODIES_LOG_H

#include "assertion.h"
#include "log/commit_queue.h"

typedef struct bodies_commit {
    bodies_state *state;
    awaited_call awaited;
    fault failure;
    bool is_submitted;
    bool has_poses;
    bool is_snapshot;
    storage_scene row;
    size_t log_weight;
} bodies_commit;

/* Needs the scene's gate, and gives it up. Sends off the poses, if they are wanted, and then the
 * records of a change that leaves so many more bodies. change may be NULL. */
void bodies_commit_begin(bodies_commit *commit, bodies_state *state, store_call *call,
                         bool with_poses, const buffer *change, int64_t more_bodies);

/* Needs the store's lock. Whether scene_commit_end would return at once. */
static inline bool bodies_commit_has_ended(const bodies_commit *commit) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    return !commit->is_submitted || commit->awaited.decided;
}

/* Waits for it. */
bool bodies_commit_end(bodies_commit *commit, store_call *call, fault *error);

/* Whether the log should give way to a snapshot. */
bool bodies_log_is_long(const bodies_state *state);

/* Whether that cannot wait for the saver, which a server that keeps crashing never gets to run. */
bool bodies_log_is_overlong(const bodies_state *state);

#endif
