/* Insertion, removal, and the rules that say when to rebuild. */
#include "points/tree.h"

#include "points/tree_build.h"
#include "points/tree_followers.h"

enum {
    /* A change to more than one point in this many is quicker by building the tree anew. */
    WHOLE_DIVISOR = 4,
    /* With fewer points than this, an unbalanced node costs less than its rebuild would. */
    SMALLEST_BALANCED = 512,
    /* The fewest points that a leaf may hold on average. Emptier leaves would break the documented
     * bound on the memory for each point. */
    SPARSEST_FILL = 19
};

void eb_tree_init(eb_tree *tree, size_t dim) {
    *tree = (eb_tree){.kernels = eb_kernels_best(), .dim = (uint32_t)dim};
}

void eb_tree_clear(eb_tree *tree) {
    eb_tree_drop_followers(tree);
    eb_array_free(&tree->blocks);
    eb_array_free(&tree->leaves);
    eb_array_free(&tree->nodes);
    eb_array_free(&tree->locations);
    *tree = (eb_tree){.kernels = tree->kernels, .dim = tree->dim};
}

/* In a large set, cache misses take most of the time of a change. Prefetching all lines of an
 * object makes their misses overlap. */
static void prefetch(const void *object, size_t size) {
    const size_t cache_line = 64;
    for (size_t offset = 0; offset < size; offset += cache_line) {
        __builtin_prefetch((const char *)object + offset, 1);
    }
}

/* Whether one child has more than three times its fair share of the node's points, or more than
 * three quarters of them. */
static bool is_unbalanced(const eb_node *node) {
    size_t total = 0;
    size_t largest = 0;
    for (unsigned place = 0; place < EB_FANOUT; place++) {
        total += node->count[place];
        largest = eb_max_size(node->count[place], largest);
    }
    return total >= SMALLEST_BALANCED && largest * eb_max_size(node->children, 4) > 3 * total;
}

/* Rebuilds a node's subtree. Balance affects only speed, so this does nothing if memory runs
 * out. */
static void rebalance(eb_tree_edit *edit, uint32_t node) {
    eb_tree *tree = edit->tree;
    size_t count = eb_node_count(eb_tree_node(tree, node), 0, EB_FANOUT);
    eb_array scratch = {0};
    if (eb_array_reserve_briefly(&scratch, count, sizeof(eb_item)) &&
        eb_tree_reserve(tree, count, edit->insertions_left)) {
        eb_tree_rebuild_node(tree, node, scratch.items, 0);
    }
    eb_array_free(&scratch);
}

/* Reserves all that is needed to build the tree anew when the edit ends. */
static bool begin_whole_rebuild(eb_tree_edit *edit) {
    size_t most = edit->tree->count + edit->insertions_left;
    if (!eb_array_reserve_briefly(&edit->scratch, most, sizeof(eb_item)) ||
        !eb_tree_reserve_whole(edit->tree, most)) {
        eb_array_free(&edit->scratch);
    }
    edit->items = edit->scratch.items;
    return edit->items != NULL;
}

bool eb_tree_begin(eb_tree_edit *edit, eb_tree *tree, size_t insertions, size_t removals,
                   size_t slot_count) {
    *edit = (eb_tree_edit){.tree = tree, .insertions_left = insertions};
    for (eb_tree_follower *each = tree->followers; each != NULL; each = each->next) {
        each->is_stale = true;
    }
    if (!eb_array_reserve(&tree->locations, slot_count, sizeof(uint32_t))) {
        return false;
    }
    if (!eb_tree_has_nodes(tree)) {
        bool fits = tree->leaf_pool.used == 1 && tree->count + insertions <= EB_LEAF_SIZE;
        return fits || insertions == 0 || begin_whole_rebuild(edit);
    }
    if (eb_max_size(insertions, removals) > tree->count / WHOLE_DIVISOR) {
        return begin_whole_rebuild(edit);
    }
    return insertions == 0 || eb_tree_reserve(tree, 0, insertions);
}

/* Follows a node's three levels of planes to the place where a new point belongs. A point on a
 * plane goes to the side with fewer points. */
static unsigned place_for(const eb_node *node, const double *at) {
    unsigned place = 0;
    unsigned index = 0;
    for (unsigned span = EB_FANOUT / 2; span > 0; span /= 2) {
        double value = at[(node->plane_axes >> (2 * index)) & 3U];
        bool right = value > node->plane[index];
        if (value == node->plane[index]) {
            right = eb_node_count(node, place + span, span) < eb_node_count(node, place, span);
        }
        /* Branchless, because the side cannot be predicted. */
        place += right * span;
        index = 2 * index + 1 + right;
    }
    return place;
}

