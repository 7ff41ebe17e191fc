/* Turns a region into the formula that decides which points are its members. Everything here takes
 * a region that has no flaw, and is not of the nearest. */
#ifndef EB_REGION_MEMBERSHIP_H
#define EB_REGION_MEMBERSHIP_H

#include "simd/regions.h"

/* Prepares a region of up to EB_LOW_DIM dimensions for the kernels. */
void eb_membership_prepare(eb_membership *membership, const eb_region *region, size_t dim);

/* The same formulas, for one point of any dimension at a time. It borrows the region. */
typedef struct eb_row_test {
    const eb_region *region;
    size_t dim;
    double square;                       /* of a sphere, as in eb_membership */
    double boosts[EB_MAX_REGION_PLANES]; /* 1 or EB_BOOST, for the sphere or for each plane */
} eb_row_test;

/* The region must not be a box. */
void eb_row_test_prepare(eb_row_test *test, const eb_region *region, size_t dim);
bool eb_row_test_passes(const eb_row_test *test, const double *point);

#endif
