/* A figure is a body's true shape where it stands: all within a radius of a form's cells. Distances
 * between figures are found by brute force over pairs of cells, so they share no method with the
 * library. */
#ifndef TESTS_FIGURE_H
#define TESTS_FIGURE_H

#include "unit/form.h"
#include "unit/simplex.h"

/* Any shapes that are this close may touch, since products of such lengths underflow. */
#define LEAST_TOLERANCE 1e-59L

typedef struct figure {
    vec origin; /* the form's point p stands at origin + p.x * columns[0] + ... */
    vec columns[3];
    real radius;
    exact_box box; /* around it */
    const form *cells;
    bool is_box;
    eb_id only_part; /* leaves out the cells of all other parts, unless it is EB_NO_ID */
} figure;

/* A body's shared shape is the box or the form that is not NULL. */
figure figure_placed(const eb_body *body, const eb_obb *box, const form *cells,
                     const exact_pose *at);
figure figure_ball(vec centre, double radius);
/* The shape of a sphere, box, ray or cast query, at its start. The last is a point for a ray. */
figure figure_of_query(const eb_query *query);
figure figure_moved(figure moved, vec by);

vec figure_vertex(const figure *self, size_t vertex);

/* The diagonal of its box. */
real figure_size(const figure *self);

/* How far apart two figures may be, and yet count as touching. */
real figure_tolerance(const figure *a, const figure *b);

/* The most that direction.p is for any of its points. */
real figure_top(const figure *self, vec direction);

/* The least distance between the two as b goes along motion. It is not above 0 if they touch, and
 * is infinite if it is beyond limit. For figures that are apart and still, witness gets the closest
 * points of their cells; it may be NULL. */
real figure_gap(const figure *a, const figure *b, vec motion, real limit, closest *witness);

#endif
