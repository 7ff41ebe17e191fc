/* The vector kernels. The build compiles this file twice, for AVX2 and for AVX-512. */
#include <string.h>

#include "simd/kernels.h"
#include "simd/lanes.h"

/* Callers pass a constant dim, so that each dimension gets its own unrolled code. */
#define SPECIALISED static inline __attribute__((always_inline))

/* Room for six searches of some millions of points on a surface. */
enum { FRONTIER_SIZE = 512 };

/* The columns of a block are read side by side, which hardware prefetchers follow badly. Further
 * ahead was faster up to this, which is still well within the first cache. */
enum { PREFETCH_BLOCKS = 28 };

/* base/dd.h, lane by lane. */
typedef struct dd_lanes {
    lanes hi;
    lanes lo;
} dd_lanes;

static inline dd_lanes wide_sum(lanes a, lanes b) {
    lanes sum = a + b;
    lanes part = sum - a;
    return (dd_lanes){sum, (a - (sum - part)) + (b - part)};
}

static inline dd_lanes wide_add(dd_lanes a, dd_lanes b) {
    dd_lanes sum = wide_sum(a.hi, b.hi);
    lanes rest = sum.lo + (a.lo + b.lo);
    lanes hi = sum.hi + rest;
    return (dd_lanes){hi, rest - (hi - sum.hi)};
}

static inline dd_lanes wide_mul(dd_lanes a, dd_lanes b) {
    lanes product = a.hi * b.hi;
    return (dd_lanes){product, lanes_fused(a.hi, b.hi, product) + (a.hi * b.lo + a.lo * b.hi)};
}

static inline dd_lanes wide_load(eb_dd_vector vector, size_t index) {
    return (dd_lanes){lanes_load(vector.hi + index), lanes_load(vector.lo + index)};
}

static eb_dd wide_total(dd_lanes a) {
    eb_dd total = {0, 0};
    for (int lane = 0; lane < LANES; lane++) {
        total = dd_add(total, (eb_dd){a.hi[lane], a.lo[lane]});
    }
    return total;
}

static void add_scaled(eb_dd_vector sums, eb_dd factor, eb_dd_vector terms, size_t count) {
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        dd_lanes wide_factor = {lanes_all(factor.hi), lanes_all(factor.lo)};
        dd_lanes sum = wide_add(wide_load(sums, i), wide_mul(wide_factor, wide_load(terms, i)));
        lanes_store(sums.hi + i, sum.hi);
        lanes_store(sums.lo + i, sum.lo);
    }
    for (; i < count; i++) {
        dd_set(sums, i, dd_add(dd_get(sums, i), dd_mul(factor, dd_get(terms, i))));
    }
}

static void sum_chunk(const double *columns, size_t count, const double *origin,
                      eb_chunk_sums *sums) {
    enum { PRODUCTS = sizeof sums->second / sizeof sums->second[0] };
    dd_lanes first[EB_LOW_DIM] = {0};
    dd_lanes second[PRODUCTS] = {0};
    for (size_t point = 0; point < count; point += LANES) {
        dd_lanes offset[EB_LOW_DIM];
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            offset[i] = wide_sum(lanes_load(columns + i * EB_CHUNK + point), lanes_all(-origin[i]));
            first[i] = wide_add(first[i], offset[i]);
        }
        size_t product = 0;
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            for (size_t j = i; j < EB_LOW_DIM; j++, product++) {
                second[product] = wide_add(second[product], wide_mul(offset[i], offset[j]));
            }
        }
    }
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        sums->first[i] = wide_total(first[i]);
    }
    for (size_t i = 0; i < PRODUCTS; i++) {
        sums->second[i] = wide_total(second[i]);
    }
}

SPECIALISED lanes heights(const double *lane, size_t dim, const double *origin,
                          const double *direction) {
    lanes sum = (lanes_load(lane) - origin[0]) * direction[0];
    for (size_t i = 1; i < dim; i++) {
        sum += (lanes_load(lane + i * EB_LEAF_SIZE) - origin[i]) * direction[i];
    }
    return sum;
}

SPECIALISED void scan_in(size_t dim, const double *blocks, size_t count, const double *origin,
                         const double *axes, double *low, double *high) {
    lanes least[EB_LOW_DIM];
    lanes most[EB_LOW_DIM];
    for (size_t axis = 0; axis < dim; axis++) {
        least[axis] = lanes_all(low[axis]);
        most[axis] = lanes_all(high[axis]);
    }
    for (size_t block = 0; block < count; block++) {
        const double *ahead =
            blocks + eb_min_size(block + PREFETCH_BLOCKS, count - 1) * dim * EB_LEAF_SIZE;
        for (size_t lane = 0; lane < EB_LEAF_SIZE; lane += LANES) {
            const double *points = blocks + block * dim * EB_LEAF_SIZE + lane;
            for (size_t i = 0; i < dim && lane % EB_FANOUT == 0; i++) {
                __builtin_prefetch(ahead + i * EB_LEAF_SIZE + lane);
            }
            for (size_t axis = 0; axis < dim; axis++) {
                lanes values = heights(points, dim, origin, axes + axis * dim);
                least[axis] = lanes_min(values, least[axis]);
                most[axis] = lanes_max(values, most[axis]);
            }
        }
    }
    for (size_t axis = 0; axis < dim; axis++) {
        low[axis] = -lanes_greatest(-least[axis]);
        high[axis] = lanes_greatest(most[axis]);
    }
}

