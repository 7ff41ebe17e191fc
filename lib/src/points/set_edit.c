/* Changing a set. Each call checks its input, allocates all that it needs, and only then changes
 * the ledger, the tree and the moments together. */
#include <stdlib.h>
#include <string.h>

#include "base/assertion.h"
#include "points/id_list.h"
#include "points/set.h"
#include "stats/batch.h"

typedef struct set_edit {
    eb_set *set;
    eb_tree_edit tree;
    eb_batch batch;
} set_edit;

/* How many points a call will add, move and remove. */
typedef struct edit_plan {
    size_t added;
    size_t moved;
    size_t removed;
    bool in_order; /* the new ids ascend from the set's next one */
} edit_plan;

/* Allocates all that the plan needs. If this succeeds, nothing up to end_edit can fail. */
static eb_status begin_edit(set_edit *edit, eb_set *set, edit_plan plan) {
    size_t slots = set->ledger.slots + plan.added;
    edit->set = set;
    if (!eb_ledger_reserve(&set->ledger, plan.added, plan.in_order)) {
        return EB_NO_MEMORY;
    }
    if (eb_set_has_rows(set) && !eb_array_reserve(&set->rows, slots, set->dim * sizeof(double))) {
        return EB_NO_MEMORY;
    }
    if (eb_batch_open(&edit->batch, set->moments) != EB_OK) {
        return EB_NO_MEMORY;
    }
    edit->batch.column_errors = eb_set_has_rows(set) ? set->column_errors : NULL;
    if (!eb_tree_begin(&edit->tree, &set->tree, plan.added + plan.moved, plan.moved + plan.removed,
                       slots)) {
        eb_batch_close(&edit->batch);
        return EB_NO_MEMORY;
    }
    return EB_OK;
}

/* A grid whose update fails is dropped. Its next use builds it again, or reports why it cannot. The
 * spare grid is dropped too, once keeping it up has cost as much as building it would. */
static void update_grids(eb_set *set, eb_status (*update)(eb_grid *, const double *),
                         const double *point) {
    for (size_t i = 0; i < EB_SET_GRIDS; i++) {
        eb_grid *grid = set->grids[i];
        if (grid == NULL) {
            continue;
        }
        bool is_spare = i > 0;
        if (is_spare) {
            grid->changes++;
        }
        bool costs_too_much = is_spare && grid->changes > eb_set_live_count(set);
        if (costs_too_much || update(grid, point) != EB_OK) {
            eb_set_drop_grid(set, i);
        }
    }
}

/* Logs a point that has come or gone for each cache. A cache is dropped if memory runs out, or once
 * catching up with its log would cost more than building the cache again. */
static inline void log_change(eb_set *set, const double *point, bool is_added) {
    for (size_t i = 0; i < EB_CACHE_KINDS; i++) {
        eb_change_log *changes = set->change_logs[i];
        if (changes == NULL) {
            continue;
        }
        EB_ASSERT(set->dim == 2 || set->dim == 3);
        eb_point3 entry = {{point[0], point[1], set->dim == 3 ? point[2] : 0}};
        eb_point_list *list = is_added ? &changes->added : &changes->removed;
        size_t longest_log = 64 + eb_set_live_count(set) / 8;
        bool is_full = changes->added.count + changes->removed.count >= longest_log;
        if (is_full || !eb_point_list_push(list, entry)) {
            eb_set_drop_cache(set, (eb_cache_kind)i);
        }
    }
}

/* Gives a slot its coordinates, everywhere but in the moments, which apply_put has seen to. */
static void attach_point(set_edit *edit, uint32_t slot, const double *point) {
    eb_set *set = edit->set;
    if (eb_set_has_rows(set)) {
        memcpy(eb_set_row(set, slot), point, set->dim * sizeof(double));
    }
    double scratch = 0;
    eb_tree_insert(&edit->tree, slot, eb_set_key(set, point, &scratch));
    update_grids(set, eb_grid_insert, point);
    log_change(set, point, true);
}

/* Takes a slot's coordinates out of everything, the moments included. The slot keeps its id. */
static void detach_point(set_edit *edit, uint32_t slot) {
    eb_set *set = edit->set;
    double scratch[EB_LOW_DIM] = {0};
    const double *point = eb_set_point(set, slot, scratch);
    if (!set->restoring) {
        eb_batch_push(&edit->batch, point, -1);
    }
    update_grids(set, eb_grid_remove, point);
    log_change(set, point, false);
    eb_tree_remove(&edit->tree, slot);
}

static void remove_point(set_edit *edit, uint32_t slot) {
    detach_point(edit, slot);
    eb_ledger_remove(&edit->set->ledger, slot);
}

