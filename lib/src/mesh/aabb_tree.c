#include "mesh/aabb_tree.h"

#include <stdlib.h>

#include "base/assertion.h"
#include "points/split.h"

typedef struct builder {
    eb_aabb_node *nodes;
    eb_aabb_reader *bounds_of;
    const void *context;
} builder;

/* A subtree of count items takes the 2 * count - 1 nodes from number on. */
static void build(const builder *self, uint32_t number, eb_item *centers, size_t count) {
    eb_aabb_node *node = &self->nodes[number];
    node->end = number + 2 * (uint32_t)count - 1;
    if (count == 1) {
        node->item = (uint32_t)centers->slot;
        node->bounds = self->bounds_of(self->context, node->item);
        return;
    }
    size_t left = count / 2;
    uint32_t second = number + 2 * (uint32_t)left;
    (void)eb_split(centers, count, left);
    build(self, number + 1, centers, left);
    build(self, second, centers + left, count - left);
    node->item = EB_NONE;
    node->bounds = self->nodes[number + 1].bounds;
    eb_aabb_widen(&node->bounds, self->nodes[second].bounds.low);
    eb_aabb_widen(&node->bounds, self->nodes[second].bounds.high);
}

bool eb_aabb_tree_build(eb_aabb_tree *tree, size_t count, eb_aabb_reader *bounds_of,
                        const void *context) {
    EB_ASSERT(tree->nodes == NULL);
    if (count == 0 || count >= EB_NONE / 2) {
        return false;
    }
    eb_item *centers = malloc(count * sizeof *centers);
    if (centers == NULL) {
        return false;
    }
    tree->nodes = malloc((2 * count - 1) * sizeof *tree->nodes);
    if (tree->nodes != NULL) {
        for (uint32_t item = 0; item < count; item++) {
            eb_aabb bounds = bounds_of(context, item);
            centers[item].slot = item;
            for (size_t i = 0; i < 3; i++) {
                centers[item].at[i] = (bounds.low[i] + bounds.high[i]) / 2;
            }
        }
        build(&(builder){tree->nodes, bounds_of, context}, 0, centers, count);
    }
    free(centers);
    return tree->nodes != NULL;
}

void eb_aabb_tree_free(eb_aabb_tree *tree) {
    free(tree->nodes);
    tree->nodes = NULL;
}

uint32_t eb_aabb_tree_next(const eb_aabb_tree *tree, const eb_aabb *region, uint32_t *position,
                           uint64_t *tests) {
    EB_ASSERT(tree->nodes != NULL);
    while (*position < tree->nodes[0].end) {
        const eb_aabb_node *node = &tree->nodes[*position];
        /* This is the innermost loop of every ray, so the comparisons have no branches. */
        bool meets = true;
        for (size_t i = 0; i < 3; i++) {
            meets &=
                (node->bounds.low[i] <= region->high[i]) & (node->bounds.high[i] >= region->low[i]);
        }
        ++*tests;
        *position = meets ? *position + 1 : node->end;
        if (meets && node->item != EB_NONE) {
            return node->item;
        }
    }
    return EB_NONE;
}
