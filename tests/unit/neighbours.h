/* What the tests of nearest points and of normals share: sets with a history, awkward shapes, and
 * the nearest by brute force. */
#ifndef TESTS_NEIGHBOURS_H
#define TESTS_NEIGHBOURS_H

#include <eigenbox/set.h>

#include "support/gallery.h"

typedef struct neighbour {
    double square; /* of its distance */
    size_t index;
} neighbour;

/* Sorts all count points by their distance from target and then by index. The caller frees them. */
neighbour *neighbours_by_brute_force(const double *points, size_t count, size_t dim,
                                     const double *target);

/* Ids ascend with the points' indices, and leave gaps. */
static inline eb_id neighbour_id(size_t index) {
    return 3 * index + 1;
}

/* A set of the points with those ids. Without random they are put in one go. With it they come in
 * any order, some by way of another place, among others that are removed again. */
eb_set *neighbours_set(const double *points, size_t count, size_t dim, rng *random);

/* The shapes of the gallery, and then those that are hard on a search for neighbours. */
enum {
    SHAPE_EQUAL = GALLERY_SHAPES,
    SHAPE_CLUMP,    /* half of the points are equal, amid the others */
    SHAPE_INTEGERS, /* exact ties, between equal points and between others */
    SHAPE_TWO_CLUSTERS,
    SHAPE_STRAYS,
    SHAPE_LIDAR,    /* rings on the ground, ever further apart */
    SHAPE_SURVEYED, /* a small hill at coordinates of 5e6 */
    SHAPE_HUGE,     /* out to the largest coordinate */
    NEIGHBOUR_SHAPES
};

/* As gallery_points. */
double *neighbours_shape(int shape, rng *random, size_t *count);

#endif
