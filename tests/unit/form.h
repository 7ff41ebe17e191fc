/* A form is the tests' own record of what a collider holds: a plain list of points, segments or
 * triangles. */
#ifndef TESTS_FORM_H
#define TESTS_FORM_H

#include <eigenbox/eigenbox.h>

#include "support/model.h"
#include "support/random.h"

typedef struct form_cell {
    uint32_t corners[3];
    eb_id part;
} form_cell;

typedef struct form {
    double *vertices;
    size_t vertex_count;
    form_cell *cells;
    size_t cell_count;
    size_t cell_size; /* the corners of each */
    bool is_solid;    /* the cells are the surface of a convex solid, which may be flat */
    eb_collider *collider;
} form;

/* Each takes over the caller's reference to the collider, and requires the collider's box to fit.
 * The mesh's faces must be flat and convex. A hull's faces come from Qhull. */
form form_of_mesh(const eb_mesh *mesh, eb_collider *collider);
form form_of_hull(const model *set, eb_collider *collider);
form form_of_points(const model *set, eb_collider *collider);

void form_free(form *self);

typedef enum cloud_style {
    CLOUD_LATTICE, /* small whole numbers */
    CLOUD_BRICK,   /* the corners of a box of whole numbers, which may be flat */
    CLOUD_SHEET,   /* whole numbers in z = 0, as a set of 2 dimensions */
    CLOUD_PLAIN,
    CLOUD_ROUND,  /* on a sphere */
    CLOUD_SLIVER, /* squeezed along one or two tilted axes, by up to 17 orders */
    CLOUD_POINT,
    CLOUD_STYLES,
    CLOUD_WHOLE_STYLES = CLOUD_PLAIN
} cloud_style;

/* A random collider, a few units across, whose coordinates are then offset and multiplied by unit.
 */
form form_random(rng *random, eb_collider_kind kind, cloud_style style, double unit,
                 const double *offset);

#endif
