/* Insertion, removal, and the rules that say when to rebuild. */
#include "points/tree.h"

#include "points/tree_build.h"
#include "points/turned_bounds.h"

enum {
    /* A change to more than one point in this many is quicker by building anew. */
    WHOLE_DIVISOR = 4,
    /* Below this a lopsided node costs less than the rebuild would. */
    SMALLEST_BALANCED = 512,
    /* Points to a leaf, on average, below which memory for each point would pass its promise. */
    SPARSEST_FILL = 19
};

void eb_tree_init(eb_tree *tree, size_t dim) {
    *tree = (eb_tree){.kernels = eb_kernels_best(), .dim = (uint32_t)dim};
}

void eb_tree_clear(eb_tree *tree) {
    eb_turned_drop(tree);
    eb_array_free(&tree->blocks);
    eb_array_free(&tree->leaves);
    eb_array_free(&tree->nodes);
    eb_array_free(&tree->homes);
    *tree = (eb_tree){.kernels = tree->kernels, .dim = tree->dim};
}

/* In a large set, cache misses are most of a change. This makes those of one object overlap. */
static void prefetch(const void *object, size_t size) {
    const size_t cache_line = 64;
    for (size_t offset = 0; offset < size; offset += cache_line) {
        __builtin_prefetch((const char *)object + offset, 1);
    }
}

/* Whether one child has three times its fair share, or three quarters of everything. */
static bool is_lopsided(const eb_node *node) {
    size_t total = 0;
    size_t heaviest = 0;
    for (unsigned place = 0; place < EB_FANOUT; place++) {
        total += node->count[place];
        heaviest = eb_max_size(node->count[place], heaviest);
    }
    return total >= SMALLEST_BALANCED && heaviest * eb_max_size(node->children, 4) > 3 * total;
}

/* Balance is a matter of speed alone, so this may quietly fail for want of memory. */
static void rebalance(eb_tree_edit *edit, uint32_t node) {
    eb_tree *tree = edit->tree;
    size_t count = eb_node_count(eb_tree_node(tree, node), 0, EB_FANOUT);
    eb_array room = {0};
    if (eb_array_reserve_briefly(&room, count, sizeof(eb_item)) &&
        eb_tree_reserve(tree, count, edit->promised)) {
        eb_tree_rebuild_node(tree, node, room.items, 0);
    }
    eb_array_free(&room);
}

static bool begin_whole(eb_tree_edit *edit) {
    size_t most = edit->tree->count + edit->promised;
    if (!eb_array_reserve_briefly(&edit->room, most, sizeof(eb_item)) ||
        !eb_tree_reserve_whole(edit->tree, most)) {
        eb_array_free(&edit->room);
    }
    edit->items = edit->room.items;
    return edit->items != NULL;
}

bool eb_tree_begin(eb_tree_edit *edit, eb_tree *tree, size_t insertions, size_t removals,
                   size_t slot_count) {
    *edit = (eb_tree_edit){.tree = tree, .promised = insertions};
    if (!eb_array_reserve(&tree->homes, slot_count, sizeof(uint32_t))) {
        return false;
    }
    if (!eb_tree_has_nodes(tree)) {
        bool fits = tree->leaf_pool.used == 1 && tree->count + insertions <= EB_LEAF_SIZE;
        return fits || insertions == 0 || begin_whole(edit);
    }
    if (eb_max_size(insertions, removals) > tree->count / WHOLE_DIVISOR) {
        return begin_whole(edit);
    }
    return insertions == 0 || eb_tree_reserve(tree, 0, insertions);
}

static unsigned place_for(const eb_node *node, const double *at) {
    unsigned place = 0;
    unsigned index = 0;
    for (unsigned span = EB_FANOUT / 2; span > 0; span /= 2) {
        double value = at[(node->plane_axes >> (2 * index)) & 3U];
        bool right = value > node->plane[index];
        if (value == node->plane[index]) {
            right = eb_node_count(node, place + span, span) < eb_node_count(node, place, span);
        }
        place += right * span;
        index = 2 * index + 1 + right;
    }
    return place;
}

