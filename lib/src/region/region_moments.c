/* The moments of a region: from the tree where that can merge them, and else from a list of the
 * points. */
#include <eigenbox/region.h>

#include "base/checkpoint.h"
#include "region/members.h"
#include "region/membership.h"
#include "region/tree_moments.h"
#include "stats/batch.h"

/* Returns false if it is cancelled. */
static bool add_members(eb_batch *batch, const eb_set *set, const eb_members *members) {
    const uint32_t *slots = eb_members_slots(members);
    for (size_t i = 0; i < members->count; i++) {
        if (i % EB_CHUNK == 0 && eb_is_cancelled()) {
            return false;
        }
        double scratch[EB_LOW_DIM];
        eb_batch_push(batch, eb_set_point(set, slots[i], scratch), 1);
    }
    eb_batch_flush(batch);
    return true;
}

/* Fills empty moments. If the first origin was too far from the mean, it sums again about that. */
static eb_status sum_members(eb_moments *moments, const eb_set *set, const eb_members *members) {
    eb_batch batch;
    eb_status status = eb_batch_open(&batch, moments);
    if (status != EB_OK) {
        return status;
    }
    bool is_done = add_members(&batch, set, members);
    if (is_done && eb_sums_have_mean(moments) && !eb_sums_accurate(moments)) {
        double mean[EB_MAX_DIM];
        eb_sums_mean(moments, mean);
        eb_batch_restart(&batch, mean);
        is_done = add_members(&batch, set, members);
    }
    eb_batch_close(&batch);
    return is_done ? EB_OK : EB_CALLED_OFF;
}

static eb_status moments_of_list(eb_moments *moments, const eb_set *set, const eb_region *region) {
    eb_members members = {0};
    eb_moments *trial = NULL;
    eb_status status = eb_members_list(&members, set, region);
    if (status == EB_OK) {
        status = eb_moments_create(set->dim, &trial);
    }
    if (status == EB_OK) {
        status = sum_members(trial, set, &members);
    }
    if (status == EB_OK) {
        eb_sums_copy(moments, trial);
    }
    eb_moments_destroy(trial);
    eb_members_free(&members);
    return status;
}

eb_status eb_region_moments(eb_moments *moments, eb_set *set, const eb_region *region) {
    if (moments->dim != set->dim || eb_region_flaw(region, set->dim) != NULL) {
        return EB_INVALID;
    }
    if (eb_set_has_rows(set) || region->kind == EB_REGION_NEAREST) {
        return moments_of_list(moments, set, region);
    }
    eb_membership membership;
    eb_membership_prepare(&membership, region, set->dim);
    return eb_tree_region_moments(moments, &set->tree, &membership) ? EB_OK : EB_NO_MEMORY;
}
