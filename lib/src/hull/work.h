/* Counts the work on a hull, so that a repair can give way to a new build before it has cost more
 * than one. The unit is roughly a nanosecond. */
#ifndef EB_HULL_WORK_H
#define EB_HULL_WORK_H

#include <stdbool.h>
#include <stdint.h>

enum {
    EB_WORK_OF_HEIGHT = 5,     /* of a point over a facet, where doubles decide it */
    EB_WORK_OF_PREDICATE = 40, /* where they may not */
    EB_WORK_OF_READ = 60,      /* a node or a leaf of the tree, with eight or 32 heights */
    EB_WORK_OF_FACET = 150,    /* finding where one goes, making it, and dropping it */
    EB_WORK_OF_MOMENTS = 150,  /* adding those of a facet or an edge, or taking them away */
    EB_WORK_OF_POINT = 10      /* in a build, before its first facet */
};

/* Zeroed, it has no limit. */
typedef struct eb_work {
    uint64_t spent;
    uint64_t limit;
} eb_work;

static inline bool eb_work_is_over(const eb_work *work) {
    return work->limit != 0 && work->spent > work->limit;
}

#endif
