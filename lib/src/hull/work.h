/* Counts the work spent on a hull, so that a repair can be abandoned for a new build before it has
 * cost more than one. The unit is roughly a nanosecond. */
#ifndef EB_HULL_WORK_H
#define EB_HULL_WORK_H

#include <stdbool.h>
#include <stdint.h>

enum {
    EB_WORK_OF_HEIGHT = 5,     /* a point's height over a facet, where doubles decide its sign */
    EB_WORK_OF_PREDICATE = 40, /* an orientation test that may need more than doubles */
    EB_WORK_OF_READ = 60,      /* a node or a leaf of the tree, with eight or 32 heights */
    EB_WORK_OF_FACET = 150,    /* finding where a facet goes, making it, and dropping it */
    EB_WORK_OF_MOMENTS = 150,  /* adding or subtracting the moments of a facet or an edge */
    EB_WORK_OF_POINT = 10      /* each point of a build, before the first facet is made */
};

/* A limit of 0 means no limit. */
typedef struct eb_work {
    uint64_t spent;
    uint64_t limit;
} eb_work;

static inline bool eb_work_is_over(const eb_work *work) {
    return work->limit != 0 && work->spent > work->limit;
}

#endif
