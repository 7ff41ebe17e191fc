/* The inner step of GJK: the point of a simplex that is nearest to the origin.
 *
 * The usual way is to sum the vertices with their weights. That leaves an error of one rounding of
 * the vertices, which ruins the direction of a point that is very near the origin. Here the point
 * is built from an edge's or a face's own perpendicular, made exact by a second Gram-Schmidt pass.
 * So its direction is sound for any distance above the rounding, and for any sliver. */
#ifndef EB_COLLIDE_SIMPLEX_H
#define EB_COLLIDE_SIMPLEX_H

#include <stdbool.h>
#include <stddef.h>

/* A point of the Minkowski difference a - b, and the points that went into it. */
typedef struct eb_simplex_vertex {
    double at[3];
    double on_a[3];
    double on_b[3];
} eb_simplex_vertex;

/* Only the vertices that the nearest point needs. A triangle's normal faces the origin. */
typedef struct eb_simplex {
    eb_simplex_vertex vertices[4];
    double weights[4]; /* of the nearest point, for all vertices but the first */
    size_t count;
    double nearest[3];
} eb_simplex;

/* Adds a vertex that lies clearly on the origin's side of the nearest point. If the simplex then
 * encloses the origin, its nearest point is zero, and it takes no more vertices. */
void eb_simplex_add(eb_simplex *simplex, const eb_simplex_vertex *vertex);

/* Writes the point of b that belongs to the nearest point. */
void eb_simplex_witness(const eb_simplex *simplex, double *point);

#endif