/* Renumbers the live slots from 0, in the tree, the rows and the ledger alike. */
static void close_gaps(eb_set *set) {
    size_t row_size = set->dim * sizeof(double);
    uint32_t kept = 0;
    for (uint32_t slot = set->ledger.oldest; slot < set->ledger.slots; slot++) {
        if (eb_ledger_is_live(&set->ledger, slot)) {
            eb_tree_renumber(&set->tree, slot, kept);
            if (eb_set_has_rows(set)) {
                memmove(eb_set_row(set, kept), eb_set_row(set, slot), row_size);
            }
            kept++;
        }
    }
    eb_ledger_close_gaps(&set->ledger);
    eb_tree_forget_slots(&set->tree, kept);
    eb_array_shrink(&set->rows, kept, row_size);
}

/* Steps through all points in the order in which they lie in memory. */
typedef struct point_walk {
    const eb_set *set;
    uint32_t position;
    double scratch[EB_LOW_DIM];
} point_walk;

static const double *next_point(point_walk *walk) {
    const eb_set *set = walk->set;
    if (eb_set_has_rows(set)) {
        while (walk->position < set->ledger.slots) {
            uint32_t slot = walk->position++;
            if (eb_ledger_is_live(&set->ledger, slot)) {
                return eb_set_row(set, slot);
            }
        }
        return NULL;
    }
    return eb_tree_next(&set->tree, &walk->position, walk->scratch) ? walk->scratch : NULL;
}

/* Sums the points afresh, which resets the bound on the error. A first pass finds their mean, to be
 * the origin. That pass sums offsets from the first point, so that far data do not cancel. */
static void recompute_moments(set_edit *edit) {
    const eb_set *set = edit->set;
    double first[EB_MAX_DIM] = {0};
    double mean[EB_MAX_DIM] = {0};
    point_walk walk = {.set = set};
    const double *point = next_point(&walk);
    for (size_t i = 0; point != NULL && i < set->dim; i++) {
        first[i] = point[i];
    }
    while ((point = next_point(&walk)) != NULL) {
        for (size_t i = 0; i < set->dim; i++) {
            mean[i] += eb_weight_of_points(1) * (point[i] - first[i]);
        }
    }
    for (size_t i = 0; i < set->dim; i++) {
        mean[i] = first[i] + mean[i] / eb_set_stored_weight(set);
    }
    eb_batch_restart(&edit->batch, mean);
    walk.position = 0;
    while ((point = next_point(&walk)) != NULL) {
        eb_batch_push(&edit->batch, point, 1);
    }
    eb_batch_flush(&edit->batch);
}

static bool are_moments_accurate(const set_edit *edit) {
    return eb_sums_accurate(edit->set->moments) && eb_batch_columns_are_accurate(&edit->batch);
}

static void end_edit(set_edit *edit) {
    eb_set *set = edit->set;
    eb_tree_end(&edit->tree);
    eb_batch_flush(&edit->batch);
    if (eb_set_live_count(set) == 0) {
        eb_set_clear(set);
    } else {
        for (size_t i = 0; i < EB_SET_GRIDS; i++) {
            if (set->grids[i] != NULL) {
                eb_grid_settle(set->grids[i], &set->tree);
            }
        }
        if (eb_ledger_has_gaps(&set->ledger)) {
            close_gaps(set);
        }
        if (!set->restoring && !are_moments_accurate(edit)) {
            recompute_moments(edit);
        }
    }
    eb_batch_close(&edit->batch);
    EB_ASSERT(set->tree.count == eb_set_live_count(set));
    EB_ASSERT(set->restoring || eb_sums_weight(set->moments) == eb_set_stored_weight(set));
}

/* Clears and returns the caller's report, or unwanted if the caller has passed NULL. */
static eb_change *reset_change(eb_change *change, eb_change *unwanted) {
    if (change == NULL) {
        change = unwanted;
    }
    *change = (eb_change){.first_id = EB_NO_ID};
    return change;
}

static eb_status plan_put(const eb_set *set, const eb_id *ids, size_t count, edit_plan *plan,
                          size_t *culprit) {
    *plan = (edit_plan){.added = count, .in_order = true};
    if (ids == NULL) {
        return count > EB_MAX_ID + 1 - set->next_id ? EB_IDS_EXHAUSTED : EB_OK;
    }
    eb_id next = set->next_id;
    for (size_t i = 0; i < count; i++) {
        if (ids[i] > EB_MAX_ID) {
            *culprit = i;
            return EB_BAD_ID;
        }
        if (ids[i] < set->next_id && eb_ledger_find(&set->ledger, ids[i]) != EB_NONE) {
            plan->moved++;
        } else {
            plan->in_order = plan->in_order && ids[i] >= next;
            next = ids[i] + 1;
        }
    }
    plan->added -= plan->moved;
    return eb_ids_check_distinct(ids, count, culprit);
}

