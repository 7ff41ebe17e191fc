/* The plain way to the moments of the points in a sphere: one vectorised pass over them all. */
#ifndef BENCH_PEER_SCAN_H
#define BENCH_PEER_SCAN_H

#include <stddef.h>

/* columns has all x, then all y, then all z. Writes the 3 by 3 covariance, and returns the count.
 */
double scan_sphere(const double *columns, size_t count, const double *center, double radius,
                   double *covariance);

#endif
