/* How a set tells its hull of changes: it only notes the points, and the hull catches up when it is
 * next asked. So a change costs the same with a hull as without, and cannot fail because of it. */
#ifndef EB_POINTS_WATCH_H
#define EB_POINTS_WATCH_H

#include "points/spots.h"

/* The first member of a hull. */
typedef struct eb_watch {
    eb_spots added;
    eb_spots removed;
    void (*destroy)(struct eb_watch *watch);
} eb_watch;

#endif
