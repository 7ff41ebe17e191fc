/* What queries have worked out about one frame of the history. It is only a cache: a frame gets an
 * index when a query first reads it, and loses the index a few ticks after the last one did.
 * queries/planner.h fills it. */
#ifndef EB_WORLD_FRAME_INDEX_H
#define EB_WORLD_FRAME_INDEX_H

#include "world/broadphase/buckets.h"

typedef struct eb_frame_index {
    uint64_t used;  /* the open tick when a query last read the frame */
    uint64_t batch; /* the batch of that query */

    /* A query about an earlier tick than the frame's own needs only the entries of bodies that had
     * been at rest since then. */
    eb_array by_age;    /* the entries with an age above 1, oldest first */
    eb_array at_least;  /* for each age from 2 on, how many of those have that age or more */
    uint32_t age_count; /* the length of at_least, or 0 before the two lists are made */

    /* At most one of these two has items, which are the entries whose age is least_age or more. */
    eb_bvh tree;
    eb_buckets packed;
    uint32_t least_age; /* 0 if there is neither a tree nor buckets */
    uint64_t epoch;     /* the world's epoch for which those and the rent are valid */
    int64_t rent;       /* tests that queries have spent here for want of the tree */
} eb_frame_index;

/* Frees the tree and the buckets. */
void eb_frame_index_drop_trees(eb_frame_index *index);

/* The functions below also take a NULL index. */

/* The caller destroys the copy even after a failure. */
bool eb_frame_index_copy(eb_frame_index **copy, const eb_frame_index *index);

/* The size of a copy. */
size_t eb_frame_index_bytes(const eb_frame_index *index);

void eb_frame_index_destroy(eb_frame_index *index);

#endif
