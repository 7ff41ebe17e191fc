#ifndef BENCH_PEER_CGAL_H
#define BENCH_PEER_CGAL_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The volume of CGAL's oriented_bounding_box of rows of three, as it comes: on the convex hull, and
 * with the seed 1. */
double cgal_peer_volume(const double *points, size_t count);

#ifdef __cplusplus
}
#endif

#endif
