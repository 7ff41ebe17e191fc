/* Items are sorted in Morton order, and each node splits its run of items at the highest bit in
 * which their codes differ. Items that share a code get new codes on a finer grid, so a far outlier
 * costs one more sort and does not spoil the tree. */
#include "world/broadphase/bvh.h"

#include "base/util.h"
#include "world/broadphase/morton.h"

/* From MAX_MORTON_DEPTH down, runs are halved whatever their codes, which ends within 8 levels. */
enum { MAX_MORTON_DEPTH = EB_BVH_MAX_DEPTH - 10, PREFETCHED_AHEAD = 32 };

enum { USUAL_ITEMS_PER_NODE = 4, NODE_BYTES = sizeof(eb_bvh_node) + sizeof(eb_bvh_lanes) };

typedef struct builder {
    eb_bvh *tree;
    const eb_bvh_item *items;
    uint64_t *keys;
    uint64_t *spare;
    size_t count;
} builder;

typedef struct run {
    uint32_t first;
    uint32_t count;
} run;

static uint32_t codes_differ(const builder *work, run part) {
    return eb_key_code(work->keys[part.first] ^ work->keys[part.first + part.count - 1]);
}

/* Returns how many items of a run go before its split. The binary search is branchless, for
 * speed. */
static uint32_t split_of(const builder *work, run part, bool by_code) {
    uint32_t differ = by_code ? codes_differ(work, part) : 0;
    if (differ == 0) {
        return part.count / 2;
    }
    uint64_t bit = UINT64_C(1) << (63 - __builtin_clz(differ));
    const uint64_t *keys = work->keys + part.first;
    uint32_t before = 0;
    for (uint32_t left = part.count; left > 1; left -= left / 2) {
        before += (keys[before + left / 2] & bit) == 0 ? left / 2 : 0;
    }
    return before + 1;
}

/* A part's size, or 0 if it cannot be split on this level. */
static inline uint32_t size_to_split(const builder *work, run part, bool by_code) {
    return !by_code || codes_differ(work, part) != 0 ? part.count : 0;
}

/* Divides a run among a node's children, and returns how many parts there are. It splits the
 * largest part until the node is full, or until each part fits in one node. A part whose codes are
 * all equal is left for the next level, where it gets new codes. */
static size_t divide(const builder *work, run whole, bool by_code, run *parts) {
    uint32_t sizes[EB_BVH_WIDTH] = {0};
    size_t count = 1;
    size_t largest = 0;
    parts[0] = whole;
    do {
        uint32_t before = split_of(work, parts[largest], by_code);
        parts[count] = (run){parts[largest].first + before, parts[largest].count - before};
        parts[largest].count = before;
        sizes[count] = size_to_split(work, parts[count], by_code);
        sizes[largest] = size_to_split(work, parts[largest], by_code);
        count++;
        /* Finds the largest part without a branch: the low bits carry its index. */
        uint32_t best = 0;
        for (uint32_t i = 0; i < EB_BVH_WIDTH; i++) {
            uint32_t tagged = sizes[i] * EB_BVH_WIDTH + i;
            best = tagged > best ? tagged : best;
        }
        largest = best % EB_BVH_WIDTH;
    } while (count < EB_BVH_WIDTH && sizes[largest] > EB_BVH_WIDTH);
    return count;
}

static uint32_t new_node(eb_bvh *tree) {
    size_t count = (size_t)tree->node_count + 1;
    bool fits = count <= tree->nodes.capacity && count <= tree->lanes.capacity;
    if (!fits && !(eb_array_reserve(&tree->nodes, count, sizeof(eb_bvh_node)) &&
                   eb_array_reserve(&tree->lanes, count, sizeof(eb_bvh_lanes)))) {
        return EB_NONE;
    }
    return tree->node_count++;
}

/* The sum of an AABB's sides, kept within the range of a float and above zero. */
static inline double side_sum_of(const eb_aabb *aabb) {
    double sum = (aabb->high[0] - aabb->low[0]) + (aabb->high[1] - aabb->low[1]) +
                 (aabb->high[2] - aabb->low[2]);
    return eb_min(sum + 1e-37, 1e37);
}

/* Writes a node's children, and sums them up as one item in *whole. The caller repeats the last
 * child in the spare lanes, which saves a branch for each lane. */
