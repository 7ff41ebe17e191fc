#include "segment/normals_order.h"

#include <stdlib.h>

#include "base/checkpoint.h"

enum { POINTS_PER_CHECKPOINT = 1 << 16 };

/* A counting sort, whose buckets are runs of leaves. There are no more buckets than points, so a
 * small page of a large set stays cheap. */
typedef struct page_sort {
    const eb_set *set;
    eb_id first;
    size_t count;
    unsigned shift;   /* a point's bucket is the number of its leaf, shifted by this */
    uint32_t *starts; /* for each bucket: first its size, and then where its next point goes */
} page_sort;

/* Goes through the page, cutting its count to the points that there are. It counts the points of
 * each bucket, and also deals them into sorted unless that is NULL. */
static bool deal(page_sort *sort, eb_page_point *sorted) {
    const eb_set *set = sort->set;
    eb_ledger_cursor cursor = eb_ledger_seek(&set->ledger, sort->first);
    for (uint32_t row = 0; row < sort->count; row++) {
        if (row % POINTS_PER_CHECKPOINT == 0 && eb_is_cancelled()) {
            return false;
        }
        uint32_t slot = eb_ledger_next(&set->ledger, &cursor);
        if (slot == EB_NONE) {
            sort->count = row;
            break;
        }
        uint32_t location = *eb_tree_location(&set->tree, slot);
        uint32_t at = sort->starts[(location / EB_LEAF_SIZE) >> sort->shift]++;
        if (sorted != NULL) {
            sorted[at] = (eb_page_point){location, row};
        }
    }
    return true;
}

bool eb_page_in_leaf_order(const eb_set *set, eb_id first, size_t limit, eb_array *points,
                           size_t *count) {
    page_sort sort = {set, first, eb_min_size(limit, eb_set_live_count(set)), 0, NULL};
    size_t leaves = set->tree.leaf_pool.used;
    while ((leaves >> sort.shift) > sort.count) {
        sort.shift++;
    }
    size_t buckets = (leaves >> sort.shift) + 1;
    sort.starts = calloc(buckets, sizeof *sort.starts);
    bool is_done = sort.starts != NULL && deal(&sort, NULL) &&
                   eb_array_reserve_briefly(points, sort.count, sizeof(eb_page_point));
    if (is_done) {
        uint32_t start = 0;
        for (size_t bucket = 0; bucket < buckets; bucket++) {
            uint32_t size = sort.starts[bucket];
            sort.starts[bucket] = start;
            start += size;
        }
        is_done = deal(&sort, points->items);
    }
    free(sort.starts);
    *count = sort.count;
    return is_done;
}
