/* One batch of RANSAC trials: draws planes through three points, scores them on a sample, and
 * improves the best of them. */
#ifndef EB_SEGMENT_PLANE_TRIALS_H
#define EB_SEGMENT_PLANE_TRIALS_H

#include "segment/free_points.h"

#define EB_TRIALS_PER_BATCH 128

typedef struct eb_trial_batch {
    const eb_free_points *points; /* at least three */
    const eb_plane_rules *rules;
    /* The planes that need not be found again, largest first. */
    const eb_candidate *known;
    size_t known_count;
    uint64_t random;
    /* The results. The share of best is 0 if no plane was worth keeping. */
    eb_candidate best;
    size_t work; /* in tests of a point against a plane */
} eb_trial_batch;

void eb_trial_batch_run(eb_trial_batch *batch);

/* Finds three free points that are not on a line, however rare those are. Returns false if there
 * are none, or at a checkpoint that is cancelled. O(count). */
bool eb_find_triangle(const eb_free_points *points, double corners[3][3]);

/* Sets a plane's share from a sample that is large enough to rank it, to about 3%. Returns the size
 * of that sample. */
size_t eb_candidate_measure(const eb_free_points *points, eb_candidate *plane);

#endif