static inline void fill(eb_bvh *tree, uint32_t number, const eb_bvh_item *const *children,
                        eb_bvh_item *whole) {
    eb_bvh_node *node = (eb_bvh_node *)tree->nodes.items + number;
    eb_bvh_lanes *lanes = (eb_bvh_lanes *)tree->lanes.items + number;
    eb_bvh_item sum = *children[0];
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
        const eb_bvh_item child = *children[lane];
        for (size_t i = 0; i < 3; i++) {
            lanes->low[i][lane] = child.aabb.low[i];
            lanes->high[i][lane] = child.aabb.high[i];
            sum.aabb.low[i] = eb_min(child.aabb.low[i], sum.aabb.low[i]);
            sum.aabb.high[i] = eb_max(child.aabb.high[i], sum.aabb.high[i]);
        }
        node->child[lane] = child.number;
        sum.filter.layers |= child.filter.layers;
        sum.filter.masks |= child.filter.masks;
        sum.filter.moves |= child.filter.moves;
    }
    node->filter = sum.filter;
    node->side_sum = (float)side_sum_of(&sum.aabb);
    sum.number = number;
    *whole = sum;
}

static const eb_bvh_item *item_at(const builder *work, size_t position) {
    return &work->items[(uint32_t)work->keys[position]];
}

static void label(eb_bvh *tree, uint32_t number, uint32_t place, size_t count, unsigned items) {
    eb_bvh_node *node = (eb_bvh_node *)tree->nodes.items + number;
    node->place = place;
    node->occupied = (uint8_t)((1U << count) - 1);
    node->items = (uint8_t)items;
}

static bool build_leaf(const builder *work, run part, uint32_t place, eb_bvh_item *whole) {
    const eb_bvh_item *children[EB_BVH_WIDTH];
    uint32_t number = new_node(work->tree);
    if (number == EB_NONE) {
        return false;
    }
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
        __builtin_prefetch(
            item_at(work, eb_min_size(part.first + PREFETCHED_AHEAD + lane, work->count - 1)));
        children[lane] = item_at(work, part.first + eb_min_size(lane, part.count - 1));
    }
    fill(work->tree, number, children, whole);
    label(work->tree, number, place, part.count, UINT8_MAX);
    return true;
}

static bool build_node(const builder *work, run all, uint32_t place, unsigned depth,
                       eb_bvh_item *whole) {
    EB_ASSERT(all.count > 0 && depth < EB_BVH_MAX_DEPTH);
    if (all.count <= EB_BVH_WIDTH) {
        return build_leaf(work, all, place, whole);
    }
    if (depth < MAX_MORTON_DEPTH && codes_differ(work, all) == 0) {
        eb_morton_sort(work->items, work->keys + all.first, work->spare, all.count);
        if (codes_differ(work, all) == 0) {
            depth = MAX_MORTON_DEPTH; /* the centres coincide */
        }
    }
    run parts[EB_BVH_WIDTH];
    eb_bvh_item subtrees[EB_BVH_WIDTH];
    const eb_bvh_item *children[EB_BVH_WIDTH];
    size_t count = divide(work, all, depth < MAX_MORTON_DEPTH, parts);
    uint32_t number = new_node(work->tree);
    if (number == EB_NONE) {
        return false;
    }
    unsigned items = 0;
    for (uint32_t lane = 0; lane < count; lane++) {
        bool is_item = parts[lane].count == 1;
        items |= (unsigned)is_item << lane;
        children[lane] = is_item ? item_at(work, parts[lane].first) : &subtrees[lane];
        if (!is_item && !build_node(work, parts[lane], number * EB_BVH_WIDTH + lane, depth + 1,
                                    &subtrees[lane])) {
            return false;
        }
    }
    for (size_t lane = count; lane < EB_BVH_WIDTH; lane++) {
        children[lane] = children[count - 1];
    }
    fill(work->tree, number, children, whole);
    label(work->tree, number, place, count, items);
    return true;
}

eb_bvh_item *eb_bvh_prepare(eb_bvh_scratch *scratch, size_t count) {
    return eb_array_reserve(&scratch->items, count + 1, sizeof(eb_bvh_item)) &&
                   eb_array_reserve(&scratch->keys, 2 * count, sizeof(uint64_t))
               ? scratch->items.items
               : NULL;
}

void eb_bvh_scratch_trim(eb_bvh_scratch *scratch, size_t count) {
    eb_array_trim(&scratch->items, count + 1, sizeof(eb_bvh_item));
    eb_array_trim(&scratch->keys, 2 * count, sizeof(uint64_t));
}

void eb_bvh_scratch_free(eb_bvh_scratch *scratch) {
    eb_array_free(&scratch->items);
    eb_array_free(&scratch->keys);
}

