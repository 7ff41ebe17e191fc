/* How a set keeps its caches up to date. A cache is something worked out from the points, such as
 * the hull. The set only logs the points that come and go, and the cache catches up with the log
 * when it is next used. So a change costs the same with a hull as without, and cannot fail because
 * of the hull. */
#ifndef EB_POINTS_CHANGE_LOG_H
#define EB_POINTS_CHANGE_LOG_H

#include "math/point_list.h"

typedef enum eb_cache_kind { EB_CACHE_HULL, EB_CACHE_TIED_AXES, EB_CACHE_KINDS } eb_cache_kind;

/* The first member of each cache's struct, so that the set can hold a cache without knowing its
 * type. The set frees the two lists, and destroy frees the rest of the cache. */
typedef struct eb_change_log {
    eb_point_list added;
    eb_point_list removed;
    void (*destroy)(struct eb_change_log *changes);
} eb_change_log;

/* A cache calls this once it has caught up. */
static inline void eb_change_log_clear(eb_change_log *changes) {
    changes->added.count = changes->removed.count = 0;
    eb_array_trim(&changes->added.array, 0, sizeof(eb_point3));
    eb_array_trim(&changes->removed.array, 0, sizeof(eb_point3));
}

#endif
