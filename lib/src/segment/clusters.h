/* Euclidean clustering: the connected components of the graph that links two points if they are at
 * most a gap apart. */
#ifndef EB_SEGMENT_CLUSTERS_H
#define EB_SEGMENT_CLUSTERS_H

#include "points/tree.h"

/* Sets labels[slot], for the slot of each item, to a number below count that exactly the items of
 * one component share. The items are reordered.
 *
 * The distance is sqrt(dx * dx + dy * dy + dz * dz), with each step rounded to a double, but
 * without underflow. */
eb_status eb_label_clusters(eb_item *items, size_t count, double gap, uint32_t *labels);

#endif
