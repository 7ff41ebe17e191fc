/* The search for one query's hits, in the forest and in the frames of the history. */
#ifndef EB_WORLD_INQUIRY_H
#define EB_WORLD_INQUIRY_H

#include "world/finder.h"
#include "world/planner.h"
#include "world/question.h"

typedef struct eb_inquiry {
    eb_finder finder;
    eb_question question;
    double time;
    uint64_t frame;           /* the tick whose frame is being searched, or 0 for the forest */
    const eb_buckets *packed; /* while the tree being walked is one of buckets */
    double worst;             /* for the nearest: no body beyond this is among them */
    size_t steps;             /* back through the history, and not yet charged as tests */
    eb_planner planner;
} eb_inquiry;

/* Gets ready for a batch, in a world that has no loose bodies. */
void eb_inquiry_begin(eb_inquiry *self, eb_world *world, const eb_query *queries, size_t count,
                      int64_t tests);

/* Leaves the hits of the prepared question in the world's list, in order. The finder has the
 * status. */
void eb_inquiry_find_hits(eb_inquiry *self);

/* A hit is a link of its distance's bits, which order as the distances do, and its id. */
static inline double eb_hit_distance(const eb_link *hit) {
    double distance = 0;
    memcpy(&distance, &hit->a, sizeof distance);
    return distance;
}

#endif
