/* One commit of a scene. The caller has its writer's gate throughout. */
#ifndef SERVER_BODIES_BODIES_LOG_H
#define SERVER_BODIES_BODIES_LOG_H

#include "log/committer.h"

typedef struct scene_commit {
    scene *stage;
    awaited_call awaited;
    fault failure;
    bool is_submitted;
    bool has_poses;
    bool is_snapshot;
    storage_scene row;
    size_t log_weight;
} scene_commit;

/* Needs the scene's gate, and gives it up. Sends off the poses, if they are wanted, and then the
 * records of a change that leaves so many more bodies. change may be NULL. */
void scene_commit_begin(scene_commit *commit, scene *stage, store_call *call, bool with_poses,
                        const buffer *change, int64_t more_bodies);

/* Needs the store's lock. Whether scene_commit_end would return at once. */
static inline bool scene_commit_has_ended(const scene_commit *commit) {
    return !commit->is_submitted || commit->awaited.decided;
}

/* Waits for it. */
bool scene_commit_end(scene_commit *commit, store_call *call, fault *error);

/* Whether the log should give way to a snapshot. */
bool scene_log_is_long(const scene *stage);

/* Whether that cannot wait for the saver, which a server that keeps crashing never gets to run. */
bool scene_log_is_overlong(const scene *stage);

#endif
