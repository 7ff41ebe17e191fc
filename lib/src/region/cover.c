#include "region/cover.h"

/* How many nodes are tested in one go. */
enum { GROUP = 16 };

typedef struct cover_walk {
    const eb_tree *tree;
    const eb_region_kernels *kernels;
    const eb_membership *region;
    eb_cover_reader *read;
    void *context;
    eb_cover_batch batch; /* its leaves have yet to be sifted */
} cover_walk;

static void flush(cover_walk *walk) {
    eb_cover_batch *batch = &walk->batch;
    batch->leaf_count = walk->kernels->sift(walk->region, walk->tree->blocks.items, batch->leaves,
                                            batch->leaf_count);
    if (batch->leaf_count + batch->node_count > 0) {
        walk->read(walk->context, batch);
    }
    batch->leaf_count = 0;
    batch->node_count = 0;
}

static void add_whole_children(cover_walk *walk, uint32_t number, unsigned places) {
    eb_cover_batch *batch = &walk->batch;
    if (batch->node_count == EB_COVER_BATCH) {
        flush(walk);
    }
    /* Branchless, because the verdict cannot be predicted. */
    batch->nodes[batch->node_count] = (eb_node_part){number, places};
    batch->node_count += places != 0;
}

static void add_cut_leaves(cover_walk *walk, const eb_node *node, unsigned places) {
    eb_cover_batch *batch = &walk->batch;
    if (batch->leaf_count + EB_FANOUT > EB_COVER_BATCH) {
        flush(walk);
    }
    for (; places != 0; places &= places - 1) {
        int place = __builtin_ctz(places);
        batch->leaves[batch->leaf_count++] = eb_whole_leaf(node->child[place], node->count[place]);
    }
}

/* Covers up to GROUP nodes. Their tests do not depend on each other, so the processor overlaps
 * them and their cache misses, as it could not on the way down from a single node. */
static void cover_nodes(cover_walk *walk, const uint32_t *numbers, size_t count) {
    eb_verdict verdicts[GROUP];
    uint32_t children[GROUP * EB_FANOUT];
    size_t child_count = 0;
    walk->kernels->classify(walk->region, walk->tree->nodes.items, numbers, count, verdicts);
    for (size_t i = 0; i < count; i++) {
        const eb_node *node = eb_tree_node(walk->tree, numbers[i]);
        add_whole_children(walk, numbers[i], verdicts[i].whole);
        if (node->bottom) {
            add_cut_leaves(walk, node, verdicts[i].cut);
            continue;
        }
        for (unsigned places = verdicts[i].cut; places != 0; places &= places - 1) {
            children[child_count++] = node->child[__builtin_ctz(places)];
        }
    }
    for (size_t first = 0; first < child_count; first += GROUP) {
        cover_nodes(walk, children + first, eb_min_size(child_count - first, GROUP));
    }
}

void eb_cover_region(const eb_tree *tree, const eb_membership *region, eb_cover_reader *read,
                     void *context) {
    EB_ASSERT(region->dim == tree->dim);
    cover_walk walk = {.tree = tree,
                       .kernels = tree->kernels->regions,
                       .region = region,
                       .read = read,
                       .context = context};
    if (eb_tree_has_nodes(tree)) {
        const uint32_t root = 0;
        cover_nodes(&walk, &root, 1);
    } else if (tree->count > 0) {
        walk.batch.leaves[walk.batch.leaf_count++] = eb_whole_leaf(0, tree->count);
    }
    flush(&walk);
}

size_t eb_cover_count(const eb_tree *tree, const eb_cover_batch *batch) {
    size_t count = 0;
    for (size_t i = 0; i < batch->leaf_count; i++) {
        count += (size_t)__builtin_popcount(batch->leaves[i].members);
    }
    for (size_t i = 0; i < batch->node_count; i++) {
        const eb_node *node = eb_tree_node(tree, batch->nodes[i].node);
        for (unsigned place = 0; place < EB_FANOUT; place++) {
            count += ((batch->nodes[i].places >> place) & 1U) * node->count[place];
        }
    }
    return count;
}