/* moves is the number of ids that are in the set already. Once all are found, lookups stop. */
static void apply_put(set_edit *edit, const double *points, const eb_id *ids, size_t count,
                      size_t moves) {
    eb_set *set = edit->set;
    /* New positions go in before old ones come out, so that the moments are never empty. */
    for (size_t i = 0; i < count && !set->restoring; i++) {
        eb_batch_push(&edit->batch, points + i * set->dim, 1);
    }
    for (size_t i = 0; i < count; i++) {
        eb_id id = ids != NULL ? ids[i] : set->next_id;
        uint32_t slot = moves > 0 ? eb_ledger_find(&set->ledger, id) : EB_NONE;
        if (slot != EB_NONE) {
            detach_point(edit, slot);
            moves--;
        } else {
            slot = eb_ledger_append(&set->ledger, id);
            if (id >= set->next_id) {
                set->next_id = id + 1;
            }
        }
        attach_point(edit, slot, points + i * set->dim);
    }
    EB_ASSERT(moves == 0);
}

eb_status eb_set_put(eb_set *set, const double *points, const eb_id *ids, size_t count,
                     eb_change *change) {
    eb_change unwanted;
    change = reset_change(change, &unwanted);
    if (count > EB_MAX_POINTS) {
        return EB_TOO_LARGE;
    }
    size_t bad = eb_first_bad_coordinate(points, count * set->dim);
    if (bad < count * set->dim) {
        change->culprit = bad / set->dim;
        return EB_BAD_COORDINATE;
    }
    edit_plan plan;
    eb_status status = plan_put(set, ids, count, &plan, &change->culprit);
    if (status == EB_OK && eb_set_live_count(set) + plan.added > EB_MAX_POINTS) {
        status = EB_TOO_LARGE;
    }
    set_edit edit;
    if (status == EB_OK && count > 0) {
        status = begin_edit(&edit, set, plan);
    }
    if (status != EB_OK) {
        return status;
    }
    change->added = plan.added;
    change->moved = plan.moved;
    change->first_id = ids == NULL ? set->next_id : EB_NO_ID;
    if (count > 0) {
        apply_put(&edit, points, ids, count, plan.moved);
        end_edit(&edit);
    }
    return EB_OK;
}

static eb_status check_all_present(const eb_set *set, const eb_id *ids, size_t count,
                                   size_t *culprit) {
    for (size_t i = 0; i < count; i++) {
        if (eb_ledger_find(&set->ledger, ids[i]) == EB_NONE) {
            *culprit = i;
            return EB_NOT_FOUND;
        }
    }
    return eb_ids_check_distinct(ids, count, culprit);
}

static size_t count_present(const eb_set *set, const eb_id *ids, size_t count) {
    size_t present = 0;
    for (size_t i = 0; i < count; i++) {
        if (eb_ledger_find(&set->ledger, ids[i]) != EB_NONE) {
            present++;
        }
    }
    return present;
}

eb_status eb_set_remove(eb_set *set, const eb_id *ids, size_t count, eb_missing missing,
                        eb_change *change) {
    eb_change unwanted;
    change = reset_change(change, &unwanted);
    if (count > EB_MAX_POINTS) {
        return EB_TOO_LARGE;
    }
    edit_plan plan = {.removed = count};
    eb_status status = EB_OK;
    if (missing == EB_MISSING_FAILS) {
        status = check_all_present(set, ids, count, &change->culprit);
    } else {
        plan.removed = count_present(set, ids, count);
    }
    if (status != EB_OK || plan.removed == 0) {
        return status;
    }
    set_edit edit;
    status = begin_edit(&edit, set, plan);
    if (status != EB_OK) {
        return status;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = eb_ledger_find(&set->ledger, ids[i]);
        if (slot != EB_NONE) {
            remove_point(&edit, slot);
            change->removed++;
        }
    }
    end_edit(&edit);
    return EB_OK;
}

eb_status eb_set_keep_newest(eb_set *set, size_t count, eb_change *change) {
    eb_change unwanted;
    change = reset_change(change, &unwanted);
    if (eb_set_live_count(set) <= count) {
        return EB_OK;
    }
    edit_plan plan = {.removed = eb_set_live_count(set) - count};
    set_edit edit;
    eb_status status = begin_edit(&edit, set, plan);
    if (status != EB_OK) {
        return status;
    }
    while (eb_set_live_count(set) > count) {
        remove_point(&edit, set->ledger.oldest);
    }
    end_edit(&edit);
    change->removed = plan.removed;
    return EB_OK;
}
