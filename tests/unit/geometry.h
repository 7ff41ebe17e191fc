/* The tests' own geometry of boxes: slow, plain and in long double, to check the library
 * against. */
#ifndef TESTS_GEOMETRY_H
#define TESTS_GEOMETRY_H

#include <eigenbox/eigenbox.h>

typedef long double real;

typedef struct exact_pose {
    real position[3];
    real rotation[4]; /* a unit */
} exact_pose;

typedef struct exact_box {
    real center[3];
    real axes[3][3];
    real half[3];
    real position[3];
    real radius;  /* of the sphere about the position that holds the box */
    real largest; /* the largest coordinate of a corner or of the position */
} exact_box;

exact_pose exact_pose_of(const double *position, const double *rotation);
exact_pose exact_pose_between(const exact_pose *from, const exact_pose *to, real part);

/* shape is NULL for a plain box. */
exact_box box_placed(const eb_body *body, const eb_obb *shape, const exact_pose *at);

/* The widest gap along any separating axis, which is not above 0 if the boxes meet. b is swept
 * along motion, unless that is NULL. */
real box_gap(const exact_box *a, const exact_box *b, const real *motion);

real box_distance(const exact_box *box, const real *point);

/* The distance at which a ray enters the box with `grown` added to each half extent, or
 * infinity. */
real box_ray(const exact_box *box, const eb_ray_query *ray, real grown);

/* How far the box is from reaching the plane. */
real box_plane_gap(const exact_box *box, const double *plane);

#endif
