/* The walks through a collider's tree that are kernels as a whole: along a ray, and to a support
 * point. The build compiles this once for each instruction set. */
#include "math/box_math.h"
#include "simd/layout.h"
#include "simd/part_layout.h"

static inline double height_along(const double *axis, const double *point) {
    return axis[0] * point[0] + axis[1] * point[1] + axis[2] * point[2];
}

/* Rays */

/* For each axis, the side of an AABB that the ray enters by and the one that it leaves by, as
 * offsets into an eb_bvh_lanes. The origin is shifted for each, which grows the AABB by the slack.
 */
typedef struct ray_slabs {
    size_t near[3];
    size_t far[3];
    double near_origin[3];
    double far_origin[3];
    double inverse[3];
} ray_slabs;

EB_INLINE ray_slabs slabs_of(const double *origin, const double *inverse, double slack) {
    ray_slabs slabs;
    for (size_t i = 0; i < 3; i++) {
        size_t backward = inverse[i] < 0;
        double shift = copysign(slack, inverse[i]);
        slabs.near[i] = EB_BVH_WIDTH * (i + 3 * backward);
        slabs.far[i] = EB_BVH_WIDTH * (i + 3 - 3 * backward);
        slabs.near_origin[i] = origin[i] + shift;
        slabs.far_origin[i] = origin[i] - shift;
        slabs.inverse[i] = inverse[i];
    }
    return slabs;
}

EB_INLINE unsigned ray_aabbs(const eb_ray_walk *walk, const ray_slabs *slabs,
                             const eb_bvh_lanes *aabbs, double *keys) {
    unsigned missed = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        const double *sides = (const double *)aabbs + part;
        lanes near[3];
        lanes far[3];
        for (size_t i = 0; i < 3; i++) {
            near[i] =
                (lanes_load(sides + slabs->near[i]) - slabs->near_origin[i]) * slabs->inverse[i];
            far[i] = (lanes_load(sides + slabs->far[i]) - slabs->far_origin[i]) * slabs->inverse[i];
        }
        lanes enter = lanes_max(lanes_max(near[0], near[1]), lanes_max(near[2], lanes_all(0)));
        lanes leave =
            lanes_min(lanes_min(far[0], far[1]), lanes_min(far[2], lanes_all(walk->bound)));
        lanes_store(keys + part, enter);
        missed |= lanes_above(enter, leave) << part;
    }
    return ~missed;
}

static __attribute__((noinline)) unsigned
ray_turned_boxes(const eb_ray_walk *walk, const eb_turned_node *turned, double *keys) {
    double origin[3];
    double inverse[3];
    for (size_t k = 0; k < 3; k++) {
        origin[k] = height_along(turned->axes + 3 * k, walk->origin);
        inverse[k] = eb_finite_inverse(height_along(turned->axes + 3 * k, walk->direction));
    }
    const ray_slabs slabs = slabs_of(origin, inverse, walk->slack);
    *walk->tests -= EB_COST_OF_NODE;
    return ray_aabbs(walk, &slabs, &turned->node.aabbs, keys);
}

/* Triangles as the ray sees them. Each weight is twice the area between the ray and the edge
 * opposite one corner. */
typedef struct sheared {
    lanes depths[3]; /* of the corners, along the last axis */
    lanes weights[3];
    lanes largest; /* of the corners' other coordinates */
} sheared;

/* With less area than this, over the square of its largest coordinate, a sheared triangle is a
 * sliver or is seen edge on. Rounding would move a crossing on it by more than the tolerance. */
static const double LEAST_AREA = 1e-4;

EB_INLINE void shear(const eb_ray_walk *walk, const eb_triangle_leaf *leaf, size_t part,
                     sheared *out) {
    const unsigned *axes = walk->axes;
    lanes x[3];
    lanes y[3];
    for (size_t k = 0; k < 3; k++) {
        const double(*corner)[EB_BVH_WIDTH] = leaf->corners[k];
        lanes z = lanes_load(corner[axes[2]] + part) - walk->origin[axes[2]];
        x[k] = (lanes_load(corner[axes[0]] + part) - walk->origin[axes[0]]) - z * walk->shear[0];
        y[k] = (lanes_load(corner[axes[1]] + part) - walk->origin[axes[1]]) - z * walk->shear[1];
        out->depths[k] = z;
    }
    out->weights[0] = x[1] * y[2] - y[1] * x[2];
    out->weights[1] = x[2] * y[0] - y[2] * x[0];
    out->weights[2] = x[0] * y[1] - y[0] * x[1];
    out->largest = lanes_max(eb_largest3(x), eb_largest3(y));
}

