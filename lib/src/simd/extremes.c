/* The build compiles this file once for each instruction set. The EB_INLINE functions get a
 * constant dim from their callers, so that each dimension has its own unrolled code. */
#include "simd/extremes.h"

#include <string.h>

#include "math/lanes.h"

/* Enough for the six searches of a box, in a surface of some millions of points. */
enum { FRONTIER_SIZE = 512 };

/* How far ahead a scan prefetches. The columns of a block are read side by side, which hardware
 * prefetchers follow badly. A longer distance was faster up to this one, which is still well within
 * the first-level cache. */
enum { PREFETCH_BLOCKS = 28 };

EB_INLINE lanes heights(const double *lane, size_t dim, const double *origin,
                        const double *direction) {
    lanes sum = (lanes_load(lane) - origin[0]) * direction[0];
    for (size_t i = 1; i < dim; i++) {
        sum += (lanes_load(lane + i * EB_LEAF_SIZE) - origin[i]) * direction[i];
    }
    return sum;
}

EB_INLINE void scan_in(size_t dim, const double *blocks, size_t count, const double *origin,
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

EB_INLINE void search_leaf(size_t dim, eb_search *search, uint32_t leaf) {
    const double *block = search->blocks + leaf * dim * EB_LEAF_SIZE;
    const eb_ruler *ruler = &search->for_points;
    lanes best = lanes_all(search->best);
    lanes most = best;
    for (size_t lane = 0; lane < EB_LEAF_SIZE; lane += LANES) {
        most = lanes_max(heights(block + lane, dim, ruler->origin, ruler->direction), most);
    }
    if (lanes_above(most, best) != 0) {
        search->best = lanes_greatest(most);
        search->leaf = leaf;
    }
}

/* Writes each child's greatest possible height, and returns a mask of the places that could beat
 * the best height so far. */
EB_INLINE unsigned promising_children(size_t dim, const eb_search *search, const eb_node *node,
                                      double *bound) {
    const eb_ruler *ruler = &search->for_bounds;
    unsigned places = 0;
    for (unsigned first = 0; first < EB_FANOUT; first += LANES) {
        lanes sum = lanes_all(-0.0); /* adding this changes nothing, so it compiles away */
        for (size_t i = 0; i < dim; i++) {
            const double *corner = ruler->direction[i] < 0 ? node->low[i] : node->high[i];
            sum += (lanes_load(corner + first) - ruler->origin[i]) * ruler->direction[i];
        }
        lanes_store(bound + first, sum);
        places |= lanes_above(sum, lanes_all(search->best)) << first;
    }
    return places;
}

/* A search that goes depth first, into the most promising child first. This is the walk of
 * points/tree_walk.h, which a kernel cannot use because it may read other nodes than the tree's
 * own. */
typedef struct descent {
    eb_search *search;
    size_t reads;
    size_t most_reads;
    /* NULL unless the highest point is wanted. The search's best is then kept one rounding below
     * that point's height, so that points of equal height are read too. */
    double *point;
    double height; /* of point */
} descent;

/* Whether the point in a lane comes after point, by x, then y, then z. */
static bool is_greater(const double *lane, size_t dim, const double *point) {
    size_t i = 0;
    while (i + 1 < dim && lane[i * EB_LEAF_SIZE] == point[i]) {
        i++;
    }
    return lane[i * EB_LEAF_SIZE] > point[i];
}

/* Takes the highest point of a leaf that has just raised the search's best. */
EB_INLINE void take_point(size_t dim, descent *walk, uint32_t leaf) {
    eb_search *search = walk->search;
    const eb_ruler *ruler = &search->for_points;
    const double *block = search->blocks + leaf * dim * EB_LEAF_SIZE;
    double top = search->best;
    search->best = nextafter(top, -INFINITY);
    for (size_t first = 0; first < EB_LEAF_SIZE; first += LANES) {
        unsigned tops = lanes_above(heights(block + first, dim, ruler->origin, ruler->direction),
                                    lanes_all(search->best));
        for (; tops != 0; tops &= tops - 1) {
            const double *lane = block + first + __builtin_ctz(tops);
            if (top > walk->height || is_greater(lane, dim, walk->point)) {
                walk->height = top;
                for (size_t i = 0; i < dim; i++) {
                    walk->point[i] = lane[i * EB_LEAF_SIZE];
                }
            }
        }
    }
}

EB_INLINE void descend_to_leaf(size_t dim, descent *walk, uint32_t leaf) {
    double before = walk->search->best;
    walk->reads++;
    search_leaf(dim, walk->search, leaf);
    if (walk->point != NULL && walk->search->best > before) {
        take_point(dim, walk, leaf);
    }
}

static void descend(descent *walk, uint32_t number);

EB_INLINE void descend_in(size_t dim, descent *walk, uint32_t number) {
    const eb_search *search = walk->search;
    const eb_node *node = &search->nodes[number];
    double bound[EB_FANOUT];
    for (unsigned places = promising_children(dim, search, node, bound); places != 0;) {
        unsigned top = eb_best_place(bound, places);
        if (bound[top] <= search->best) {
            return;
        }
        places &= ~(1U << top);
        if (node->bottom) {
            descend_to_leaf(dim, walk, node->child[top]);
        } else {
            descend(walk, node->child[top]);
        }
    }
}

static void descend(descent *walk, uint32_t number) {
    walk->reads++;
    if (walk->reads > walk->most_reads) {
        return;
    }
    if (walk->search->dim == 3) {
        descend_in(3, walk, number);
    } else if (walk->search->dim == 2) {
        descend_in(2, walk, number);
    } else {
        descend_in(1, walk, number);
    }
}

/* A queue of nodes or leaves, each with the index of the search that has yet to read it. */
typedef struct frontier {
    uint32_t numbers[FRONTIER_SIZE + EB_FANOUT];
    uint8_t searches[FRONTIER_SIZE + EB_FANOUT];
} frontier;

static inline size_t add_children(frontier *to, size_t count, const eb_node *node, unsigned places,
                                  uint8_t search) {
    memset(to->searches + count, search, EB_FANOUT);
    return count + lanes_pick(to->numbers + count, node->child, places);
}

/* Each search starts at the leaf that it was given, which mostly holds its extreme. All that is
 * left then is to prove so, and the order of the nodes does not matter. Breadth first, with all
 * searches in one queue, the read of a node need not wait for the node before it. Returns false if
 * so many nodes could still win that the order does matter. */
EB_INLINE bool search_breadth_first(size_t dim, eb_search *searches, size_t count, size_t *reads) {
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
        const eb_node *node = &searches[search].nodes[nodes.numbers[next]];
        double bound[EB_FANOUT];
        unsigned places = promising_children(dim, &searches[search], node, bound);
        if (node->bottom) {
            leaf_count = add_children(&leaves, leaf_count, node, places, search);
        } else {
            node_count = add_children(&nodes, node_count, node, places, search);
        }
        if (node_count > FRONTIER_SIZE || leaf_count > FRONTIER_SIZE) {
            *reads = count + next;
            return false;
        }
    }
    for (size_t i = 0; i < leaf_count; i++) {
        search_leaf(dim, &searches[leaves.searches[i]], leaves.numbers[i]);
    }
    // NOLINTEND(clang-analyzer-core.uninitialized.*)
    *reads = count + node_count + leaf_count;
    return true;
}

static size_t search_tree(eb_search *searches, size_t count, size_t most_reads) {
    EB_ASSERT(count <= 2 * (size_t)EB_LOW_DIM);
    descent walk = {.most_reads = most_reads};
    bool done = false;
    if (searches->dim == 3) {
        done = search_breadth_first(3, searches, count, &walk.reads);
    } else if (searches->dim == 2) {
        done = search_breadth_first(2, searches, count, &walk.reads);
    } else {
        done = search_breadth_first(1, searches, count, &walk.reads);
    }
    for (size_t i = 0; !done && i < count; i++) {
        walk.search = &searches[i];
        descend(&walk, 0);
    }
    return walk.reads;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the descent writes the point
static size_t support(eb_search *search, double *point) {
    descent walk = {search, 0, SIZE_MAX, point, -INFINITY};
    search->leaf = EB_NONE;
    descend(&walk, 0);
    if (search->leaf != EB_NONE) {
        search->best = walk.height;
    }
    return walk.reads;
}

const eb_extremes LANES_EXTREMES = {scan, search_tree, support};