static void insert_under_root(eb_tree_edit *edit, const eb_item *item) {
    eb_tree *tree = edit->tree;
    uint32_t number = 0;
    uint32_t highest_unbalanced = EB_NONE;
    eb_node *node = NULL;
    unsigned place = 0;
    for (;; number = node->child[place]) {
        node = eb_tree_node(tree, number);
        prefetch(node, sizeof *node);
        place = place_for(node, item->at);
        node->count[place]++;
        eb_tree_mark(tree, number, 1U << place);
        for (size_t i = 0; i < tree->dim && i < EB_LOW_DIM; i++) {
            node->low[i][place] = eb_min(item->at[i], node->low[i][place]);
            node->high[i][place] = eb_max(item->at[i], node->high[i][place]);
        }
        if (node->bottom) {
            break;
        }
        if (highest_unbalanced == EB_NONE && is_unbalanced(node)) {
            highest_unbalanced = number;
        }
    }
    if (node->count[place] <= EB_LEAF_SIZE) {
        eb_tree_append(tree, node->child[place], item);
    } else {
        eb_tree_overflow(tree, number, place, item);
    }
    if (highest_unbalanced != EB_NONE) {
        rebalance(edit, highest_unbalanced);
    }
}

void eb_tree_insert(eb_tree_edit *edit, uint32_t slot, const double *point) {
    eb_tree *tree = edit->tree;
    EB_ASSERT(edit->insertions_left > 0 && slot < tree->locations.capacity);
    eb_item single;
    eb_item *item = edit->items != NULL ? &edit->items[edit->item_count++] : &single;
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        item->at[i] = i < tree->dim ? point[i] : 0;
    }
    item->slot = slot;
    tree->count++;
    edit->insertions_left--;
    if (edit->items != NULL) {
        return;
    }
    if (eb_tree_has_nodes(tree)) {
        insert_under_root(edit, item);
    } else {
        eb_tree_append(tree, 0, item);
    }
}

/* Removes the point at a location from its leaf, whose last point moves into the freed lane. */
static void take_from_leaf(eb_tree *tree, uint32_t location) {
    eb_leaf *leaf = eb_tree_leaf(tree, location / EB_LEAF_SIZE);
    double *block = eb_tree_block(tree, location / EB_LEAF_SIZE);
    uint32_t lane = location % EB_LEAF_SIZE;
    EB_ASSERT(lane < leaf->count);
    uint32_t last = --leaf->count;
    for (size_t i = 0; i < tree->dim; i++) {
        block[i * EB_LEAF_SIZE + lane] = block[i * EB_LEAF_SIZE + last];
        block[i * EB_LEAF_SIZE + last] = NAN;
    }
    leaf->slots[lane] = leaf->slots[last];
    *eb_tree_location(tree, leaf->slots[lane]) = location;
}

/* Whether a point lies on the surface of a child's AABB. Only then can its removal shrink the
 * AABB. */
static bool touches_bounds(const eb_tree *tree, const eb_node *node, unsigned place,
                           const double *point) {
    bool touches = false;
    for (size_t i = 0; i < tree->dim && i < EB_LOW_DIM; i++) {
        touches |= point[i] == node->low[i][place] || point[i] == node->high[i][place];
    }
    return touches;
}

void eb_tree_remove(eb_tree_edit *edit, uint32_t slot) {
    eb_tree *tree = edit->tree;
    uint32_t location = *eb_tree_location(tree, slot);
    double point[EB_LOW_DIM] = {0};
    eb_tree_read(tree, slot, point);
    take_from_leaf(tree, location);
    tree->count--;
    if (edit->items != NULL) {
        return;
    }
    uint32_t highest_unbalanced = EB_NONE;
    bool may_shrink = true;
    for (uint32_t link = eb_tree_leaf(tree, location / EB_LEAF_SIZE)->link; link != EB_NONE;) {
        eb_node *node = eb_tree_node(tree, link / EB_FANOUT);
        unsigned place = link % EB_FANOUT;
        node->count[place]--;
        eb_tree_mark(tree, link / EB_FANOUT, 1U << place);
        may_shrink = may_shrink && touches_bounds(tree, node, place, point);
        if (may_shrink) {
            eb_tree_fit_child(tree, node, place);
        }
        if (!node->bottom && is_unbalanced(node)) {
            highest_unbalanced = link / EB_FANOUT;
        }
        link = node->link;
    }
    if (highest_unbalanced != EB_NONE) {
        rebalance(edit, highest_unbalanced);
    }
}

void eb_tree_end(eb_tree_edit *edit) {
    eb_tree *tree = edit->tree;
    EB_ASSERT(edit->insertions_left == 0);
    bool sparse = (size_t)tree->leaf_pool.used * SPARSEST_FILL > tree->count + EB_LEAF_SIZE;
    if (edit->items == NULL && sparse && tree->count > 0) {
        (void)begin_whole_rebuild(edit); /* without the memory, the tree just stays sparse */
    }
    if (edit->items != NULL) {
        eb_tree_drop_followers(tree);
        eb_tree_rebuild_whole(tree, edit->items, edit->item_count);
        eb_array_free(&edit->scratch);
        eb_tree_shrink(tree);
    }
}

void eb_tree_renumber(eb_tree *tree, uint32_t from, uint32_t to) {
    EB_ASSERT(to <= from);
    uint32_t location = *eb_tree_location(tree, from);
    *eb_tree_location(tree, to) = location;
    eb_tree_leaf(tree, location / EB_LEAF_SIZE)->slots[location % EB_LEAF_SIZE] = to;
}

void eb_tree_forget_slots(eb_tree *tree, size_t slot_count) {
    eb_array_shrink(&tree->locations, slot_count, sizeof(uint32_t));
}