bool eb_bvh_build(eb_bvh *tree, eb_bvh_scratch *scratch, size_t count) {
    tree->node_count = tree->built = tree->live = 0;
    if (count == 0) {
        return true;
    }
    uint64_t *keys = scratch->keys.items;
    builder work = {tree, scratch->items.items, keys, keys + count, count};
    for (size_t i = 0; i < count; i++) {
        keys[i] = i;
    }
    size_t usual = count / USUAL_ITEMS_PER_NODE + 1;
    eb_bvh_item whole;
    if (!eb_array_fit(&tree->nodes, usual, sizeof(eb_bvh_node)) ||
        !eb_array_fit(&tree->lanes, usual, sizeof(eb_bvh_lanes)) ||
        !build_node(&work, (run){0, (uint32_t)count}, 0, 0, &whole)) {
        tree->node_count = 0;
        return false;
    }
    tree->built = tree->live = (uint32_t)count;
    tree->wear = 1;
    return true;
}

void eb_bvh_write_places(const eb_bvh *tree, uint32_t base, uint32_t *places) {
    const eb_bvh_node *nodes = tree->nodes.items;
    for (uint32_t number = 0; number < tree->node_count; number++) {
        const eb_bvh_node *node = &nodes[number];
        for (unsigned bits = node->occupied & node->items; bits != 0; bits &= bits - 1) {
            unsigned lane = (unsigned)__builtin_ctz(bits);
            places[node->child[lane]] = base + number * EB_BVH_WIDTH + lane;
        }
    }
}

size_t eb_bvh_list(const eb_bvh *tree, eb_bvh_item *items) {
    size_t count = 0;
    for (uint32_t number = 0; number < tree->node_count; number++) {
        const eb_bvh_node *node = (const eb_bvh_node *)tree->nodes.items + number;
        const eb_bvh_lanes *lanes = (const eb_bvh_lanes *)tree->lanes.items + number;
        for (unsigned bits = node->occupied & node->items; bits != 0; bits &= bits - 1) {
            unsigned lane = (unsigned)__builtin_ctz(bits);
            eb_bvh_item *item = &items[count++];
            for (size_t i = 0; i < 3; i++) {
                item->aabb.low[i] = lanes->low[i][lane];
                item->aabb.high[i] = lanes->high[i][lane];
            }
            item->number = node->child[lane];
        }
    }
    return count;
}

/* Children come after their parents, so going backward refits from the bottom up. */
void eb_bvh_refit_nodes(eb_bvh *tree) {
    const eb_bvh_node *nodes = tree->nodes.items;
    eb_bvh_lanes *all = tree->lanes.items;
    double wear = 0;
    for (uint32_t number = tree->node_count - 1; number > 0; number--) {
        const eb_bvh_node *node = &nodes[number];
        const eb_bvh_lanes *own = &all[number];
        eb_bvh_lanes *parent = &all[node->place / EB_BVH_WIDTH];
        unsigned first = (unsigned)__builtin_ctz(node->occupied | 1U << (EB_BVH_WIDTH - 1));
        eb_aabb sum = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
        for (unsigned k = 0; k < EB_BVH_WIDTH; k++) {
            /* Without a branch: lane k if it is occupied, and otherwise the first that is. */
            unsigned lane = first + ((k - first) & (0U - (node->occupied >> k & 1U)));
            for (size_t i = 0; i < 3; i++) {
                sum.low[i] = eb_min(own->low[i][lane], sum.low[i]);
                sum.high[i] = eb_max(own->high[i][lane], sum.high[i]);
            }
        }
        for (size_t i = 0; i < 3; i++) {
            parent->low[i][node->place % EB_BVH_WIDTH] = sum.low[i];
            parent->high[i][node->place % EB_BVH_WIDTH] = sum.high[i];
        }
        double growth = eb_max(side_sum_of(&sum) / node->side_sum, 1);
        wear += growth * growth * growth;
    }
    tree->wear = (float)eb_min(wear / tree->node_count, 1e37);
}

bool eb_bvh_copy(eb_bvh *copy, const eb_bvh *tree) {
    if (tree->live == 0) {
        return true;
    }
    *copy = *tree;
    copy->nodes = copy->lanes = (eb_array){0};
    return eb_array_copy(&copy->nodes, &tree->nodes, tree->node_count, sizeof(eb_bvh_node)) &&
           eb_array_copy(&copy->lanes, &tree->lanes, tree->node_count, sizeof(eb_bvh_lanes));
}

size_t eb_bvh_bytes(const eb_bvh *tree) {
    return tree->live > 0 ? (size_t)tree->node_count * NODE_BYTES : 0;
}

size_t eb_bvh_usual_bytes(size_t count) {
    return count / USUAL_ITEMS_PER_NODE * NODE_BYTES;
}

void eb_bvh_free(eb_bvh *tree) {
    eb_array_free(&tree->nodes);
    eb_array_free(&tree->lanes);
    *tree = (eb_bvh){0};
}
