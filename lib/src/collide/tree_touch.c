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
    bool moves = length > pair->slack / 16;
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
    double half_extents[3];
    double size; /* in the world */
} branch;

static branch branch_of(touch_walk *side, eb_subtree subtree, const eb_aabb *aabb) {
    branch made = {.side = side, .subtree = subtree};
    for (size_t i = 0; i < 3; i++) {
        made.half_extents[i] = (aabb->high[i] - aabb->low[i]) / 2;
        made.center[i] = aabb->low[i] + made.half_extents[i];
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

static bool branches_touch(const branch *a, const branch *b) {
    const branch *large = a->size >= b->size ? a : b;
    const branch *small = a->size >= b->size ? b : a;
    touch_walk *self = large->side;
    eb_part_walk *walk = &self->walk;
    double center[3];
    double half_extents[3];
    eb_point_out_of(&self->other_frame, small->center, center);
    eb_scale3(self->other_frame.scale, small->half_extents, half_extents);
    eb_part_probe_place(&self->other_probe, center, half_extents, walk->pair.slack);
    if (eb_subtree_children(large->subtree) == 0) {
        self->rest = small->subtree;
        walk->take = take_across;
        eb_part_walk_leaf(walk, &self->other_probe, large->subtree, 0);
        return has_touched(self);
    }
    const eb_part_node *node = eb_subtree_address(large->subtree);
    double keys[EB_BVH_WIDTH];
    unsigned bits = eb_part_walk_test_node(walk, &self->other_probe, large->subtree, keys);
    for (unsigned lane = 0; eb_part_walk_next(walk, keys, &bits, &lane);) {
        const eb_aabb aabb = eb_lane_aabb(&node->aabbs, lane);
        const branch child = branch_of(self, node->child[lane], &aabb);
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
        roots[k] = branch_of(self, self->walk.tree->root, &self->walk.tree->aabb);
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