/* Finds where the ray crosses the triangles that it passes inside of, and drops the crossings that
 * are surely beyond its ends. */
EB_INLINE void cross(const eb_ray_walk *walk, const sheared *seen, unsigned inside, size_t part,
                     eb_ray_crossings *out) {
    const lanes *weights = seen->weights;
    lanes area = weights[0] + weights[1] + weights[2];
    lanes first = seen->depths[1] - seen->depths[0];
    lanes second = seen->depths[2] - seen->depths[0];
    lanes inverse = 1 / area;
    lanes distance = (seen->depths[0] + (weights[1] * first + weights[2] * second) * inverse) *
                     walk->inverse[walk->axes[2]];
    /* Moving the triangle by the slack moves the crossing by less than this. */
    lanes doubt = (32 * walk->slack) * seen->largest * lanes_abs(inverse) *
                  (seen->largest + lanes_max(lanes_abs(first), lanes_abs(second)));
    unsigned sound =
        inside & lanes_above(lanes_abs(area), LEAST_AREA * seen->largest * seen->largest) << part;
    unsigned beyond = lanes_above(lanes_max(-distance, distance - walk->bound), doubt) << part;
    lanes_store(out->distances + part, distance);
    out->met &= ~(sound & beyond);
    out->sure |= sound & lanes_above(distance, doubt) << part;
}

/* The ray misses a triangle if it passes to the left of one edge and to the right of another. The
 * slack moves a weight by up to its product with the edge's length. */
EB_INLINE void ray_triangles(eb_ray_walk *walk, const eb_triangle_leaf *leaf, double key) {
    enum { PARTS = EB_BVH_WIDTH / LANES };
    sheared seen[PARTS];
    unsigned missed = 0;
    unsigned outside = 0;
    for (size_t k = 0; k < PARTS; k++) {
        shear(walk, leaf, k * LANES, &seen[k]);
        const lanes *weights = seen[k].weights;
        lanes by = lanes_min(lanes_greatest_of(weights[0], weights[1], weights[2]),
                             -lanes_least_of(weights[0], weights[1], weights[2]));
        missed |= lanes_above(by, seen[k].largest * (4 * walk->slack)) << k * LANES;
        outside |= lanes_above(by, lanes_all(0)) << k * LANES;
    }
    *walk->tests -= EB_COST_OF_GROUP;
    eb_ray_crossings crossings;
    crossings.met = ~missed & eb_first_lanes(leaf->count);
    if (crossings.met == 0) {
        return;
    }
    crossings.sure = 0;
    for (size_t k = 0; k < PARTS; k++) {
        cross(walk, &seen[k], ~outside, k * LANES, &crossings);
    }
    crossings.leaf = leaf;
    crossings.key = key;
    walk->take(walk, &crossings);
}

typedef struct waiting_subtree {
    eb_subtree subtree;
    double key;
} waiting_subtree;

/* Pushes the children whose bits are set, the nearest last, and returns the new top. */
EB_INLINE waiting_subtree *push_sorted(waiting_subtree *top, const eb_part_node *node,
                                       const double *keys, unsigned bits) {
    const waiting_subtree *first = top;
    /* There are at least two, and seldom more. Those are put in order without a branch. */
    unsigned one = (unsigned)__builtin_ctz(bits);
    bits &= bits - 1;
    unsigned other = (unsigned)__builtin_ctz(bits);
    size_t is_nearer = keys[one] < keys[other];
    eb_subtree_prefetch(node->child[one]);
    eb_subtree_prefetch(node->child[other]);
    top[is_nearer] = (waiting_subtree){node->child[one], keys[one]};
    top[1 - is_nearer] = (waiting_subtree){node->child[other], keys[other]};
    top += 2;
    for (bits &= bits - 1; bits != 0; bits &= bits - 1, top++) {
        unsigned lane = (unsigned)__builtin_ctz(bits);
        waiting_subtree *place = top;
        eb_subtree_prefetch(node->child[lane]);
        for (; place > first && place[-1].key < keys[lane]; place--) {
            *place = place[-1];
        }
        *place = (waiting_subtree){node->child[lane], keys[lane]};
    }
    return top;
}