static void insert_under_root(eb_tree_edit *edit, const eb_item *item) {
    eb_tree *tree = edit->tree;
    uint32_t number = 0;
    uint32_t highest_lopsided = EB_NONE;
    eb_node *node = NULL;
    unsigned place = 0;
    for (;; number = node->child[place]) {
        node = eb_tree_node(tree, number);
        prefetch(node, sizeof *node);
        place = place_for(node, item->at);
        node->count[place]++;
        eb_turned_mark(tree, number, 1U << place);
        for (size_t i = 0; i < tree->dim && i < EB_LOW_DIM; i++) {
            node->low[i][place] = eb_min(item->at[i], node->low[i][place]);
            node->high[i][place] = eb_max(item->at[i], node->high[i][place]);
        }
        if (node->bottom) {
            break;
        }
        if (highest_lopsided == EB_NONE && is_lopsided(node)) {
            highest_lopsided = number;
        }
    }
    if (node->count[place] <= EB_LEAF_SIZE) {
        eb_tree_append(tree, node->child[place], item);
    } else {
        eb_tree_overflow(tree, number, place, item);
    }
    if (highest_lopsided != EB_NONE) {
        rebalance(edit, highest_lopsided);
    }
}

void eb_tree_insert(eb_tree_edit *edit, uint32_t slot, const double *point) {
    eb_tree *tree = edit->tree;
    eb_item single;
    eb_item *item = edit->items != NULL ? &edit->items[edit->item_count++] : &single;
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        item->at[i] = i < tree->dim ? point[i] : 0;
    }
    item->slot = slot;
    tree->count++;
    edit->promised--;
    if (edit->items != NULL) {
        return;
    }
    if (eb_tree_has_nodes(tree)) {
        insert_under_root(edit, item);
    } else {
        eb_tree_append(tree, 0, item);
    }
}

/* Fills the point's lane with the leaf's last one. */
static void take_from_leaf(eb_tree *tree, uint32_t home) {
    eb_leaf *leaf = eb_tree_leaf(tree, home / EB_LEAF_SIZE);
    double *block = eb_tree_block(tree, home / EB_LEAF_SIZE);
    uint32_t lane = home % EB_LEAF_SIZE;
    uint32_t last = --leaf->count;
    for (size_t i = 0; i < tree->dim; i++) {
        block[i * EB_LEAF_SIZE + lane] = block[i * EB_LEAF_SIZE + last];
        block[i * EB_LEAF_SIZE + last] = NAN;
    }
    leaf->slots[lane] = leaf->slots[last];
    *eb_tree_home(tree, leaf->slots[lane]) = home;
}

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
    uint32_t home = *eb_tree_home(tree, slot);
    double point[EB_LOW_DIM] = {0};
    eb_tree_read(tree, slot, point);
    take_from_leaf(tree, home);
    tree->count--;
    if (edit->items != NULL) {
        return;
    }
    uint32_t highest_lopsided = EB_NONE;
    bool may_shrink = true;
    for (uint32_t link = eb_tree_leaf(tree, home / EB_LEAF_SIZE)->link; link != EB_NONE;) {
        eb_node *node = eb_tree_node(tree, link / EB_FANOUT);
        unsigned place = link % EB_FANOUT;
        node->count[place]--;
        eb_turned_mark(tree, link / EB_FANOUT, 1U << place);
        may_shrink = may_shrink && touches_bounds(tree, node, place, point);
        if (may_shrink) {
            eb_tree_fit_child(tree, node, place);
        }
        if (!node->bottom && is_lopsided(node)) {
            highest_lopsided = link / EB_FANOUT;
        }
        link = node->link;
    }
    if (highest_lopsided != EB_NONE) {
        rebalance(edit, highest_lopsided);
    }
}

void eb_tree_end(eb_tree_edit *edit) {
    eb_tree *tree = edit->tree;
    edit->promised = 0;
    bool sparse = (size_t)tree->leaf_pool.used * SPARSEST_FILL > tree->count + EB_LEAF_SIZE;
    if (edit->items != NULL || (sparse && tree->count > 0 && begin_whole(edit))) {
        eb_turned_drop(tree);
        eb_tree_rebuild_whole(tree, edit->items, edit->item_count);
        eb_array_free(&edit->room);
        eb_tree_shrink(tree);
    }
}

void eb_tree_renumber(eb_tree *tree, uint32_t from, uint32_t to) {
    uint32_t home = *eb_tree_home(tree, from);
    *eb_tree_home(tree, to) = home;
    eb_tree_leaf(tree, home / EB_LEAF_SIZE)->slots[home % EB_LEAF_SIZE] = to;
}

void eb_tree_forget_slots(eb_tree *tree, size_t slot_count) {
    eb_array_shrink(&tree->homes, slot_count, sizeof(uint32_t));
}
