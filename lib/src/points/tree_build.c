#include "points/tree_build.h"

#include "points/split.h"
#include "points/tree_followers.h"

enum {
    /* How many points a build puts in a leaf. A whole tree is packed tightly, which saves memory
     * and speeds up scans. A part is being rebuilt because points arrive there, so it gets room for
     * more. */
    WHOLE_FILL = 29,
    PART_FILL = 26,
    /* Neighbours share an overflow as long as that leaves each of them a free lane. */
    SHARED_FILL = EB_LEAF_SIZE - 1
};

static size_t block_size(const eb_tree *tree) {
    return (size_t)tree->dim * EB_LEAF_SIZE * sizeof(double);
}

static bool reserve_pools(eb_tree *tree, size_t leaves, size_t nodes) {
    return leaves <= EB_NONE / EB_LEAF_SIZE &&
           eb_array_reserve(&tree->blocks, leaves, block_size(tree)) &&
           eb_array_reserve(&tree->leaves, leaves, sizeof(eb_leaf)) &&
           eb_array_reserve(&tree->nodes, nodes, sizeof(eb_node));
}

/* The most nodes that a build puts over so many leaves. Every node but the top one gets four
 * children or more. */
static size_t nodes_over(size_t leaves) {
    return leaves / 3 + 1;
}

static size_t leaves_for_whole(size_t points) {
    return points <= EB_LEAF_SIZE ? 1 : eb_divide_up(points, WHOLE_FILL);
}

bool eb_tree_reserve_whole(eb_tree *tree, size_t points) {
    size_t leaves = leaves_for_whole(points);
    return reserve_pools(tree, leaves, leaves > 1 ? nodes_over(leaves) : 0);
}

bool eb_tree_reserve(eb_tree *tree, size_t points, size_t insertions) {
    size_t leaves = tree->leaf_pool.used - tree->leaf_pool.spares;
    size_t nodes = tree->node_pool.used - tree->node_pool.spares;
    if (points > 0) {
        leaves += eb_divide_up(points, PART_FILL);
        nodes += nodes_over(eb_divide_up(points, PART_FILL));
    }
    /* An overflow adds at most two leaves, and two nodes if its node splits. Many insertions need
     * less: the halves of a node take more than 64 points before they split again. */
    size_t splits = eb_min_size(insertions, nodes + insertions / 64 + 1);
    leaves = eb_min_size(leaves + 2 * insertions, EB_FANOUT * (nodes + splits));
    return reserve_pools(tree, leaves, nodes + 2 * splits);
}

void eb_tree_shrink(eb_tree *tree) {
    eb_array_shrink(&tree->blocks, tree->leaf_pool.used, block_size(tree));
    eb_array_shrink(&tree->leaves, tree->leaf_pool.used, sizeof(eb_leaf));
    eb_array_shrink(&tree->nodes, tree->node_pool.used, sizeof(eb_node));
}

static void empty_leaf(eb_tree *tree, uint32_t leaf, uint32_t link) {
    double *block = eb_tree_block(tree, leaf);
    for (size_t i = 0; i < (size_t)tree->dim * EB_LEAF_SIZE; i++) {
        block[i] = NAN;
    }
    eb_tree_leaf(tree, leaf)->count = 0;
    eb_tree_leaf(tree, leaf)->link = link;
}

static uint32_t take_leaf(eb_tree *tree, uint32_t link) {
    eb_pool *pool = &tree->leaf_pool;
    uint32_t leaf = 0;
    if (pool->spares > 0) {
        leaf = pool->first_spare;
        pool->first_spare = eb_tree_leaf(tree, leaf)->link;
        pool->spares--;
    } else {
        EB_ASSERT(pool->used < tree->leaves.capacity && pool->used < tree->blocks.capacity);
        leaf = pool->used++;
    }
    empty_leaf(tree, leaf, link);
    return leaf;
}

static uint32_t take_node(eb_tree *tree, uint32_t link) {
    eb_pool *pool = &tree->node_pool;
    uint32_t node = 0;
    if (pool->spares > 0) {
        node = pool->first_spare;
        pool->first_spare = eb_tree_node(tree, node)->link;
        pool->spares--;
    } else {
        EB_ASSERT(pool->used < tree->nodes.capacity);
        node = pool->used++;
    }
    eb_tree_node(tree, node)->link = link;
    return node;
}

void eb_tree_append(eb_tree *tree, uint32_t leaf, const eb_item *item) {
    eb_leaf *entry = eb_tree_leaf(tree, leaf);
    double *block = eb_tree_block(tree, leaf);
    EB_ASSERT(entry->count < EB_LEAF_SIZE);
    uint32_t lane = entry->count++;
    for (size_t i = 0; i < tree->dim && i < EB_LOW_DIM; i++) {
        block[i * EB_LEAF_SIZE + lane] = item->at[i];
    }
    entry->slots[lane] = (uint32_t)item->slot;
    *eb_tree_location(tree, item->slot) = leaf * EB_LEAF_SIZE + lane;
}

