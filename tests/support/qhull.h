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

/* Writes the triangles of the hull of any points of 3 dimensions, even flat ones, and returns how
 * many: at most 2 * count + 4, or 0 on failure. They close up, and lie within about 1e-9 of the
 * points' spread below the true surface. */
size_t qhull_faces(const double *points, size_t count, uint32_t *faces);

#endif
