/* The narrow phase for an oriented box (OBB) in the world: against another box by the separating
 * axis test (SAT), and against points, rays and planes. math/box_math.h has the type, and the
 * arithmetic that these tests share with the vector kernels. */
#ifndef EB_COLLIDE_POSED_BOX_H
#define EB_COLLIDE_POSED_BOX_H

#include <string.h>

#include "collide/geometry.h"
#include "math/vector3.h"
#include "simd/bvh_layout.h"

/* Takes a box from a body's frame to the world's. */
static inline void eb_posed_box_place(eb_posed_box *posed, const eb_local_box *local,
                                      const eb_transform *pose) {
    memcpy(posed->center, pose->position, sizeof posed->center);
    memcpy(posed->half_extents, local->half_extents, sizeof posed->half_extents);
    eb_rotation_axes(pose->rotation, posed->axes);
    if (local->frame != NULL) {
        eb_posed_box_compose(posed, local->frame->center, local->frame->axes, local->scale);
    }
    eb_posed_box_finish(posed, eb_largest3(pose->position));
}

static inline eb_aabb eb_posed_box_aabb(const eb_posed_box *posed) {
    eb_aabb aabb;
    eb_posed_box_min_max(posed, aabb.low, aabb.high);
    return aabb;
}

void eb_posed_box_from_obb(eb_posed_box *posed, const eb_obb *box);

bool eb_posed_boxes_touch(const eb_posed_box *a, const eb_posed_box *b);

/* Whether the boxes touched at any time while b came to where it is. motion is relative to a. */
bool eb_posed_boxes_touch_swept(const eb_posed_box *a, const eb_posed_box *b, const double *motion);

/* The least distance from the box to the segment from end - motion to end. */
double eb_posed_box_distance_swept(const eb_posed_box *posed, const double *end,
                                   const double *motion);

/* The distance to the box along a ray of unit direction that ends at reach: 0 from inside, and
 * infinite for a miss. */
double eb_posed_box_ray(const eb_posed_box *posed, const double *origin, const double *direction,
                        double reach);

/* Writes the outward normal of the face by which a ray has entered the box at this point. */
void eb_posed_box_entry_normal(const eb_posed_box *posed, const double *point,
                               const double *direction, double *normal);

/* Whether the box has a point p with n.p + d >= 0, for a plane (n, d) with a unit normal. */
bool eb_posed_box_reaches(const eb_posed_box *posed, const double *plane);

#endif
