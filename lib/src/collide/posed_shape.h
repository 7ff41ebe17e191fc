/* The narrow phase for shapes of any kind, as they stand in the world.
 *
 * There are only two sorts of shape. A box, a sphere, a capsule or a hull is convex (convex.h). A
 * mesh or a set's points is a tree of convex parts. So each test has three cases at most, and a
 * motion only adds a segment to one support map. Two boxes have a quicker test (posed_box.h). */
#ifndef EB_COLLIDE_POSED_SHAPE_H
#define EB_COLLIDE_POSED_SHAPE_H

#include "collide/convex_cast.h"
#include "collide/posed_box.h"

typedef struct eb_posed_shape {
    eb_convex core; /* for a tree, the hull of its parts, whose box has no axes */
    bool is_tree;
    double radius; /* of the ball that grows the core, or each part */
    double slack;
} eb_posed_shape;

void eb_posed_shape_place(eb_posed_shape *shape, const eb_local_shape *local,
                          const eb_transform *pose);

/* A sphere, or with no radius a point. */
void eb_posed_shape_of_ball(eb_posed_shape *shape, const double *center, double radius);

/* Whether the shapes touch, or touch anywhere while a goes along way, which may be NULL. */
bool eb_posed_shapes_touch(const eb_narrow_phase *phase, const eb_posed_shape *a,
                           const eb_posed_shape *b, const double *way);

/* The distance between a convex shape and any other, which is 0 if they overlap. If it is beyond
 * bound, the result may be any that is beyond bound too. */
double eb_posed_shapes_distance(const eb_narrow_phase *phase, const eb_posed_shape *convex,
                                const eb_posed_shape *shape, double bound);

/* Whether the shape has a point p with n.p + d >= 0, for a plane (n, d) with a unit normal. */
bool eb_posed_shape_reaches(const eb_narrow_phase *phase, const eb_posed_shape *shape,
                            const double *plane);

/* A convex shape on its way along a unit direction. */
typedef struct eb_cast {
    eb_posed_shape mover;
    double direction[3];
    bool wants_contact;
} eb_cast;

/* Whether the cast meets the shape within reach. The distance may be beyond reach by the tolerance,
 * and does not depend on reach. */
bool eb_posed_shape_cast(const eb_narrow_phase *phase, const eb_cast *cast,
                         const eb_posed_shape *shape, double reach, eb_impact *impact);

#endif
