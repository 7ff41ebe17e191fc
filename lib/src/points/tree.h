/* The dynamic tree of points in 1 to 3 dimensions: a k-d tree packed eight children to a node.
 *
 *                      [ node: 7 planes, 8 AABBs, 8 counts ]
 *                       /               |                \
 *              [ bottom node ]   [ bottom node ]  ...  [ node ]
 *               /    |     \
 *            leaf   leaf   leaf     up to 32 points each, as columns of x, y and z
 *
 * The planes only say where a new point goes. A point on a plane may be on either side, which is
 * what keeps equal points balanced. Searches use the AABBs, which are always tight. A node's
 * children are all leaves or all nodes, and a tree of one leaf has no nodes.
 *
 * Balance comes from partial rebuilding, as in a scapegoat tree. We rebuild the neighbours of a
 * leaf when it overflows, an upper node when one child holds too large a share, and the whole tree
 * when its leaves are too empty. That is O(log^2 n) amortised for each change, on any input.
 *
 * Three kinds of index appear throughout. A slot is a point's number in its set (points/ledger.h),
 * a lane is its position in its leaf, and a place is a child's position in its node. */
#ifndef EB_POINTS_TREE_H
#define EB_POINTS_TREE_H

#include <eigenbox/base.h>

#include "base/array.h"
#include "base/assertion.h"
#include "simd/kernels.h"

/* Which points a leaf holds. Their coordinates are in the block that has the leaf's number. */
typedef struct eb_leaf {
    uint32_t slots[EB_LEAF_SIZE];
    uint32_t count;
    uint32_t link; /* its parent, as in eb_node; in a spare leaf, the next spare one */
} eb_leaf;

/* The bookkeeping of an array whose items are taken and given back. Items that were given back are
 * spares, and form a free list. */
typedef struct eb_pool {
    uint32_t used; /* items ever taken */
    uint32_t spares;
    uint32_t first_spare;
} eb_pool;

typedef struct eb_tree {
    const eb_kernels *kernels;
    eb_array blocks; /* the coordinates of each leaf */
    eb_array leaves;
    eb_array nodes;     /* the root is the first */
    eb_array locations; /* for each slot: leaf * EB_LEAF_SIZE + lane */
    eb_pool leaf_pool;
    eb_pool node_pool;
    uint32_t dim;
    uint32_t count;
    uint32_t hints[2 * EB_LOW_DIM]; /* the leaves where the last extremes were */
    uint32_t excess_reads; /* wasted by searches for extents since the bounds were last turned */
    uint64_t reads;        /* nodes and leaves read by all searches for extremes so far */
    struct eb_turned_bounds *turned;    /* NULL until flat faces have made searches slow */
    struct eb_tree_follower *followers; /* a list; see points/tree_followers.h */
} eb_tree;

/* A point on its way into a leaf. Unused coordinates are zero. */
typedef struct eb_item {
    double at[EB_LOW_DIM];
    uint64_t slot;
} eb_item;

/* A run of insertions and removals that cannot fail once it has begun. */
typedef struct eb_tree_edit {
    eb_tree *tree;
    size_t insertions_left; /* for which room must stay reserved */
    /* A large change builds the tree anew at its end. Until then its insertions wait in items,
     * which points into scratch and has room for all points of the tree. Otherwise items is
     * NULL. */
    eb_array scratch;
    eb_item *items;
    size_t item_count;
} eb_tree_edit;

static inline eb_leaf *eb_tree_leaf(const eb_tree *tree, uint32_t leaf) {
    EB_ASSERT(leaf < tree->leaves.capacity);
    return (eb_leaf *)tree->leaves.items + leaf;
}

static inline double *eb_tree_block(const eb_tree *tree, uint32_t leaf) {
    return (double *)tree->blocks.items + (size_t)leaf * tree->dim * EB_LEAF_SIZE;
}

static inline eb_node *eb_tree_node(const eb_tree *tree, uint32_t node) {
    EB_ASSERT(node < tree->node_pool.used);
    return (eb_node *)tree->nodes.items + node;
}

static inline bool eb_tree_has_nodes(const eb_tree *tree) {
    return tree->node_pool.used > 0;
}

