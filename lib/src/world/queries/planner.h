/* Decides how a query searches a frame of the history, and limits the size of the frames' BVHs.
 *
 * A tree costs as much as ten scans of its frame. So a frame is scanned, unless the batch has ten
 * queries for it, or earlier scans have together cost as much as the tree. That is the ski-rental
 * rule, and what the scans have cost is the frame's rent.
 *
 * All trees together hold a few items for each body. Beyond that, the least recently used trees are
 * packed into buckets, so that a batch that goes round many ticks builds no tree twice. */
#ifndef EB_WORLD_QUERIES_PLANNER_H
#define EB_WORLD_QUERIES_PLANNER_H

#include "world/queries/past.h"

/* A scan of this many entries costs one test. */
#define EB_SCANNED_PER_TEST 2

/* For one batch of queries. */
typedef struct eb_planner {
    eb_world *world;
    const eb_query *queries;
    size_t query_count;
    bool has_counted;
    unsigned spare_builds; /* how many more trees it may build that only rent has paid for */
    /* For each frame from the open one backward: what the queries that start there would together
     * pay to scan EB_BVH_WIDTH entries. */
    int64_t asked[EB_MAX_HISTORY];
} eb_planner;

/* How to search a frame: by a tree, by buckets or by a scan. A zeroed plan means that the frame has
 * nothing for the query. */
typedef struct eb_plan {
    const eb_bvh *tree;
    const eb_buckets *packed;
    uint32_t scanned;        /* how many entries to scan */
    const uint32_t *entries; /* their indices; NULL for the frame's first entries */
    int64_t *rent; /* Without the tree, the caller adds the tests that it spends to this. */
} eb_plan;

/* O(1). A batch that has no query about the past pays nothing more. */
void eb_planner_begin(eb_planner *planner, eb_world *world, const eb_query *queries, size_t count);

/* Plans the search of a tick's frame for the entries of least_age or more. It subtracts its work
 * from *tests, and plans nothing once those run out. Returns false if memory runs out. */
bool eb_planner_choose(eb_planner *planner, uint64_t tick, uint32_t least_age, int64_t *tests,
                       eb_plan *plan);

#endif
