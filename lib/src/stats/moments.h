#ifndef EB_STATS_MOMENTS_H
#define EB_STATS_MOMENTS_H

#include "stats/sums.h"

/* EB_IMPOSSIBLE unless the covariance has no negative eigenvalue, and at most max_rank positive. */
eb_status eb_moments_check_shape(const eb_moments *moments, double max_rank);

#endif
