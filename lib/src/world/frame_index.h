/* What queries have worked out about one frame of the history. It is only a cache, which a frame
 * gets when it is first asked, and loses a few ticks after it was last. planner.h fills it. */
#ifndef EB_WORLD_FRAME_INDEX_H
#define EB_WORLD_FRAME_INDEX_H

#include "world/broadphase/buckets.h"

typedef struct eb_frame_index {
    uint64_t used;  /* the open tick when it was last asked */
    uint64_t batch; /* the batch of queries that last asked */

    /* A query about an earlier tick than the frame's own needs only the entries of bodies that had
     * been at rest since then. */
    eb_array by_age;    /* the entries with an age above 1, oldest first */
    eb_array at_least;  /* for each age from 2 on, how many of those have that age or more */
    uint32_t age_count; /* the length of at_least, or 0 before the two lists are made */

    /* At most one of these two has items. They are the entries from least_age on. */
    eb_bvh tree;
    eb_buckets packed;
    uint32_t least_age; /* 0 if there is neither */
    uint64_t epoch;     /* the world's, for which they and the rent hold */
    int64_t rent;       /* tests that queries have spent here for want of the tree */
} eb_frame_index;

/* Leaves it with neither a tree nor buckets. */
void eb_frame_index_drop_trees(eb_frame_index *index);

/* The rest also take an index that is NULL. */

/* The caller destroys the copy even after a failure. */
bool eb_frame_index_copy(eb_frame_index **copy, const eb_frame_index *index);

/* The size of a copy. */
size_t eb_frame_index_bytes(const eb_frame_index *index);

void eb_frame_index_destroy(eb_frame_index *index);

#endif
