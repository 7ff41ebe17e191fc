/* Components in memory that the caller brings, so that a small box needs no allocation. */
#ifndef EB_STATS_COMPONENTS_H
#define EB_STATS_COMPONENTS_H

#include <eigenbox/components.h>

#define EB_COMPONENTS_VALUES(dim) ((size_t)(dim) * (3 + 2 * (size_t)(dim)))

/* values has room for EB_COMPONENTS_VALUES(dim). */
void eb_components_place(eb_components *components, size_t dim, double *values);

#endif
