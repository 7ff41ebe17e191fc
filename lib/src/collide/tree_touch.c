#include "collide/tree_touch.h"

#include "collide/gjk.h"
#include "collide/part_walk.h"

typedef struct touch_walk {
    eb_part_walk walk;
    double way[3]; /* in the tree's frame, if the walk moves */
    /* With two trees: the other one's walk, its frame as seen from this tree, and a probe along its
     * axes. While a leaf of this tree is being visited, rest is the other tree's subtree. */
    struct touch_walk *other;
    eb_similarity other_frame;
    eb_part_probe other_probe;
    eb_subtree rest;
} touch_walk;

static bool has_touched(const touch_walk *self) {
    return self->walk.bound < 0;
}

static void take_if_touching(eb_part_walk *walk, eb_id name, double key) {
    (void)name;
    (void)key;
    if (eb_convex_touch(&walk->pair, walk->moves ? ((touch_walk *)walk)->way : NULL)) {
        walk->bound = -INFINITY;
    }
}

/* a goes along way times sign. A way that is lost in the slack is none. */
static void begin(touch_walk *self, const eb_convex_pair *pair, const double *way, double sign) {
    eb_part_walk *walk = &self->walk;
    double length = way != NULL ? sqrt(eb_dot3(way, way)) : 0;
    double direction[3];
    bool moves = way != NULL && length > pair->slack / 16;
    if (moves) {
        eb_scale3(sign / length, way, direction);
    }
    eb_part_walk_begin(walk, pair, moves ? direction : NULL);
    walk->take = take_if_touching;
    walk->bound = moves ? length / walk->frame.scale : walk->pair.radius * walk->pair.radius;
    if (moves) {
        eb_scale3(walk->bound, walk->direction, self->way);
    }
}

bool eb_tree_touch(const eb_convex_pair *pair, const double *way) {
    touch_walk self;
    begin(&self, pair, way, 1);
    eb_part_walk_run(&self.walk, &self.walk.frame, pair->a, self.walk.tree->root);
    return has_touched(&self);
}

/* Two trees. Of two subtrees, the larger is opened and its children are tested against the other's
 * AABB. Once the larger is a leaf, each of its parts walks the other subtree by itself. So a huge
 * triangle among small ones prunes by its own plane. */

typedef struct branch {
    touch_walk *side;
    eb_subtree subtree;
    double center[3];
    const double *axes; /* of its box, if its parent is turned; otherwise NULL */
    double half_extents[3];
    double size; /* in the world */
} branch;

static branch branch_of(touch_walk *side, eb_subtree subtree, const eb_aabb *aabb,
                        const double *axes) {
    branch made = {.side = side, .subtree = subtree, .axes = axes};
    for (size_t i = 0; i < 3; i++) {
        made.half_extents[i] = (aabb->high[i] - aabb->low[i]) / 2;
        made.center[i] = aabb->low[i] + made.half_extents[i];
    }
    if (axes != NULL) {
        const double middle[3] = {made.center[0], made.center[1], made.center[2]};
        eb_from_frame(axes, middle, made.center);
    }
    made.size = side->walk.frame.scale *
                (made.half_extents[0] + made.half_extents[1] + made.half_extents[2]);
    return made;
}

static void take_across(eb_part_walk *walk, eb_id name, double key) {
    (void)name;
    (void)key;
    touch_walk *self = (touch_walk *)walk;
    touch_walk *other = self->other;
    other->walk.take = take_if_touching;
    eb_part_walk_run(&other->walk, &self->other_frame, &walk->part, self->rest);
    if (has_touched(other)) {
        walk->bound = -INFINITY;
    }
}

/* Returns a probe around a branch of the other tree. That is the walk's own, or else the spare. */
static const eb_part_probe *probe_around(touch_walk *self, const branch *other,
                                         eb_part_probe *spare) {
    eb_part_probe *probe = &self->other_probe;
    if (other->axes != NULL) {
        double axes[9];
        for (size_t k = 0; k < 3; k++) {
            eb_from_frame(self->other_frame.axes, other->axes + 3 * k, axes + 3 * k);
        }
        probe = spare;
        eb_part_probe_turn(probe, &self->walk, axes);
    }
    double center[3];
    double half_extents[3];
    eb_point_out_of(&self->other_frame, other->center, center);
    eb_scale3(self->other_frame.scale, other->half_extents, half_extents);
    eb_part_probe_place(probe, center, half_extents, self->walk.pair.slack);
    return probe;
}

static bool branches_touch(const branch *a, const branch *b) {
    const branch *large = a->size >= b->size ? a : b;
    const branch *small = a->size >= b->size ? b : a;
    touch_walk *self = large->side;
    eb_part_walk *walk = &self->walk;
    eb_part_probe spare;
    const eb_part_probe *probe = probe_around(self, small, &spare);
    if (eb_subtree_children(large->subtree) == 0) {
        self->rest = small->subtree;
        walk->take = take_across;
        eb_part_walk_leaf(walk, probe, large->subtree, 0);
        return has_touched(self);
    }
    const eb_part_node *node = eb_subtree_address(large->subtree);
    double keys[EB_BVH_WIDTH];
    unsigned bits = eb_part_walk_test_node(walk, probe, large->subtree, keys);
    for (unsigned lane = 0; eb_part_walk_next(walk, keys, &bits, &lane);) {
        const eb_aabb aabb = eb_lane_aabb(&node->aabbs, lane);
        const branch child =
            branch_of(self, eb_part_child(node, lane), &aabb, eb_subtree_axes(large->subtree));
        if (branches_touch(&child, small)) {
            return true;
        }
    }
    return false;
}

bool eb_trees_touch(const eb_convex_pair *pair, const double *way) {
    eb_convex_pair swapped = *pair;
    swapped.a = pair->b;
    swapped.b = pair->a;
    touch_walk sides[2];
    begin(&sides[0], pair, way, 1);
    begin(&sides[1], &swapped, way, -1);
    branch roots[2];
    for (size_t k = 0; k < 2; k++) {
        touch_walk *self = &sides[k];
        self->other = &sides[1 - k];
        eb_similarity_into(&self->walk.frame, &self->other->walk.frame, &self->other_frame);
        eb_part_probe_turn(&self->other_probe, &self->walk, self->other_frame.axes);
        roots[k] = branch_of(self, self->walk.tree->root, &self->walk.tree->aabb, NULL);
    }
    return branches_touch(&roots[0], &roots[1]);
}

/* Distances */

typedef struct distance_walk {
    eb_part_walk walk;
    double least; /* so far */
} distance_walk;

static void look_within(eb_part_walk *walk, double distance) {
    double reach = distance + walk->pair.radius;
    walk->bound = reach * reach;
}

static void take_if_nearer(eb_part_walk *walk, eb_id name, double key) {
    (void)name;
    (void)key;
    distance_walk *self = (distance_walk *)walk;
    double distance = eb_convex_distance(&walk->pair, self->least);
    self->least = eb_min(distance, self->least);
    if (distance == 0) {
        walk->bound = -INFINITY;
    } else if (distance + walk->pair.radius < sqrt(walk->bound)) {
        look_within(walk, distance);
    }
}

double eb_tree_distance(const eb_convex_pair *pair, double bound) {
    distance_walk self;
    eb_part_walk *walk = &self.walk;
    eb_part_walk_begin(walk, pair, NULL);
    walk->take = take_if_nearer;
    self.least = INFINITY;
    look_within(walk, bound / walk->frame.scale);
    eb_part_walk_run(walk, &walk->frame, pair->a, walk->tree->root);
    return self.least * walk->frame.scale;
}
