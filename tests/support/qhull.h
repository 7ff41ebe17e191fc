/* Qhull's hull of points in 2 or 3 dimensions, and its moments in long double. */
#ifndef TESTS_QHULL_H
#define TESTS_QHULL_H

#include <eigenbox/hull.h>

typedef struct peer_hull {
    size_t vertex_count;
    double weight[2]; /* by eb_over */
    double mean[2][3];
    double covariance[2][9]; /* rows of the dimension */
} peer_hull;

/* Returns false if Qhull finds the points flat. Without moments it does no more than build the
 * hull. */
bool qhull_of(const double *points, size_t count, size_t dim, bool with_moments, peer_hull *hull);

#endif
