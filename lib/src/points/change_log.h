/* How a set tells of changes to what was worked out from its points, such as its hull: it only
 * notes the points, and the watcher catches up when it is next asked. So a change costs the same
 * with a hull as without, and cannot fail because of it. */
#ifndef EB_POINTS_CHANGE_LOG_H
#define EB_POINTS_CHANGE_LOG_H

#include "math/point_list.h"

typedef enum eb_cache_kind { EB_CACHE_HULL, EB_CACHE_TIED_AXES, EB_CACHE_KINDS } eb_cache_kind;

/* The first member of a watcher. */
typedef struct eb_change_log {
    eb_point_list added;
    eb_point_list removed;
    void (*destroy)(struct eb_change_log *watch);
} eb_change_log;

static inline void eb_change_log_clear(eb_change_log *watch) {
    watch->added.count = watch->removed.count = 0;
    eb_array_trim(&watch->added.array, 0, sizeof(eb_point3));
    eb_array_trim(&watch->removed.array, 0, sizeof(eb_point3));
}

#endif
