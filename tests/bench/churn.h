/* A set that keeps its size while single points come and go. */
#ifndef BENCH_CHURN_H
#define BENCH_CHURN_H

#include "bench/bench.h"

typedef struct churn {
    const mesh *surface; /* NULL for a sphere */
    rng random;
    size_t count;
    eb_set *set;
    eb_box_options options; /* of the box, which starts as the default one */
    eb_box *box;
    eb_id *ids; /* the points that are in the set */
} churn;

churn churn_begin(const mesh *surface, size_t count);
void churn_end(churn *work);

/* Adds a new point and deletes a random one, so many times, with the exact box after each change.
 * Returns the mean seconds for one change and its box. */
double churn_time(churn *work, size_t pairs);

/* Adds a new point and deletes a random one, so many times, without boxes. */
void churn_replace(churn *work, size_t pairs);

/* Makes that number of changes, without boxes: adds, moves and deletes in equal parts. */
void churn_wear(churn *work, size_t changes);

/* The points as they are now, which the caller frees. */
double *churn_points(const churn *work);

#endif
