#include "collide/point_tree.h"

#include <stdlib.h>

#include "base/checkpoint.h"

/* The set's nodes may have empty places, which the copy leaves out. */
typedef struct counted_node {
    atomic_uint references;
    unsigned places; /* a bit for each place of the set's node that has a lane here */
    _Alignas(16) eb_part_node node;
} counted_node;

/* The count of references is the one thing in a tree that changes. */
static void *block_of(eb_subtree subtree) {
    size_t header = eb_subtree_children(subtree) != 0 ? offsetof(counted_node, node) : 0;
    return (char *)eb_subtree_address(subtree) - header;
}

static atomic_uint *references_of(eb_subtree subtree) {
    return block_of(subtree);
}

void eb_point_tree_retain(eb_subtree subtree) {
    atomic_fetch_add_explicit(references_of(subtree), 1, memory_order_relaxed);
}

/* An atomic operation waits for its cache miss. Prefetching lets the children's misses overlap. */
static void prefetch_counts(eb_subtree subtree) {
    const eb_part_node *node = eb_subtree_address(subtree);
    for (unsigned lane = 0; lane < eb_subtree_children(subtree); lane++) {
        __builtin_prefetch(references_of(node->child[lane]), 1);
    }
}

static void release_children(const eb_part_node *node, unsigned count) {
    for (unsigned lane = 0; lane < count; lane++) {
        eb_point_tree_release(node->child[lane]);
    }
}

void eb_point_tree_release(eb_subtree subtree) {
    if (atomic_fetch_sub_explicit(references_of(subtree), 1, memory_order_acq_rel) == 1) {
        prefetch_counts(subtree);
        release_children(eb_subtree_address(subtree), eb_subtree_children(subtree));
        free(block_of(subtree));
    }
}

static size_t leaf_bytes(size_t points) {
    return sizeof(eb_point_leaf) + eb_divide_up(points, EB_BVH_WIDTH) * sizeof(eb_point_group);
}

size_t eb_point_tree_bytes(eb_subtree subtree) {
    if (eb_subtree_children(subtree) == 0) {
        return leaf_bytes(((const eb_point_leaf *)eb_subtree_address(subtree))->count);
    }
    const eb_part_node *node = eb_subtree_address(subtree);
    size_t bytes = sizeof(counted_node);
    for (unsigned lane = 0; lane < eb_subtree_children(subtree); lane++) {
        bytes += eb_point_tree_bytes(node->child[lane]);
    }
    return bytes;
}

/* These two return NULL if they fail. */

static eb_subtree copy_leaf(const eb_set *set, uint32_t number) {
    const eb_leaf *leaf = eb_tree_leaf(&set->tree, number);
    const double *block = eb_tree_block(&set->tree, number);
    EB_ASSERT(leaf->count > 0);
    eb_point_leaf *copy = malloc(leaf_bytes(leaf->count));
    if (copy == NULL) {
        return NULL;
    }
    atomic_init(&copy->references, 1);
    copy->count = leaf->count;
    for (size_t k = 0; k < eb_divide_up(leaf->count, EB_BVH_WIDTH) * EB_BVH_WIDTH; k++) {
        eb_point_group *group = &copy->groups[k / EB_BVH_WIDTH];
        size_t lane = eb_min_size(k, leaf->count - 1);
        group->at[0][k % EB_BVH_WIDTH] = block[lane];
        group->at[1][k % EB_BVH_WIDTH] = block[EB_LEAF_SIZE + lane];
        group->at[2][k % EB_BVH_WIDTH] = set->dim == 3 ? block[2 * EB_LEAF_SIZE + lane] : 0;
        group->ids[k % EB_BVH_WIDTH] = eb_ledger_id(&set->ledger, leaf->slots[lane]);
    }
    return eb_subtree_of(copy, 0);
}

/* What an earlier copy of a node has at one of its places, or NULL. */
static eb_subtree child_at(eb_subtree earlier, unsigned place) {
    if (earlier == NULL || eb_subtree_children(earlier) == 0) {
        return NULL;
    }
    const counted_node *counted = block_of(earlier);
    int lane = __builtin_popcount(counted->places & ((1U << place) - 1));
    return (counted->places >> place & 1) != 0 ? counted->node.child[lane] : NULL;
}

static void copy_bounds(counted_node *copy, const eb_node *node, size_t dim) {
    unsigned left = copy->places;
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++, left &= left - 1) {
        int place = __builtin_ctz(left != 0 ? left : copy->places);
        for (size_t i = 0; i < 3; i++) {
            copy->node.aabbs.low[i][lane] = i < dim ? node->low[i][place] : 0;
            copy->node.aabbs.high[i][lane] = i < dim ? node->high[i][place] : 0;
        }
    }
}

/* A node that has been rebuilt is stale in all places, as is all that lies under it. So wherever a
 * place is not stale, the same path in the earlier copy leads to the same points. */
static eb_subtree copy_node(const eb_set *set, uint8_t *stale, uint32_t number,
                            eb_subtree earlier) {
    const eb_node *node = eb_tree_node(&set->tree, number);
    counted_node *copy = eb_is_cancelled() ? NULL : malloc(sizeof *copy);
    if (copy == NULL) {
        return NULL;
    }
    if (earlier != NULL) {
        prefetch_counts(earlier);
    }
    atomic_init(&copy->references, 1);
    copy->places = 0;
    unsigned count = 0;
    for (unsigned place = 0; place < EB_FANOUT; place++) {
        if (node->count[place] == 0) {
            continue;
        }
        eb_subtree child = child_at(earlier, place);
        if ((stale[number] >> place & 1) == 0) {
            EB_ASSERT(child != NULL);
            eb_point_tree_retain(child);
        } else {
            child = node->bottom ? copy_leaf(set, node->child[place])
                                 : copy_node(set, stale, node->child[place], child);
        }
        if (child == NULL) {
            release_children(&copy->node, count);
            free(copy);
            return NULL;
        }
        copy->node.child[count++] = child;
        copy->places |= 1U << place;
    }
    EB_ASSERT(count > 0);
    stale[number] = 0;
    copy_bounds(copy, node, set->dim);
    return eb_subtree_of(&copy->node, count);
}

bool eb_point_tree_copy(eb_part_tree *copy, const eb_set *set, eb_stale_marks *marks,
                        eb_subtree earlier) {
    *copy = (eb_part_tree){.root = eb_tree_has_nodes(&set->tree)
                                       ? copy_node(set, marks->places.items, 0, earlier)
                                       : copy_leaf(set, 0)};
    eb_tree_bounds(&set->tree, copy->aabb.low, copy->aabb.high);
    return copy->root != NULL;
}