/* The greatest of the values if sign is 1, and the least if it is -1, passing over NaN. Four runs
 * side by side hide the latency of each comparison. count is a multiple of four. */
static double extreme(const double *values, size_t count, double sign) {
    double most[4] = {-EB_FAR, -EB_FAR, -EB_FAR, -EB_FAR};
    for (size_t i = 0; i < count; i += 4) {
        for (size_t run = 0; run < 4; run++) {
            most[run] = eb_max(sign * values[i + run], most[run]);
        }
    }
    return sign * eb_max(eb_max(most[0], most[1]), eb_max(most[2], most[3]));
}

void eb_tree_fit_child(const eb_tree *tree, eb_node *node, unsigned place) {
    for (size_t i = 0; i < tree->dim; i++) {
        if (node->bottom) {
            const double *column = eb_tree_block(tree, node->child[place]) + i * EB_LEAF_SIZE;
            node->low[i][place] = extreme(column, EB_LEAF_SIZE, -1);
            node->high[i][place] = extreme(column, EB_LEAF_SIZE, 1);
        } else {
            const eb_node *child = eb_tree_node(tree, node->child[place]);
            node->low[i][place] = extreme(child->low[i], EB_FANOUT, -1);
            node->high[i][place] = extreme(child->high[i], EB_FANOUT, 1);
        }
    }
}

void eb_node_bounds(const eb_node *node, size_t dim, double *low, double *high) {
    for (size_t i = 0; i < dim; i++) {
        low[i] = extreme(node->low[i], EB_FANOUT, -1);
        high[i] = extreme(node->high[i], EB_FANOUT, 1);
    }
}

void eb_tree_bounds(const eb_tree *tree, double *low, double *high) {
    if (eb_tree_has_nodes(tree)) {
        eb_node_bounds(eb_tree_node(tree, 0), tree->dim, low, high);
        return;
    }
    for (size_t i = 0; i < tree->dim; i++) {
        low[i] = extreme(eb_tree_block(tree, 0) + i * EB_LEAF_SIZE, EB_LEAF_SIZE, -1);
        high[i] = extreme(eb_tree_block(tree, 0) + i * EB_LEAF_SIZE, EB_LEAF_SIZE, 1);
    }
}

/* The points of a subtree that is to be built, and how many leaves they are to fill. */
typedef struct subtree_points {
    eb_item *items;
    size_t count;
    size_t leaves;
} subtree_points;

static void build_node(eb_tree *tree, uint32_t number, subtree_points points);

static uint32_t build_leaf(eb_tree *tree, uint32_t link, subtree_points points) {
    uint32_t leaf = take_leaf(tree, link);
    for (size_t i = 0; i < points.count; i++) {
        eb_tree_append(tree, leaf, &points.items[i]);
    }
    return leaf;
}

/* The index of the plane that halves span places, from place on. */
static unsigned plane_index(unsigned place, unsigned span) {
    return (EB_FANOUT + place) / span - 1;
}

/* Divides points among so many children of a node, which go into span places from place on. Each
 * level of the recursion sets one plane. */
static void build_children(eb_tree *tree, uint32_t number, subtree_points points, size_t children,
                           unsigned place, unsigned span) {
    eb_node *node = eb_tree_node(tree, number);
    if (children <= 1 || span <= 1 || points.leaves <= 1) {
        uint32_t link = number * EB_FANOUT + place;
        if (node->bottom) {
            node->child[place] = build_leaf(tree, link, points);
        } else {
            node->child[place] = take_node(tree, link);
            build_node(tree, node->child[place], points);
        }
        node->count[place] = (uint32_t)points.count;
        eb_tree_fit_child(tree, node, place);
        return;
    }
    size_t left_children = (children + 1) / 2;
    subtree_points left = {.items = points.items,
                           .leaves = points.leaves * left_children / children};
    left.count = points.count * left.leaves / points.leaves;
    subtree_points right = {points.items + left.count, points.count - left.count,
                            points.leaves - left.leaves};

    eb_plane plane = eb_split(points.items, points.count, left.count);
    unsigned index = plane_index(place, span);
    node->plane[index] = plane.at;
    node->plane_axes |= (uint16_t)(plane.axis << (2 * index));
    build_children(tree, number, left, left_children, place, span / 2);
    build_children(tree, number, right, children - left_children, place + span / 2, span / 2);
}