static void scan(const double *blocks, size_t count, size_t dim, const double *origin,
                 const double *axes, double *low, double *high) {
    if (dim == 3) {
        scan_in(3, blocks, count, origin, axes, low, high);
    } else if (dim == 2) {
        scan_in(2, blocks, count, origin, axes, low, high);
    } else {
        scan_in(1, blocks, count, origin, axes, low, high);
    }
}

SPECIALISED void search_leaf(size_t dim, eb_search *search, uint32_t leaf) {
    const double *block = search->blocks + leaf * dim * EB_LEAF_SIZE;
    lanes best = lanes_all(search->best);
    lanes most = best;
    for (size_t lane = 0; lane < EB_LEAF_SIZE; lane += LANES) {
        most = lanes_max(heights(block + lane, dim, search->origin, search->direction), most);
    }
    if (lanes_above(most, best) != 0) {
        search->best = lanes_greatest(most);
        search->leaf = leaf;
    }
}

/* Writes each child's greatest possible height, and returns the places that could win. */
SPECIALISED unsigned promising_children(size_t dim, const eb_search *search, const eb_node *node,
                                        double *bound) {
    unsigned places = 0;
    for (unsigned first = 0; first < EB_FANOUT; first += LANES) {
        lanes sum = lanes_all(-0.0); /* adding this changes nothing, so it compiles away */
        for (size_t i = 0; i < dim; i++) {
            const double *corner = search->direction[i] < 0 ? node->low[i] : node->high[i];
            sum += (lanes_load(corner + first) - search->origin[i]) * search->direction[i];
        }
        lanes_store(bound + first, sum);
        places |= lanes_above(sum, lanes_all(search->best)) << first;
    }
    return places;
}

static inline unsigned top_place(const double *bound, unsigned places) {
    unsigned top = (unsigned)__builtin_ctz(places);
    for (places &= places - 1; places != 0; places &= places - 1) {
        unsigned place = (unsigned)__builtin_ctz(places);
        top = bound[place] > bound[top] ? place : top;
    }
    return top;
}

static void search_node(eb_search *search, uint32_t index);

SPECIALISED void search_node_in(size_t dim, eb_search *search, uint32_t index) {
    const eb_node *node = &search->nodes[index];
    double bound[EB_FANOUT];
    unsigned places = promising_children(dim, search, node, bound);
    if (node->bottom) {
        /* Reading a leaf costs less than ranking it. */
        for (; places != 0; places &= places - 1) {
            search_leaf(dim, search, node->child[__builtin_ctz(places)]);
        }
        return;
    }
    while (places != 0) {
        unsigned top = top_place(bound, places);
        if (bound[top] <= search->best) {
            return;
        }
        places &= ~(1U << top);
        search_node(search, node->child[top]);
    }
}

static void search_node(eb_search *search, uint32_t index) {
    if (search->patience == 0) {
        return;
    }
    search->patience--;
    if (search->dim == 3) {
        search_node_in(3, search, index);
    } else if (search->dim == 2) {
        search_node_in(2, search, index);
    } else {
        search_node_in(1, search, index);
    }
}

/* Nodes or leaves that some search still has to look at. */
typedef struct frontier {
    uint32_t numbers[FRONTIER_SIZE + EB_FANOUT];
    uint8_t searches[FRONTIER_SIZE + EB_FANOUT];
} frontier;

static inline size_t add_children(frontier *to, size_t count, const eb_node *node, unsigned places,
                                  uint8_t search) {
    memset(to->searches + count, search, EB_FANOUT);
    return count + lanes_pick(to->numbers + count, node->child, places);
}

/* When the first leaves hold the extremes, as they mostly do, all that is left is to prove it, and
 * order does not matter. Breadth first and with all searches in one queue, no node waits for the
 * one before it. Returns false if so many could still win that order does matter. */
SPECIALISED bool search_broadly(size_t dim, eb_search *searches, size_t count) {
    frontier nodes;
    frontier leaves;
    size_t node_count = count;
    size_t leaf_count = 0;
    for (size_t i = 0; i < count; i++) {
        search_leaf(dim, &searches[i], searches[i].leaf);
        nodes.numbers[i] = 0;
        nodes.searches[i] = (uint8_t)i;
    }
    // NOLINTBEGIN(clang-analyzer-core.uninitialized.*): it cannot follow a store of eight lanes
    for (size_t next = 0; next < node_count; next++) {
        uint8_t search = nodes.searches[next];
        const eb_node *node = &searches->nodes[nodes.numbers[next]];
        double bound[EB_FANOUT];
        unsigned places = promising_children(dim, &searches[search], node, bound);
        if (node->bottom) {
            leaf_count = add_children(&leaves, leaf_count, node, places, search);
        } else {
            node_count = add_children(&nodes, node_count, node, places, search);
        }
        if (node_count > FRONTIER_SIZE || leaf_count > FRONTIER_SIZE) {
            return false;
        }
    }
    for (size_t i = 0; i < leaf_count; i++) {
        search_leaf(dim, &searches[leaves.searches[i]], leaves.numbers[i]);
    }
    // NOLINTEND(clang-analyzer-core.uninitialized.*)
    return true;
}

static void search_tree(eb_search *searches, size_t count) {
    bool done = searches->dim == 3   ? search_broadly(3, searches, count)
                : searches->dim == 2 ? search_broadly(2, searches, count)
                                     : search_broadly(1, searches, count);
    for (size_t i = 0; !done && i < count; i++) {
        search_node(&searches[i], 0);
    }
}

const eb_kernels LANES_KERNELS = {LANES_NAME,  add_scaled,   sum_chunk,    scan,
                                  search_tree, &LANES_WALKS, &LANES_SQUADS};
