/* Finding points by their coordinates. */
#include <stdlib.h>
#include <string.h>

#include "points/set.h"

uint64_t eb_point_hash(const double *point, size_t dim) {
    uint64_t hash = 0;
    for (size_t i = 0; i < dim; i++) {
        double value = point[i] + 0.0; /* turns -0.0 into 0.0 */
        uint64_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        /* A sum, unlike a chain of hashes, lets the processor mix all coordinates at once. */
        hash += eb_mix(bits + (i + 1) * UINT64_C(0x9e3779b97f4a7c15));
    }
    return hash;
}

static bool is_between(const double *point, const double *min, const double *max, size_t dim) {
    for (size_t i = 0; i < dim; i++) {
        if (!(point[i] >= min[i] && point[i] <= max[i])) {
            return false;
        }
    }
    return true;
}

/* A point that the caller has listed, and its index in that list. */
typedef struct wanted_point {
    const double *point;
    uint32_t dim;
    uint32_t index;
} wanted_point;

static int compare_points(const wanted_point *a, const wanted_point *b) {
    for (size_t i = 0; i < a->dim; i++) {
        if (a->point[i] != b->point[i]) {
            return a->point[i] < b->point[i] ? -1 : 1;
        }
    }
    return 0;
}

static int compare_wanted(const void *left, const void *right) {
    const wanted_point *a = left;
    const wanted_point *b = right;
    int order = compare_points(a, b);
    return order != 0 ? order : (a->index > b->index) - (a->index < b->index);
}

/* Hands out the ids of one point's stored copies, to the listings of that point from next to
 * end. */
typedef struct copy_search {
    const eb_set *set;
    const wanted_point *next;
    const wanted_point *end;
    eb_id *ids;
} copy_search;

static bool take_copy(void *context, uint32_t slot) {
    copy_search *search = context;
    const eb_set *set = search->set;
    const double *point = search->next->point;
    /* With rows, the tree has only matched the hash, so the coordinates must be compared too. */
    if (!eb_set_has_rows(set) || is_between(eb_set_row(set, slot), point, point, set->dim)) {
        search->ids[search->next->index] = eb_ledger_id(&set->ledger, slot);
        search->next++;
    }
    return search->next < search->end;
}

eb_status eb_set_find(const eb_set *set, const double *points, size_t count, eb_id *ids) {
    size_t dim = set->dim;
    if (count > EB_MAX_POINTS) {
        return EB_TOO_LARGE;
    }
    if (eb_first_bad_coordinate(points, count * dim) < count * dim) {
        return EB_BAD_COORDINATE;
    }
    if (count == 0) {
        return EB_OK;
    }
    /* Sorting brings equal points together, so that one walk finds all their copies. */
    wanted_point *list = malloc(count * sizeof *list);
    if (list == NULL) {
        return EB_NO_MEMORY;
    }
    for (size_t i = 0; i < count; i++) {
        list[i] = (wanted_point){points + i * dim, (uint32_t)dim, (uint32_t)i};
        ids[i] = EB_NO_ID;
    }
    qsort(list, count, sizeof *list, compare_wanted);
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && compare_points(&list[first], &list[end]) == 0) {
            end++;
        }
        double scratch = 0;
        const double *key = eb_set_key(set, list[first].point, &scratch);
        copy_search search = {set, list + first, list + end, ids};
        eb_tree_visit(&set->tree, (eb_range){key, key, false}, take_copy, &search);
    }
    free(list);
    return EB_OK;
}

typedef struct collection {
    const eb_ledger *ledger;
    eb_id *ids;
    size_t capacity;
    size_t count;
} collection;

static bool collect(void *context, uint32_t slot) {
    collection *found = context;
    if (found->count < found->capacity) {
        found->ids[found->count] = eb_ledger_id(found->ledger, slot);
    }
    found->count++;
    return true;
}

size_t eb_set_within(const eb_set *set, const double *min, const double *max, eb_id *ids,
                     size_t capacity) {
    collection found = {.ledger = &set->ledger, .capacity = capacity};
    found.ids = ids;
    if (!eb_set_has_rows(set)) {
        eb_tree_visit(&set->tree, (eb_range){min, max, false}, collect, &found);
        return found.count;
    }
    for (uint32_t slot = set->ledger.oldest; slot < set->ledger.slots; slot++) {
        if (eb_ledger_is_live(&set->ledger, slot) &&
            is_between(eb_set_row(set, slot), min, max, set->dim)) {
            collect(&found, slot);
        }
    }
    return found.count;
}
