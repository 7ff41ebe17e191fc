#include "collide/part_walk.h"

#include <string.h>

void eb_part_walk_begin(eb_part_walk *walk, const eb_convex_pair *pair, const double *direction) {
    walk->tree = &pair->b->collider->tree;
    walk->frame = pair->b->frame;
    walk->frame.scale = eb_usable_scale(pair->b->collider, pair->b->frame.scale, pair->slack);
    double factor = 1 / walk->frame.scale;
    walk->pair = (eb_convex_pair){pair->phase,
                                  &walk->core,
                                  &walk->part,
                                  factor * pair->radius,
                                  factor * pair->b_radius,
                                  factor * pair->slack + EB_LEAST_SLACK};
    walk->moves = direction != NULL;
    if (walk->moves) {
        eb_to_frame(walk->frame.axes, direction, walk->direction);
    }
}

/* direction is that of the walk in the frame that the axes are given in. */
static void turn_probe(eb_part_probe *probe, const eb_part_walk *walk, const double *axes,
                       const double *direction) {
    memcpy(probe->axes, axes, sizeof probe->axes);
    probe->is_plain = false;
    if (!walk->moves) {
        return;
    }
    probe->radius = walk->pair.radius;
    eb_copy3(direction, probe->direction[0]);
    eb_to_frame(axes, direction, probe->direction[1]);
    for (size_t frame = 0; frame < 2; frame++) {
        for (size_t i = 0; i < 3; i++) {
            probe->inverse[frame][i] = eb_finite_inverse(probe->direction[frame][i]);
        }
    }
}

void eb_part_probe_turn(eb_part_probe *probe, const eb_part_walk *walk, const double *axes) {
    turn_probe(probe, walk, axes, walk->direction);
}

void eb_part_probe_into(const double *axes, const eb_part_probe *probe, const eb_part_walk *walk,
                        eb_part_probe *turned) {
    double own_axes[9];
    double center[3];
    double direction[3] = {0};
    for (size_t k = 0; k < 3; k++) {
        eb_to_frame(axes, probe->axes + 3 * k, own_axes + 3 * k);
    }
    eb_to_frame(axes, probe->center, center);
    if (walk->moves) {
        eb_to_frame(axes, walk->direction, direction);
    }
    turn_probe(turned, walk, own_axes, direction);
    eb_part_probe_place(turned, center, probe->half_extents, 0);
    *walk->pair.phase->tests -= EB_COST_OF_NODE;
}

void eb_part_walk_leaf(eb_part_walk *walk, const eb_part_probe *probe, eb_subtree leaf,
                       double key) {
    const eb_narrow_phase *phase = walk->pair.phase;
    const eb_lane_tests *tests = phase->kernels->tests[walk->moves][probe->is_plain];
    double keys[EB_BVH_WIDTH];
    unsigned lane = 0;
    if (walk->tree->has_triangles) {
        const eb_triangle_leaf *triangles = (const void *)leaf;
        unsigned bits = tests->triangles(probe, triangles, walk->bound, keys);
        *phase->tests -= 2 * EB_COST_OF_GROUP;
        for (bits &= eb_first_lanes(triangles->count);
             eb_part_walk_next(walk, keys, &bits, &lane);) {
            eb_convex_of_triangle(&walk->part, triangles, lane);
            walk->take(walk, triangles->faces[lane], eb_max(keys[lane], key));
        }
        return;
    }
    const eb_point_leaf *points = (const void *)leaf;
    for (size_t first = 0; first < points->count; first += EB_BVH_WIDTH) {
        const eb_point_group *group = &points->groups[first / EB_BVH_WIDTH];
        unsigned bits = tests->points(probe, group, walk->bound, keys);
        *phase->tests -= EB_COST_OF_GROUP;
        for (bits &= eb_first_lanes(points->count - first);
             eb_part_walk_next(walk, keys, &bits, &lane);) {
            for (size_t i = 0; i < 3; i++) {
                walk->part.corners[0][i] = group->at[i][lane];
            }
            eb_convex_finish(&walk->part, EB_CONVEX_POINT);
            walk->take(walk, group->ids[lane], eb_max(keys[lane], key));
        }
    }
}

static void walk_subtree(eb_part_walk *walk, eb_subtree subtree, double key) {
    if (eb_subtree_children(subtree) == 0) {
        eb_part_walk_leaf(walk, &walk->probe, subtree, key);
        return;
    }
    const eb_part_node *node = eb_subtree_address(subtree);
    double keys[EB_BVH_WIDTH];
    unsigned bits = eb_part_walk_test_node(walk, &walk->probe, subtree, keys);
    for (unsigned lane = 0; eb_part_walk_next(walk, keys, &bits, &lane);) {
        walk_subtree(walk, eb_part_child(node, lane), eb_max(keys[lane], key));
    }
}

/* Whether the probe's AABB has at most twice the probe's volume, when both are grown by a radius.
 */
static bool is_plain(const eb_part_probe *probe, double radius) {
    double own = 1;
    double aligned = 1;
    for (size_t i = 0; i < 3; i++) {
        own *= probe->half_extents[i] + radius;
        aligned *= probe->reach[i] + radius;
    }
    return aligned <= 2 * own;
}

void eb_part_walk_run(eb_part_walk *walk, const eb_similarity *frame, const eb_convex *core,
                      eb_subtree subtree) {
    eb_obb box;
    eb_convex_into(frame, core, &walk->core);
    eb_convex_bounds(&walk->core, &box);
    eb_part_probe_turn(&walk->probe, walk, box.axes);
    eb_part_probe_place(&walk->probe, box.center, box.half_extents, walk->pair.slack);
    walk->probe.is_plain = is_plain(&walk->probe, walk->pair.radius);
    *walk->pair.phase->tests -= EB_COST_OF_GROUP;
    walk_subtree(walk, subtree, 0);
}
