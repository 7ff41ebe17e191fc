/* The k nearest neighbours of a point among the points of a set. */
#ifndef EB_POINTS_NEAREST_H
#define EB_POINTS_NEAREST_H

#include "points/shortlist.h"

/* Writes the slots of the k nearest points and their distances, nearest first and ties by id. These
 * are the distances themselves, since the squares of tiny ones would underflow. k is 1 to the
 * number of points, and the point's coordinates are within EB_MAX_COORDINATE.
 *
 * It allocates nothing and only reads the set. It returns false if it is cancelled. Up to 3
 * dimensions it takes O(log n + k log k), plus a step for each point that ties with the k-th. Above
 * 3 it is a scan. */
bool eb_set_nearest(const eb_set *set, const double *point, size_t k, uint32_t *slots,
                    double *distances);

/* The scale (simd/neighbours.h) for distances from a point to those of a set that is not empty. No
 * square overflows with it. Distances keep their order down to 1e-274, and all the way to zero if
 * every coordinate is below 1e-151. It is the same for all points of the set itself. */
double eb_nearest_scale(const eb_set *set, const double *point);

/* The search behind eb_set_nearest, for a caller that makes many. It leaves list finished, or
 * returns false if it is cancelled. */
bool eb_find_nearest(eb_shortlist *list, const double *point);

#endif
