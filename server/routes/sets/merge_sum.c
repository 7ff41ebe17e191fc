#include "sets/merge_sum.h"

#include <math.h>
#include <stdlib.h>

#include "assertion.h"
#include "sets/summary.h"

/* Checks that a part has the dim and the hull_dim of those before it. The first part sets both. */
static bool agree_on_dims(merge_sum *sum, size_t dim, const components_note *part_note,
                          fault *error) {
    components_note *note = &sum->note;
    if (sum->whole == NULL && !succeeded(eb_moments_create(dim, &sum->whole), error)) {
        return false;
    }
    if (dim != eb_moments_dim(sum->whole)) {
        return FAIL(error, FAULT_INVALID, "it has dim %zu, but the first part has %zu", dim,
                    eb_moments_dim(sum->whole));
    }
    if (part_note->has_hull_dim && note->has_hull_dim && part_note->hull_dim != note->hull_dim) {
        return FAIL(
            error, FAULT_INVALID,
            "it has hull_dim %zu, but an earlier part has %zu, and their measures do not add up",
            part_note->hull_dim, note->hull_dim);
    }
    if (part_note->has_hull_dim) {
        note->has_hull_dim = true;
        note->hull_dim = part_note->hull_dim;
    }
    return true;
}

static bool combine(merge_sum *sum, const eb_moments *moments, const components_note *part_note,
                    bool subtracts, fault *error) {
    if (!agree_on_dims(sum, eb_moments_dim(moments), part_note, error)) {
        return false;
    }
    sum->note.count += subtracts ? -part_note->count : part_note->count;
    eb_status status = subtracts ? eb_moments_subtract(sum->whole, moments)
                                 : eb_moments_merge(sum->whole, moments);
    if (status == EB_IMPOSSIBLE) {
        return FAIL(error, FAULT_INVALID,
                    "it cannot be part of the whole: it would leave a negative weight, or a "
                    "covariance that is not positive semi-definite");
    }
    return succeeded(status, error);
}

/* A merge with bodies may hold both a 2D set and a flat set in 3D. Both have hull_dim 2, but the
 * boundary of the first is a length, and that of the second an area. */
static bool agree_on_measure(merge_sum *sum, const components_note *part_note, size_t dim,
                             fault *error) {
    if (sum->over == OVER_HULL_BOUNDARY && part_note->hull_dim == 2) {
        if (dim == 2) {
            sum->has_perimeter = true;
        } else {
            sum->has_area = true;
        }
    }
    return !sum->has_perimeter || !sum->has_area ||
           FAIL(error, FAULT_INVALID,
                "the perimeter of a 2D set and the area of a flat one in 3D do not add up");
}

/* Computes the moments of a hull, or of a set that is placed in 3D. A set has the moments of its
 * own points at hand, and does not need this. The caller destroys *moments. */
static eb_status compute_part_moments(over_what over, const eb_placed_set *placed, bool is_placed,
                                      eb_moments **moments, components_note *part_note) {
    eb_status status = eb_moments_create(is_placed ? 3 : eb_set_dim(placed->set), moments);
    if (status != EB_OK || eb_set_count(placed->set) == 0) {
        return status;
    }
    if (over == OVER_POINTS) {
        return eb_moments_merge_placed(*moments, placed);
    }
    part_note->has_hull_dim = true;
    return is_placed
               ? eb_moments_merge_placed_hull(*moments, placed, hull_over(over),
                                              &part_note->hull_dim)
               : eb_hull_moments(*moments, placed->set, hull_over(over), &part_note->hull_dim);
}

static bool add_set(context *ctx, merge_sum *sum, const part *item, const set_guard *guard,
                    bool has_bodies) {
    if (!require_set(ctx, guard) ||
        ((sum->over != OVER_POINTS || item->list == BODIES) && !require_hull(ctx, guard))) {
        return false;
    }
    bool subtracts = item->list == SUBTRACT;
    components_note part_note = {.count = (double)guard->info->count};
    eb_placed_set placed = item->placed;
    placed.set = guard_points(guard);
    if (!subtracts && placed.set != NULL) {
        sum->sets[sum->set_count] = placed.set;
        sum->placed[sum->set_count++] = placed;
    }
    /* Bodies stand in 3 dimensions, and beside them a 2D set lies in z = 0. */
    bool is_placed =
        item->list == BODIES || (has_bodies && placed.set != NULL && eb_set_dim(placed.set) == 2);
    if (sum->over == OVER_POINTS && !is_placed) {
        return combine(sum, guard_moments(guard), &part_note, subtracts, ctx->error);
    }
    eb_moments *moments = NULL;
    bool added =
        succeeded(compute_part_moments(sum->over, &placed, is_placed, &moments, &part_note),
                  ctx->error) &&
        agree_on_measure(sum, &part_note, eb_set_dim(placed.set), ctx->error) &&
        combine(sum, moments, &part_note, subtracts, ctx->error);
    eb_moments_destroy(moments);
    return added;
}

static bool add_summary(merge_sum *sum, const part *item, fault *error) {
    components_note part_note = {0};
    eb_moments *moments = summary_read(item->summary, sum->over, &part_note, error);
    bool added =
        moments != NULL && combine(sum, moments, &part_note, item->list == SUBTRACT, error);
    eb_moments_destroy(moments);
    return added;
}

static double whole_or_nan(double count) {
    return count == floor(count) && count >= 0 ? count : NAN;
}

double count_for_weight(double weight) {
    return whole_or_nan(weight);
}

bool merge_sum_up(context *ctx, merge_sum *sum, const merge_parts *parts,
                  const guard_group *group) {
    sum->sets = malloc(parts->count * sizeof(eb_set *));
    sum->placed = malloc(parts->count * sizeof(eb_placed_set));
    if (sum->sets == NULL || sum->placed == NULL) {
        return fail_no_memory(ctx->error);
    }
    for (const part *item = parts->items; item < parts->items + parts->count; item++) {
        bool added = item->name != NULL
                         ? add_set(ctx, sum, item, guard_group_find(group, item->name),
                                   parts->body_count > 0)
                         : add_summary(sum, item, ctx->error);
        if (!added) {
            return fail_in_part(item, ctx->error);
        }
    }
    EB_ASSERT(sum->whole != NULL); /* a merge has at least one part */
    double weight = eb_moments_weight(sum->whole);
    /* A summary of points need not state a count, so over points the count comes from the weight.
     * Over a hull the weight is a volume, an area or a length, and the parts' counts are added. */
    sum->note.count =
        sum->over == OVER_POINTS ? count_for_weight(weight) : whole_or_nan(sum->note.count);
    return weight > 0 || FAIL(ctx->error, FAULT_EMPTY_SET, "the merged whole has no points");
}

void merge_sum_free(merge_sum *sum) {
    eb_moments_destroy(sum->whole);
    free(sum->sets);
    free(sum->placed);
}