/* Empties span places from first on, and removes the planes between them. */
static void clear_places(eb_node *node, unsigned first, unsigned span) {
    for (unsigned place = first; place < first + span; place++) {
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            node->low[i][place] = EB_FAR;
            node->high[i][place] = -EB_FAR;
        }
        node->child[place] = EB_NONE;
        node->count[place] = 0;
        for (unsigned width = 2; width <= span && place % width == 0; width *= 2) {
            unsigned index = plane_index(place, width);
            node->plane[index] = EB_FAR; /* sends everything left */
            node->plane_axes &= (uint16_t) ~(3U << (2 * index));
        }
    }
}

static void build_node(eb_tree *tree, uint32_t number, subtree_points points) {
    /* The node gets as few children as will do, which makes the nodes below it full. */
    size_t leaves_per_child = 1;
    while (leaves_per_child * EB_FANOUT < points.leaves) {
        leaves_per_child *= EB_FANOUT;
    }
    eb_node *node = eb_tree_node(tree, number);
    node->bottom = leaves_per_child == 1;
    node->children = (uint8_t)eb_divide_up(points.leaves, leaves_per_child);
    node->plane_axes = 0;
    clear_places(node, 0, EB_FANOUT);
    eb_tree_mark(tree, number, EB_ALL_PLACES);
    build_children(tree, number, points, node->children, 0, EB_FANOUT);
}

/* Copies a leaf's points to items, and returns how many. The build that follows will write their
 * locations, so those are prefetched. */
static size_t gather_leaf(const eb_tree *tree, uint32_t leaf, eb_item *items) {
    const eb_leaf *entry = eb_tree_leaf(tree, leaf);
    const double *block = eb_tree_block(tree, leaf);
    for (size_t lane = 0; lane < entry->count; lane++) {
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            items[lane].at[i] = i < tree->dim ? block[i * EB_LEAF_SIZE + lane] : 0;
        }
        items[lane].slot = entry->slots[lane];
        __builtin_prefetch(eb_tree_location(tree, entry->slots[lane]), 1);
    }
    return entry->count;
}

/* Moves the points under some places into items, and returns how many. The leaves and nodes that
 * held them go back to the pools. */
static size_t dismantle(eb_tree *tree, const eb_node *node, unsigned first, unsigned span,
                        eb_item *items) {
    size_t count = 0;
    for (unsigned place = first + span; place-- > first;) {
        uint32_t child = node->child[place];
        if (child == EB_NONE) {
            continue;
        }
        eb_pool *pool = node->bottom ? &tree->leaf_pool : &tree->node_pool;
        if (node->bottom) {
            count += gather_leaf(tree, child, items + count);
            empty_leaf(tree, child, pool->first_spare);
        } else {
            count += dismantle(tree, eb_tree_node(tree, child), 0, EB_FANOUT, items + count);
            eb_tree_node(tree, child)->link = pool->first_spare;
        }
        pool->first_spare = child;
        pool->spares++;
    }
    return count;
}

void eb_tree_rebuild_node(eb_tree *tree, uint32_t node, eb_item *items, size_t count) {
    count += dismantle(tree, eb_tree_node(tree, node), 0, EB_FANOUT, items + count);
    build_node(tree, node,
               (subtree_points){items, count, eb_max_size(eb_divide_up(count, PART_FILL), 1)});
}

void eb_tree_overflow(eb_tree *tree, uint32_t number, unsigned place, const eb_item *item) {
    eb_node *node = eb_tree_node(tree, number);
    EB_ASSERT(node->bottom && node->count[place] == EB_LEAF_SIZE + 1);
    eb_item items[EB_FANOUT * EB_LEAF_SIZE + 1];
    items[0] = *item;
    for (unsigned span = 2; span <= EB_FANOUT; span *= 2) {
        unsigned first = place - place % span;
        size_t count = eb_node_count(node, first, span);
        if (count <= (size_t)span * SHARED_FILL) {
            size_t leaves = eb_min_size(eb_divide_up(count, PART_FILL), span);
            dismantle(tree, node, first, span, items + 1);
            clear_places(node, first, span);
            eb_tree_mark(tree, number, ((1U << span) - 1) << first);
            build_children(tree, number, (subtree_points){items, count, leaves}, leaves, first,
                           span);
            return;
        }
    }
    eb_tree_rebuild_node(tree, number, items, 1);
}

void eb_tree_rebuild_whole(eb_tree *tree, eb_item *items, size_t count) {
    for (uint32_t leaf = 0; leaf < tree->leaf_pool.used; leaf++) {
        count += gather_leaf(tree, leaf, items + count);
    }
    tree->leaf_pool = (eb_pool){0};
    tree->node_pool = (eb_pool){0};
    subtree_points points = {items, count, leaves_for_whole(count)};
    if (points.leaves == 1) {
        build_leaf(tree, EB_NONE, points);
    } else {
        build_node(tree, take_node(tree, EB_NONE), points);
    }
}
