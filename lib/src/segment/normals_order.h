/* Puts a page of points in the order of the tree's leaves. Ids are scattered through space, and in
 * this order one search finds in the cache what the search before it has read. */
#ifndef EB_SEGMENT_NORMALS_ORDER_H
#define EB_SEGMENT_NORMALS_ORDER_H

#include "points/set.h"

typedef struct eb_page_point {
    uint32_t location; /* in the tree */
    uint32_t row;      /* in the page, which is in order of id */
} eb_page_point;

/* Fills points, which is empty, with an eb_page_point for each point that eb_set_list gives for
 * first and limit, in O(their number). In a page with more points than the tree has leaves, those
 * of each leaf are together. Returns false if memory runs out or it is cancelled. The caller frees
 * points either way. */
bool eb_page_in_leaf_order(const eb_set *set, eb_id first, size_t limit, eb_array *points,
                           size_t *count);

#endif
