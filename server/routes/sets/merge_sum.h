/* Adds up the moments of a merge's parts. */
#ifndef SERVER_SETS_MERGE_SUM_H
#define SERVER_SETS_MERGE_SUM_H

#include "sets/answer.h"
#include "sets/guard_group.h"
#include "sets/merge_parts.h"

/* The caller zeroes this, and sets over, note.over and note.ddof. */
typedef struct merge_sum {
    over_what over;
    components_note note;
    eb_moments *whole;
    bool has_perimeter; /* over hull_boundary: some part is a polygon in 2D */
    bool has_area;      /* over hull_boundary: some part is a flat polygon in 3D */
    /* These two have an entry for each part that is added and keeps its points. */
    eb_set **sets;
    eb_placed_set *placed;
    size_t set_count;
} merge_sum;

/* The number of points that a weight stands for, given that every point weighs 1. This is the only
 * place where the routes take a weight for a count. NaN if no number of points has that weight. */
double count_for_weight(double weight);

/* group holds the guards of the parts' sets. The caller frees sum, even after a failure. */
bool merge_sum_up(context *ctx, merge_sum *sum, const merge_parts *parts, const guard_group *group);
void merge_sum_free(merge_sum *sum);

#endif
