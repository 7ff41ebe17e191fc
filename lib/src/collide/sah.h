/* Divides items between two subtrees by the surface area heuristic (SAH): a ray or a small shape
 * meets an AABB about as often as the AABB has surface. */
#ifndef EB_COLLIDE_SAH_H
#define EB_COLLIDE_SAH_H

#include "math/aabb.h"

typedef struct eb_sah_item {
    eb_aabb aabb;
    uint32_t number;
} eb_sah_item;

/* Neighbouring items in an array, and the AABB of them all. */
typedef struct eb_sah_range {
    eb_sah_item *items;
    size_t count;
    eb_aabb aabb;
} eb_sah_range;

eb_sah_range eb_sah_range_of(eb_sah_item *items, size_t count);

/* In proportion to how often the AABB is met. */
double eb_sah_measure(const eb_aabb *aabb);

/* These two take a range of several items. They cut it short, and return the rest. The first
 * reorders the items, and the second only halves them, which bounds a tree's depth. O(count). */
eb_sah_range eb_sah_split(eb_sah_range *range);
eb_sah_range eb_sah_halve(eb_sah_range *range);

#endif
