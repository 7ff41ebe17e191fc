/* The check that some points could have given moments, for other parts of the library that build
 * moments by hand. */
#ifndef EB_STATS_MOMENTS_H
#define EB_STATS_MOMENTS_H

#include "stats/sums.h"

/* Returns EB_IMPOSSIBLE if the covariance has a negative eigenvalue, or more than max_rank positive
 * ones, beyond what rounding explains. */
eb_status eb_moments_check_covariance(const eb_moments *moments, double max_rank);

#endif
