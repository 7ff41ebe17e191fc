/* The portable kernels, which are also the reference for the others. */
#include "simd/kernels.h"

static void add_scaled(eb_dd_vector sums, eb_dd factor, eb_dd_vector terms, size_t count) {
    for (size_t i = 0; i < count; i++) {
        dd_set(sums, i, dd_add(dd_get(sums, i), dd_mul(factor, dd_get(terms, i))));
    }
}

static void sum_chunk(const double *columns, size_t count, const double *origin,
                      eb_chunk_sums *sums) {
    *sums = (eb_chunk_sums){0};
    for (size_t point = 0; point < count; point++) {
        eb_dd offset[EB_LOW_DIM];
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            offset[i] = dd_sum(columns[i * EB_CHUNK + point], -origin[i]);
            sums->first[i] = dd_add(sums->first[i], offset[i]);
        }
        eb_dd *second = sums->second;
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            for (size_t j = i; j < EB_LOW_DIM; j++, second++) {
                *second = dd_add(*second, dd_mul(offset[i], offset[j]));
            }
        }
    }
}

static void scan(const double *blocks, size_t count, size_t dim, const double *origin,
                 const double *axes, double *low, double *high) {
    for (size_t block = 0; block < count; block++) {
        for (size_t lane = 0; lane < EB_LEAF_SIZE; lane++) {
            const double *point = blocks + block * dim * EB_LEAF_SIZE + lane;
            for (size_t axis = 0; axis < dim; axis++) {
                double value = eb_height(point, EB_LEAF_SIZE, dim, origin, axes + axis * dim);
                low[axis] = eb_min(value, low[axis]);
                high[axis] = eb_max(value, high[axis]);
            }
        }
    }
}

static void search_leaf(eb_search *search, uint32_t leaf) {
    const double *block = search->blocks + leaf * search->dim * EB_LEAF_SIZE;
    for (size_t lane = 0; lane < EB_LEAF_SIZE; lane++) {
        double value =
            eb_height(block + lane, EB_LEAF_SIZE, search->dim, search->origin, search->direction);
        if (value > search->best) {
            search->best = value;
            search->leaf = leaf;
        }
    }
}

static void search_node(eb_search *search, uint32_t index) {
    if (search->patience == 0) {
        return;
    }
    search->patience--;
    const eb_node *node = &search->nodes[index];
    double bound[EB_FANOUT] = {0};
    for (size_t i = 0; i < search->dim; i++) {
        const double *corner = search->direction[i] < 0 ? node->low[i] : node->high[i];
        for (size_t place = 0; place < EB_FANOUT; place++) {
            bound[place] += (corner[place] - search->origin[i]) * search->direction[i];
        }
    }
    for (;;) {
        size_t top = 0;
        for (size_t place = 1; place < EB_FANOUT; place++) {
            top = bound[place] > bound[top] ? place : top;
        }
        if (bound[top] <= search->best) {
            return;
        }
        bound[top] = -INFINITY;
        if (node->bottom) {
            search_leaf(search, node->child[top]);
        } else {
            search_node(search, node->child[top]);
        }
    }
}

static void search_tree(eb_search *searches, size_t count) {
    for (size_t i = 0; i < count; i++) {
        search_leaf(&searches[i], searches[i].leaf);
        search_node(&searches[i], 0);
    }
}

const eb_kernels eb_kernels_scalar = {"scalar",    add_scaled,       sum_chunk,        scan,
                                      search_tree, &eb_walks_scalar, &eb_squads_scalar};
