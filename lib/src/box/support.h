/* Support points of a set: for some directions, the point that lies furthest along each. They are
 * vertices of its hull, found through its tree without building the hull. */
#ifndef EB_BOX_SUPPORT_H
#define EB_BOX_SUPPORT_H

#include "points/set.h"

/* One question to the tree, and its answer: no other point is as high along the direction. */
typedef struct eb_support_probe {
    double direction[3];
    double height;
    eb_point3 point; /* NaN where none was above the height that the question gave */
} eb_support_probe;

typedef struct eb_supports {
    eb_tree *tree;
    double middle[3];     /* of the set's bounds; heights are measured from here */
    double slack;         /* a height that is lost in rounding */
    eb_point_list points; /* those found, each once, less the middle */
    eb_array probes;
    size_t probe_count;
    bool has_failed; /* memory has run out */
} eb_supports;

/* For a set of 2 or 3 dimensions whose tree has nodes. Directions are units, with 3 entries. */
eb_supports eb_supports_begin(eb_set *set);
void eb_supports_free(eb_supports *found);

/* Adds the support point along a direction if it is above floor, and writes it less the middle. */
bool eb_supports_probe(eb_supports *found, const double *direction, double floor, eb_point3 *point);

/* Adds the points that stick out of the box along three rows about those found so far. Returns the
 * volume of the whole set's box. */
double eb_supports_widen(eb_supports *found, const double *rows);

/* Whether the set would answer every probe as it did, after the changes that a watch has noted. */
bool eb_supports_still_hold(const eb_supports *found, eb_set *set, const eb_change_log *changes);

#endif
