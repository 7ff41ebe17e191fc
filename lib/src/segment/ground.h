/* Finds the ground of a scan, and leaves it out. */
#ifndef EB_SEGMENT_GROUND_H
#define EB_SEGMENT_GROUND_H

#include <eigenbox/segment.h>

#include "segment/cloud.h"

typedef struct eb_ground {
    bool exists;
    eb_plane_equation plane;
    size_t count; /* of the points that were left out */
} eb_ground;

/* Leaves in a cloud of 3 dimensions only the points that are more than the tolerance above its
 * ground, or all of them if it has none. up is of any length but zero. */
eb_status eb_remove_ground(eb_cloud *cloud, double tolerance, const double *up, eb_ground *ground);

#endif
