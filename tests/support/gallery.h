/* Shapes that people have, and on which geometry tends to be slow or wrong: flat faces, straight
 * lines, symmetry, round outlines and equal points. */
#ifndef TESTS_GALLERY_H
#define TESTS_GALLERY_H

#include <stdbool.h>

#include "support/random.h"

typedef enum gallery_shape {
    GALLERY_PLANE,          /* random points of a 6 by 4 rectangle */
    GALLERY_LINE,           /* even steps */
    GALLERY_BUILDING,       /* random points on the six faces of a 40 by 20 by 10 box */
    GALLERY_NOISY_BUILDING, /* the same with a scanner's noise of 0.01 */
    GALLERY_LATTICE,        /* a cube of side 2 */
    GALLERY_CONE,           /* one ring of radius 1 and, as the first point, its apex */
    GALLERY_CAN,            /* rings of radius 1, over a height of 3 */
    GALLERY_TORUS,          /* of radii 5 and 1 */
    GALLERY_HELIX,          /* a track of 5 turns */
    GALLERY_SPHERE,         /* a Fibonacci spiral of radius 1 */
    GALLERY_DUPLICATES,     /* 100 points, again and again */
    GALLERY_SHAPES
} gallery_shape;

const char *gallery_name(gallery_shape shape);

/* Returns nearly *count points of 3 dimensions, which the caller frees, and sets *count to their
 * number. They are turned at random, and rounded to float32 if that is asked for. */
double *gallery_points(gallery_shape shape, rng *random, bool as_float32, size_t *count);

/* Turns points of 3 dimensions at random. */
void gallery_turn(rng *random, bool as_float32, double *points, size_t count);

#endif
