/* One frame of a game: poses in; out, what touches and who sees whom. */
#ifndef EIGENBOX_TICK_H
#define EIGENBOX_TICK_H

#include <eigenbox/query.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Bits that a pose may add to its id. */
#define EB_POSE_TELEPORT (UINT64_C(1) << 63) /* the way there is neither swept nor interpolated */
#define EB_POSE_SAME_POSITION (UINT64_C(1) << 62) /* position is not read */
#define EB_POSE_SAME_ROTATION (UINT64_C(1) << 61)
#define EB_POSE_BITS (EB_POSE_TELEPORT | EB_POSE_SAME_POSITION | EB_POSE_SAME_ROTATION)

typedef struct eb_pose {
    eb_id id;
    double position[3];
    double rotation[4];
} eb_pose;

typedef struct eb_pair {
    eb_id a;
    eb_id b;
} eb_pair;

/* Ascending. */
typedef struct eb_pairs {
    const eb_pair *items;
    size_t count;
} eb_pairs;

/* Borrowed until the world's next tick; the answers, until its next query too. */
typedef struct eb_tick_result {
    uint64_t tick;
    eb_pairs pairs; /* bodies whose boxes touch, as eb_obb_touch has it; a < b */
    eb_pairs began; /* the change in those since the last tick, whatever caused it */
    eb_pairs ended;
    eb_pairs visible; /* observer a sees body b */
    eb_pairs entered;
    eb_pairs left;
    const eb_hits *answers; /* one for each query */
} eb_tick_result;

/* Zeroed, it moves nothing. */
typedef struct eb_tick {
    const eb_pose *poses;
    size_t pose_count;
    eb_missing missing;
    /* Also pairs bodies that may have touched on the straight way from their last poses. Exact for
     * those that do not turn; for the others it errs toward a pair, by no more than the sphere
     * about the position that holds the box. */
    bool swept;
    const eb_query *queries; /* answered on the new poses */
    size_t query_count;
    /* May be NULL. Sees the result, must not use the world, and calls the tick off with false. */
    bool (*confirm)(void *context, const eb_tick_result *result);
    void *context;
} eb_tick;

/* Makes a tick, whole or not at all. O(log n) for each body that has changed and each observer, and
 * a few nanoseconds for each pair and sighting. Can fail as eb_world_query does, and with
 * EB_BAD_ID, EB_NOT_FOUND, EB_DUPLICATE_ID and EB_CALLED_OFF. */
eb_status eb_world_tick(eb_world *world, const eb_tick *tick, eb_tick_result *result,
                        eb_flaw *flaw);

/* As of the last tick, and borrowed until the next. */
eb_pairs eb_world_pairs(const eb_world *world);
eb_pairs eb_world_visible(const eb_world *world);

/* Loading a saved world: once its bodies are back and before its first tick, gives it those two
 * lists, so that the tick reports only what has changed. EB_INVALID: it is too late, or they do not
 * ascend. */
eb_status eb_world_restore(eb_world *world, eb_pairs pairs, eb_pairs visible);

/* Roughly how many tests' worth of time the next tick takes before its own poses, for a caller that
 * schedules it. O(1). */
size_t eb_world_backlog(const eb_world *world);

/* For saving poses now and then. Takes up to limit of the bodies that ticks have moved since they
 * were last taken, writes their present poses, and returns how many. */
size_t eb_world_take_moved(eb_world *world, eb_pose *poses, size_t limit);
/* At least as many as there are to take. */
size_t eb_world_moved_count(const eb_world *world);

#ifdef __cplusplus
}
#endif

#endif
