/* The search for the largest plane among the free points: RANSAC, in batches of trials.
 *
 * Each batch has a seed of its own, and the batches run in waves of fixed sizes. So the threads
 * decide nothing but the speed. The best planes that lose one search are candidates in the next. */
#ifndef EB_SEGMENT_PLANE_SEARCH_H
#define EB_SEGMENT_PLANE_SEARCH_H

#include "segment/free_points.h"

#define EB_MAX_CANDIDATES 32

typedef struct eb_plane_search {
    eb_plane_rules rules;
    eb_free_points points;
    eb_candidate candidates[EB_MAX_CANDIDATES]; /* distinct planes, largest first */
    size_t candidate_count;
    size_t searches; /* so far */
    uint64_t batches;
    size_t reserve; /* of work, in tests of a point */
} eb_plane_search;

/* The caller ends the search, also after a failure. */
eb_status eb_plane_search_begin(eb_plane_search *search, const eb_cloud *cloud,
                                const eb_plane_rules *rules);
void eb_plane_search_end(eb_plane_search *search);

/* Finds the largest plane, if one has enough points. They stay free until the caller takes them. */
eb_status eb_plane_search_next(eb_plane_search *search, eb_band *band, bool *is_found);

#endif
