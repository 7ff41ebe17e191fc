#include "region/cover.h"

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

static void cover_node(cover_walk *walk, uint32_t number) {
    eb_cover_batch *batch = &walk->batch;
    if (batch->node_count == EB_COVER_BATCH || batch->leaf_count + EB_FANOUT > EB_COVER_BATCH) {
        flush(walk);
    }
    const eb_node *node = eb_tree_node(walk->tree, number);
    eb_verdict verdict = walk->kernels->classify(walk->region, node);
    /* Parts are appended without branches, because the verdicts cannot be predicted. */
    batch->nodes[batch->node_count] = (eb_node_part){number, verdict.whole};
    batch->node_count += verdict.whole != 0;
    if (node->bottom) {
        size_t count = batch->leaf_count;
        for (unsigned place = 0; place < EB_FANOUT; place++) {
            batch->leaves[count] = eb_whole_leaf(node->child[place], node->count[place]);
            count += (verdict.cut >> place) & 1U;
        }
        batch->leaf_count = count;
        return;
    }
    for (unsigned places = verdict.cut; places != 0; places &= places - 1) {
        eb_prefetch(eb_tree_node(walk->tree, node->child[__builtin_ctz(places)]), sizeof *node);
    }
    for (unsigned places = verdict.cut; places != 0; places &= places - 1) {
        cover_node(walk, node->child[__builtin_ctz(places)]);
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
        cover_node(&walk, 0);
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