/* The number of points under span places of a node, from the place first on. */
static inline uint32_t eb_node_count(const eb_node *node, unsigned first, unsigned span) {
    uint32_t count = 0;
    for (unsigned place = first; place < first + span; place++) {
        count += node->count[place];
    }
    return count;
}

static inline uint32_t *eb_tree_location(const eb_tree *tree, size_t slot) {
    return (uint32_t *)tree->locations.items + slot;
}

/* Copies out the coordinates of the point in a slot. */
static inline void eb_tree_read(const eb_tree *tree, size_t slot, double *point) {
    uint32_t location = *eb_tree_location(tree, slot);
    const double *lane = eb_tree_block(tree, location / EB_LEAF_SIZE) + location % EB_LEAF_SIZE;
    for (size_t i = 0; i < tree->dim; i++) {
        point[i] = lane[i * EB_LEAF_SIZE];
    }
}

void eb_tree_init(eb_tree *tree, size_t dim);

/* Empties the tree and frees its memory. It can be used again. */
void eb_tree_clear(eb_tree *tree);

/* Begins an edit of exactly so many insertions, of slots below slot_count, and reserves room for
 * them. Removals may come before the insertions or between them. Returns false when memory runs
 * out, and there is then no edit to end. */
bool eb_tree_begin(eb_tree_edit *edit, eb_tree *tree, size_t insertions, size_t removals,
                   size_t slot_count);
void eb_tree_insert(eb_tree_edit *edit, uint32_t slot, const double *point);
void eb_tree_remove(eb_tree_edit *edit, uint32_t slot);
void eb_tree_end(eb_tree_edit *edit);

/* Moves a point to an unused lower slot. */
void eb_tree_renumber(eb_tree *tree, uint32_t from, uint32_t to);
/* Gives back the room for the slots from slot_count on, which must be unused. */
void eb_tree_forget_slots(eb_tree *tree, size_t slot_count);

/* Steps through all points in the order in which they lie in memory. *position starts at 0. */
static inline bool eb_tree_next(const eb_tree *tree, uint32_t *position, double *point) {
    for (; *position / EB_LEAF_SIZE < tree->leaf_pool.used; ++*position) {
        const double *lane =
            eb_tree_block(tree, *position / EB_LEAF_SIZE) + *position % EB_LEAF_SIZE;
        if (!isnan(lane[0])) {
            for (size_t i = 0; i < tree->dim; i++) {
                point[i] = lane[i * EB_LEAF_SIZE];
            }
            ++*position;
            return true;
        }
    }
    return false;
}

/* The AABB of a tree that has points. O(1). */
void eb_tree_bounds(const eb_tree *tree, double *low, double *high);

/* An AABB to search, bounds included. A visitor may shrink it during the search. */
typedef struct eb_range {
    const double *min;
    const double *max;
    bool high_first; /* whether to visit high coordinates first, as far as the tree's order goes */
} eb_range;

/* A range search: calls visit for each point in the region, until visit returns false. For a search
 * that wants the best points by some score, see points/tree_walk.h. */
typedef bool eb_tree_visitor(void *context, uint32_t slot);
void eb_tree_visit(const eb_tree *tree, eb_range region, eb_tree_visitor *visit, void *context);

bool eb_tree_has(const eb_tree *tree, const double *point);

/* Both functions widen low and high to the heights of all points along dim axes. The first reads
 * every leaf, and the second uses branch and bound. Their results are equal, except on a flat face
 * whose points' heights differ by a few roundings: the search may end at any of those points. */
void eb_tree_scan_extents(eb_tree *tree, const double *origin, const double *axes, double *low,
                          double *high);
void eb_tree_search_extents(eb_tree *tree, const double *origin, const double *axes, double *low,
                            double *high);

/* Writes the highest point along the ruler's unit direction (the support point), and raises *height
 * to that point's. Returns false if no point is above *height. Among equally high points, the
 * choice depends on their coordinates alone. The tree must have nodes. */
bool eb_tree_support(eb_tree *tree, const eb_ruler *ruler, double *height, double *point);

#endif