static void walk_ray(eb_subtree root, eb_ray_walk *walk) {
    const ray_slabs slabs = slabs_of(walk->origin, walk->inverse, walk->slack);
    waiting_subtree stack[EB_BVH_WIDTH * EB_MESH_MAX_DEPTH];
    waiting_subtree *top = stack;
    *top++ = (waiting_subtree){root, 0};
    while (top > stack && *walk->tests >= 0) {
        waiting_subtree next = *--top;
        unsigned bits = next.key <= walk->bound;
        while (bits != 0 && eb_subtree_tag(next.subtree) != 0) {
            const eb_part_node *node = eb_subtree_address(next.subtree);
            double keys[EB_BVH_WIDTH];
            unsigned tag = eb_subtree_tag(next.subtree);
            bits = tag <= EB_BVH_WIDTH
                       ? ray_aabbs(walk, &slabs, &node->aabbs, keys) & ((1U << tag) - 1)
                       : ray_turned_boxes(walk, (const void *)node, keys) &
                             ((1U << (tag - EB_TURNED_TAG)) - 1);
            --*walk->tests;
            if ((bits & (bits - 1)) != 0) {
                top = push_sorted(top, node, keys, bits);
                next = *--top;
            } else if (bits != 0) {
                next =
                    (waiting_subtree){node->child[__builtin_ctz(bits)], keys[__builtin_ctz(bits)]};
                eb_subtree_prefetch(next.subtree);
            }
        }
        if (bits != 0) {
            ray_triangles(walk, (const void *)next.subtree, next.key);
        }
    }
}

/* Support points, by branch and bound */

EB_INLINE void raise_support(const eb_point_lanes points, eb_support_search *search) {
    double heights[EB_BVH_WIDTH];
    unsigned higher = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        const lanes at[3] = {lanes_load(points[0] + part), lanes_load(points[1] + part),
                             lanes_load(points[2] + part)};
        lanes height = lanes_dot_with(at, search->direction);
        lanes_store(heights + part, height);
        higher |= lanes_above(height, lanes_all(search->height)) << part;
    }
    if (higher != 0) {
        unsigned best = eb_best_place(heights, higher);
        search->height = heights[best];
        for (size_t i = 0; i < 3; i++) {
            search->point[i] = points[i][best];
        }
    }
}

static void support_in_leaf(const void *address, bool has_triangles, eb_support_search *search) {
    const eb_triangle_leaf *triangles = address;
    const eb_point_leaf *points = address;
    size_t groups = has_triangles ? 3 : eb_divide_up(points->count, EB_BVH_WIDTH);
    for (size_t k = 0; k < groups; k++) {
        raise_support(has_triangles ? triangles->corners[k] : points->groups[k].at, search);
    }
}

static void support_in(eb_subtree subtree, bool has_triangles, eb_support_search *search) {
    *search->tests -= EB_COST_OF_NODE;
    if (eb_subtree_children(subtree) == 0) {
        support_in_leaf(subtree, has_triangles, search);
        return;
    }
    const eb_part_node *node = eb_subtree_address(subtree);
    const double *axes = eb_subtree_axes(subtree);
    double direction[3];
    for (size_t k = 0; k < 3; k++) {
        direction[k] =
            axes != NULL ? height_along(axes + 3 * k, search->direction) : search->direction[k];
    }
    double bounds[EB_BVH_WIDTH];
    unsigned left = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        lanes corner[3];
        for (size_t i = 0; i < 3; i++) {
            const double *side = direction[i] > 0 ? node->aabbs.high[i] : node->aabbs.low[i];
            corner[i] = lanes_load(side + part);
        }
        lanes bound = lanes_dot_with(corner, direction);
        lanes_store(bounds + part, bound);
        left |= lanes_above(bound, lanes_all(search->height)) << part;
    }
    for (left &= eb_first_lanes(eb_subtree_children(subtree)); left != 0;) {
        unsigned best = eb_best_place(bounds, left);
        if (bounds[best] <= search->height || *search->tests < 0) {
            return;
        }
        left &= ~(1U << best);
        support_in(node->child[best], has_triangles, search);
    }
}

static void support(const eb_part_tree *tree, eb_support_search *search) {
    support_in(tree->root, tree->has_triangles, search);
}

const eb_part_kernels LANES_PARTS = {LANES_LANE_TESTS, walk_ray, support};
