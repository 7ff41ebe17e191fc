/* How a set tells of changes to what was worked out from its points, such as its hull: it only
 * notes the points, and the watcher catches up when it is next asked. So a change costs the same
 * with a hull as without, and cannot fail because of it. */
#ifndef EB_POINTS_WATCH_H
#define EB_POINTS_WATCH_H

#include "points/spots.h"

typedef enum eb_watcher { EB_WATCHER_HULL, EB_WATCHER_TIED_AXES, EB_WATCHERS } eb_watcher;

/* The first member of a watcher. */
typedef struct eb_watch {
    eb_spots added;
    eb_spots removed;
    void (*destroy)(struct eb_watch *watch);
} eb_watch;

static inline void eb_watch_clear(eb_watch *watch) {
    watch->added.count = watch->removed.count = 0;
    eb_array_trim(&watch->added.array, 0, sizeof(eb_spot));
    eb_array_trim(&watch->removed.array, 0, sizeof(eb_spot));
}

#endif
