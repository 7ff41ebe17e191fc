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
    uint64_t contact; /* its index in the world's contacts, if the query wants details */
} eb_hit;
EB_SORTED_BY(eb_hit, distance, id);

typedef struct eb_query_search {
    eb_finder finder;
    eb_prepared_query prepared;
    double time;
    uint64_t frame;           /* the tick whose frame is being searched, or 0 for the forest */
    const eb_buckets *packed; /* not NULL while the tree being walked stands over buckets */
    size_t wanted;            /* how many of the nearest hits: k, the limit, or else SIZE_MAX */
    double worst; /* the distance of the last of those so far; infinite while there are fewer */
    double bound; /* nothing beyond this distance can be among them, whatever the rounding */
    size_t contact_count;
    size_t steps;        /* taken back through the history, and not yet charged as tests */
    unsigned live_trees; /* a bit for each tree of the forest that has bodies */
    eb_planner planner;
} eb_query_search;

/* Gets ready for a batch of queries. The world must have no loose bodies. */
void eb_query_search_begin(eb_query_search *self, eb_world *world, const eb_query *queries,
                           size_t count, int64_t tests);

/* Leaves the hits of self->prepared in world->hits, sorted. time is what eb_world_query_time gives.
 * The finder has the status. */
void eb_query_search_run(eb_query_search *self, double time);

#endif
