/* Creating, clearing and restoring a set, and reading its points by id and by age. */
#include "points/set.h"

#include <stdlib.h>
#include <string.h>

#include "points/tree_followers.h"
#include "stats/batch.h"

eb_status eb_set_create(size_t dim, eb_set **set) {
    *set = NULL;
    eb_moments *moments = NULL;
    eb_status status = eb_moments_create(dim, &moments);
    if (status != EB_OK) {
        return status;
    }
    eb_set *made = calloc(1, sizeof *made + (dim > EB_LOW_DIM ? dim * sizeof(double) : 0));
    if (made == NULL) {
        eb_moments_destroy(moments);
        return EB_NO_MEMORY;
    }
    made->dim = (uint32_t)dim;
    made->moments = moments;
    eb_tree_init(&made->tree, eb_set_has_rows(made) ? 1 : dim);
    *set = made;
    return EB_OK;
}

static void reset_column_errors(eb_set *set) {
    if (eb_set_has_rows(set)) {
        eb_batch_assume_errors(set->moments, set->column_errors);
    }
}

void eb_set_clear(eb_set *set) {
    eb_set_shed(set);
    eb_moments_clear(set->moments);
    reset_column_errors(set);
    eb_ledger_free(&set->ledger);
    eb_tree_clear(&set->tree);
    eb_array_free(&set->rows);
}

void eb_set_destroy(eb_set *set) {
    if (set != NULL) {
        eb_set_clear(set);
        eb_moments_destroy(set->moments);
        free(set);
    }
}

size_t eb_set_dim(const eb_set *set) {
    return set->dim;
}

size_t eb_set_count(const eb_set *set) {
    return eb_set_live_count(set);
}

eb_id eb_set_next_id(const eb_set *set) {
    return set->next_id;
}

const eb_moments *eb_set_moments(const eb_set *set) {
    return set->moments;
}

void eb_set_begin_restore(eb_set *set) {
    set->restoring = true;
    eb_moments_clear(set->moments);
}

eb_status eb_set_restore(eb_set *set, const eb_moments *moments, eb_id next_id) {
    if (moments->dim != set->dim || eb_sums_weight(moments) != eb_set_stored_weight(set) ||
        next_id < set->next_id || next_id > EB_MAX_ID + 1) {
        return EB_INVALID;
    }
    eb_sums_copy(set->moments, moments);
    reset_column_errors(set);
    set->next_id = next_id;
    set->restoring = false;
    return EB_OK;
}

void eb_set_shed(eb_set *set) {
    eb_tree_drop_followers(&set->tree);
    eb_set_drop_grids(set);
    for (size_t i = 0; i < EB_CACHE_KINDS; i++) {
        eb_set_drop_cache(set, (eb_cache_kind)i);
    }
}

static void copy_point(const eb_set *set, size_t slot, double *point) {
    if (eb_set_has_rows(set)) {
        memcpy(point, eb_set_row(set, slot), set->dim * sizeof(double));
    } else {
        eb_tree_read(&set->tree, slot, point);
    }
}

eb_status eb_set_get(const eb_set *set, eb_id id, double *point) {
    uint32_t slot = eb_ledger_find(&set->ledger, id);
    if (slot == EB_NONE) {
        return EB_NOT_FOUND;
    }
    copy_point(set, slot, point);
    return EB_OK;
}

size_t eb_set_list(const eb_set *set, eb_id first, size_t limit, eb_id *ids, double *points) {
    eb_ledger_cursor cursor = eb_ledger_seek(&set->ledger, first);
    size_t count = 0;
    for (; count < limit; count++) {
        uint32_t slot = eb_ledger_next(&set->ledger, &cursor);
        if (slot == EB_NONE) {
            break;
        }
        ids[count] = eb_ledger_id(&set->ledger, slot);
        copy_point(set, slot, points + count * set->dim);
    }
    return count;
}

size_t eb_set_list_by_age(const eb_set *set, size_t *cursor, size_t limit, eb_id *ids,
                          double *points) {
    size_t count = 0;
    size_t slot = eb_max_size(*cursor, set->ledger.oldest);
    for (; count < limit && slot < set->ledger.slots; slot++) {
        if (eb_ledger_is_live(&set->ledger, slot)) {
            if (ids != NULL) {
                ids[count] = eb_ledger_id(&set->ledger, slot);
            }
            copy_point(set, slot, points + count * set->dim);
            count++;
        }
    }
    *cursor = slot;
    return count;
}
