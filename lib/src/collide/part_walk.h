/* A walk through a collider's tree, for the parts that a convex shape may meet. It works in the
 * tree's own frame, goes best first among siblings, and passes over all whose key (eb_lane_test) is
 * beyond its bound. */
#ifndef EB_COLLIDE_PART_WALK_H
#define EB_COLLIDE_PART_WALK_H

#include "collide/convex.h"

typedef struct eb_part_walk eb_part_walk;

/* Receives a part as the pair's b, with its face or id. It may lower the bound, and ends the walk
 * with -INFINITY. It casts the walk to a struct that has the walk first. */
typedef void eb_part_taker(eb_part_walk *walk, eb_id name, double key);

struct eb_part_walk {
    eb_convex_pair pair; /* of core and part */
    eb_convex core;
    eb_convex part;
    const eb_part_tree *tree;
    eb_similarity frame; /* from the tree's to the world's */
    bool moves;
    double direction[3]; /* of the core, if it moves: a unit vector */
    eb_part_probe probe;
    double bound;
    eb_part_taker *take;
};

/* A tree's frame divides by its scale, which may be as small as a double can be. But a tree that is
 * far smaller than the slack is as good as a point, so its scale can be raised that far. */
static inline double eb_usable_scale(const eb_collider *collider, double scale, double slack) {
    double least_size = 0x1p-12 * slack;
    double largest = eb_max(collider->largest, 1e-30);
    return scale * largest >= least_size ? scale : least_size / largest;
}

/* A cast may stop short of a part by its tolerance, and the part's key is then nearer to the truth.
 * Since that key is at least those of the subtrees around the part, no bound ever hides a part
 * whose distance is within it. So a first hit does not depend on the bound that it started from. */
static inline double eb_part_distance(double distance, double key) {
    return distance > 0 ? eb_max(distance, key) : 0;
}

/* Begins a walk through the collider of a pair's b, both given in the world. direction is that of
 * a, or NULL. The caller then sets the bound and the taker. */
void eb_part_walk_begin(eb_part_walk *walk, const eb_convex_pair *pair, const double *direction);

/* Gives a probe these axes, and what follows from them and from the walk's motion. */
void eb_part_probe_turn(eb_part_probe *probe, const eb_part_walk *walk, const double *axes);

/* Puts a probe that has its axes around a box. */
static inline void eb_part_probe_place(eb_part_probe *probe, const double *center,
                                       const double *half_extents, double slack) {
    for (size_t i = 0; i < 3; i++) {
        probe->center[i] = center[i];
        probe->half_extents[i] = half_extents[i] + slack;
        probe->reach[i] = half_extents[0] * fabs(probe->axes[i]) +
                          half_extents[1] * fabs(probe->axes[3 + i]) +
                          half_extents[2] * fabs(probe->axes[6 + i]) + slack;
    }
}

/* Writes a probe as a turned node with these axes sees it. */
void eb_part_probe_into(const double *axes, const eb_part_probe *probe, const eb_part_walk *walk,
                        eb_part_probe *turned);

/* The child in a node's lane. If all its parts are one point, as equal points are, one leaf of them
 * stands for the rest. */
static inline eb_subtree eb_part_child(const eb_part_node *node, unsigned lane) {
    const eb_bvh_lanes *aabbs = &node->aabbs;
    eb_subtree child = node->child[lane];
    bool is_point = aabbs->low[0][lane] == aabbs->high[0][lane] &&
                    aabbs->low[1][lane] == aabbs->high[1][lane] &&
                    aabbs->low[2][lane] == aabbs->high[2][lane];
    while (is_point && eb_subtree_tag(child) != 0) {
        child = ((const eb_part_node *)eb_subtree_address(child))->child[0];
    }
    return child;
}

/* Walks a subtree for the core, which is given in a frame from which the tree's is seen. */
void eb_part_walk_run(eb_part_walk *walk, const eb_similarity *frame, const eb_convex *core,
                      eb_subtree subtree);

/* The steps of a walk, for those who walk two trees at once. The first tests a node's children. The
 * second gives the walk's taker each part of a leaf that the probe may meet. */
static inline unsigned eb_part_walk_test_node(const eb_part_walk *walk, const eb_part_probe *probe,
                                              eb_subtree node, double *keys) {
    const eb_narrow_phase *phase = walk->pair.phase;
    eb_part_probe turned;
    if (eb_subtree_axes(node) != NULL) {
        eb_part_probe_into(eb_subtree_axes(node), probe, walk, &turned);
        probe = &turned;
    }
    const eb_lane_tests *tests = phase->kernels->tests[walk->moves][probe->is_plain];
    *phase->tests -= EB_COST_OF_NODE;
    const eb_part_node *address = eb_subtree_address(node);
    unsigned bits = tests->aabbs(probe, &address->aabbs, walk->bound, keys) &
                    eb_first_lanes(eb_subtree_children(node));
    for (unsigned left = bits; left != 0; left &= left - 1) {
        eb_subtree_prefetch(address->child[__builtin_ctz(left)]);
    }
    return bits;
}

void eb_part_walk_leaf(eb_part_walk *walk, const eb_part_probe *probe, eb_subtree leaf, double key);

/* Takes the lane with the least key off the bits. Returns false if the walk has no use for it. */
static inline bool eb_part_walk_next(const eb_part_walk *walk, const double *keys, unsigned *bits,
                                     unsigned *lane) {
    if (*bits == 0) {
        return false;
    }
    unsigned best = eb_least_lane(keys, *bits);
    *bits &= ~(1U << best);
    *lane = best;
    return keys[best] <= walk->bound && *walk->pair.phase->tests >= 0;
}

static inline void eb_convex_of_triangle(eb_convex *part, const eb_triangle_leaf *leaf,
                                         unsigned lane) {
    for (size_t k = 0; k < 3; k++) {
        for (size_t i = 0; i < 3; i++) {
            part->corners[k][i] = leaf->corners[k][i][lane];
        }
    }
    eb_convex_finish(part, EB_CONVEX_TRIANGLE);
}

#endif
