/* What an eb_collider holds: a tree of parts (simd/part_layout.h), and a box around them. The parts
 * of a hull are its vertices, or else all points of its set. */
#ifndef EB_COLLIDE_COLLIDER_H
#define EB_COLLIDE_COLLIDER_H

#include <eigenbox/collider.h>

#include "base/array.h"
#include "simd/part_layout.h"

struct eb_collider {
    eb_part_tree tree;
    double largest; /* of its coordinates, in size */
    eb_obb box;
    eb_collider_kind kind;
    atomic_size_t references;
    /* A mesh's tree is all in here. A tree of points counts the references to each of its nodes
     * instead, so that several colliders can share them (point_tree.h). */
    eb_array memory;
};

/* Makes a collider with one reference, which takes over the tree if it succeeds. Its box is the
 * tree's AABB. NULL if memory runs out. */
eb_collider *eb_collider_create(eb_collider_kind kind, const eb_part_tree *tree);

/* Whether a box along the principal axes promises to be much tighter than the AABB. If so, this
 * writes those axes as rows of the moments' dimension, which is 2 or 3. */
bool eb_collider_wants_turning(const eb_moments *moments, double *axes);

/* Gives the collider this box around it, if that is the smaller one. */
void eb_collider_offer_box(eb_collider *collider, const eb_obb *box);

#endif
