/* Support points of a set: for some directions, the point that lies furthest along each. They are
 * vertices of its hull, found through its tree without building the hull. */
#ifndef EB_BOX_SUPPORT_H
#define EB_BOX_SUPPORT_H

#include "points/set.h"

/* A probe is one query to the tree for a support point. It is kept with its answer, which is that
 * no other point is as high along the direction. */
typedef struct eb_support_probe {
    double direction[3];
    double height;
    eb_point3 point; /* NaN if no point was above the height that the query asked for */
} eb_support_probe;

typedef struct eb_supports {
    eb_tree *tree;
    double middle[3];     /* of the set's AABB; heights are measured from here */
    double slack;         /* a difference in height this small is lost in rounding */
    eb_point_list points; /* the support points so far, each once, as offsets from middle */
    eb_array probes;
    size_t probe_count;
    bool has_failed; /* memory has run out */
} eb_supports;

/* The set has 2 or 3 dimensions, and its tree has nodes. In either case, directions are unit
 * vectors with 3 entries. */
eb_supports eb_supports_begin(eb_set *set);
void eb_supports_free(eb_supports *supports);

/* Finds the support point along a direction. If it is above min_height, adds it to the points,
 * writes it as an offset from the middle, and returns true. */
bool eb_supports_probe(eb_supports *supports, const double *direction, double min_height,
                       eb_point3 *point);

/* Takes the box around the points so far along three axes, and adds the support points that stick
 * out of it. Returns the volume of the whole set's box along those axes. */
double eb_supports_add_extremes(eb_supports *supports, const double *rows);

/* Whether the set would still answer every probe as it did, after the logged changes. */
bool eb_supports_still_hold(const eb_supports *supports, eb_set *set, const eb_change_log *changes);

#endif
