/* A tick is one step of a game. It takes new poses, and reports what touches and who sees whom. */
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

/* In ascending order of a, and then of b. */
typedef struct eb_pairs {
    const eb_pair *items;
    size_t count;
} eb_pairs;

/* The lists are borrowed until the world's next tick, and the answers until its next tick or
 * query. */
typedef struct eb_tick_result {
    uint64_t tick;
    eb_pairs pairs; /* bodies that touch; a < b */
    eb_pairs began; /* how pairs has changed since the last tick, whatever the cause */
    eb_pairs ended;
    eb_pairs visible; /* observer a sees body b */
    eb_pairs entered;
    eb_pairs left;
    const eb_hits *answers; /* one for each query */
} eb_tick_result;

/* A zeroed tick moves nothing. */
typedef struct eb_tick {
    const eb_pose *poses;
    size_t pose_count;
    eb_missing missing;
    /* Also pairs bodies that may have touched on the straight way from their last poses. That is
     * exact for bodies that do not turn. For a body that turns it errs toward a pair, but not
     * beyond the sphere about the body's position that holds its box. */
    bool swept;
    const eb_query *queries; /* answered on the new poses */
    size_t query_count;
    /* May be NULL. It is shown the result before the tick takes effect, and calls the tick off by
     * returning false. It must not use the world. */
    bool (*confirm)(void *context, const eb_tick_result *result);
    void *context;
    /* Before the poses, these bodies are removed, and then those are added or replaced, as by
     * eb_world_remove and eb_world_put. missing applies to the ids too. An added body is swept from
     * where it was added. */
    const eb_id *remove;
    size_t remove_count;
    const eb_body *add;
    size_t add_count;
} eb_tick;

/* Makes a tick, whole or not at all. O(log n) for each body that has changed and each observer, and
 * a few nanoseconds for each pair, touching or visible. Can fail as eb_world_query and eb_world_put
 * do, and with EB_NOT_FOUND and EB_CALLED_OFF. */
eb_status eb_world_tick(eb_world *world, const eb_tick *tick, eb_tick_result *result,
                        eb_flaw *flaw);

/* The touching and the visible pairs of the last tick, borrowed until the next. */
eb_pairs eb_world_pairs(const eb_world *world);
eb_pairs eb_world_visible(const eb_world *world);

/* For loading a saved world. Once its bodies are back, and before its first tick, this gives the
 * world its saved pairs, so that the tick reports only what has changed.
 * EB_INVALID: it is too late, or a list does not ascend. */
eb_status eb_world_restore(eb_world *world, eb_pairs pairs, eb_pairs visible);

/* Roughly how much work the next tick has apart from its own poses, in the unit of eb_limits.tests.
 * It is for a caller that schedules ticks. O(1). */
size_t eb_world_backlog(const eb_world *world);

/* For saving poses now and then. Takes up to limit of the bodies that ticks have moved since they
 * were last taken, writes their present poses, and returns how many. */
size_t eb_world_take_moved(eb_world *world, eb_pose *poses, size_t limit);
/* An upper bound on the number of bodies that are left to take. */
size_t eb_world_moved_count(const eb_world *world);

#ifdef __cplusplus
}
#endif

#endif
