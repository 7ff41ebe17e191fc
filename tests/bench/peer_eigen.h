/* The box of the principal components, refitted from scratch with Eigen. */
#ifndef BENCH_PEER_EIGEN_H
#define BENCH_PEER_EIGEN_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct eigen_peer eigen_peer;

/* Copies the points into Eigen's best layout, and allocates its work space. Neither is timed. */
eigen_peer *eigen_peer_create(const double *points, size_t count);
void eigen_peer_destroy(eigen_peer *peer);

/* Both return the volume. The first is written as Eigen's manual would have it; the second is the
 * quickest form that we found, with lazy products in place of the general matrix product. */
double eigen_peer_refit_plain(eigen_peer *peer);
double eigen_peer_refit_tuned(eigen_peer *peer);

/* The mean and the covariance of rows of three, in plain doubles and two passes. */
void eigen_peer_covariance(const double *points, size_t count, double *mean, double *covariance);

#ifdef __cplusplus
}
#endif

#endif
