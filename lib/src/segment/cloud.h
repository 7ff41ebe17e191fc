/* A copy of a set's points in order of id. Planes and objects are found in this copy, so that the
 * set's history cannot change them. A point is known by its index here. */
#ifndef EB_SEGMENT_CLOUD_H
#define EB_SEGMENT_CLOUD_H

#include <eigenbox/set.h>

#include "base/array.h"

/* How many points a task reads in a pass over all of them. */
#define EB_POINTS_PER_TASK 65536

typedef struct eb_cloud {
    size_t dim;
    size_t count;
    eb_id *ids;
    double *points;
    /* For each point, the number of its segment, or EB_NONE. All start as EB_NONE. */
    uint32_t *labels;
    eb_array memory;
} eb_cloud;

/* The caller frees the cloud, also after a failure. */
eb_status eb_cloud_copy(eb_cloud *cloud, const eb_set *set);
void eb_cloud_free(eb_cloud *cloud);

static inline const double *eb_cloud_point(const eb_cloud *cloud, size_t index) {
    return cloud->points + index * cloud->dim;
}

#endif
