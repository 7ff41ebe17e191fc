/* The search for one query's hits, in the forest and in the frames of the history. */
#ifndef EB_WORLD_QUERIES_SEARCH_H
#define EB_WORLD_QUERIES_SEARCH_H

#include "world/finder.h"
#include "world/queries/planner.h"
#include "world/queries/prepared_query.h"

/* A body that a query has found. A distance is never negative, so its bits sort as its value does.
 */
typedef struct eb_hit {
    double distance;
    eb_id id;
    uint64_t unused;
} eb_hit;
EB_SORTED_BY(eb_hit, distance, id);

typedef struct eb_query_search {
    eb_finder finder;
    eb_prepared_query prepared;
    double time;
    uint64_t frame;           /* the tick whose frame is being searched, or 0 for the forest */
    const eb_buckets *packed; /* while the tree being walked is one of buckets */
    double worst;             /* for the nearest: no body beyond this is among them */
    size_t steps;             /* back through the history, and not yet charged as tests */
    eb_planner planner;
} eb_query_search;

/* Gets ready for a batch, in a world that has no loose bodies. */
void eb_query_search_begin(eb_query_search *self, eb_world *world, const eb_query *queries,
                           size_t count, int64_t tests);

/* Leaves the hits of the prepared question in the world's list, in order. The finder has the
 * status. */
void eb_query_search_run(eb_query_search *self);

#endif
