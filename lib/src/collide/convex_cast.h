/* Casts one convex shape at another: how far it goes along a direction before they first touch. */
#ifndef EB_COLLIDE_CONVEX_CAST_H
#define EB_COLLIDE_CONVEX_CAST_H

#include <eigenbox/query.h>

#include "collide/convex.h"

typedef struct eb_impact {
    double distance;
    eb_contact contact;
} eb_impact;

/* Casts a along a unit direction, and returns whether it meets b within reach. The distance may be
 * beyond reach by the tolerance. It does not depend on reach. The contact's part is not written. */
bool eb_convex_cast(const eb_convex_pair *pair, const double *direction, double reach,
                    eb_impact *impact);

/* The same, for shapes that are known not to touch until a has gone start. Well before that, a may
 * graze b within the tolerance. Such an impact is passed over. */
bool eb_convex_cast_after(const eb_convex_pair *pair, const double *direction, double start,
                          double reach, eb_impact *impact);

/* Where b is a triangle whose own plane parts the two at the impact's distance, gives the impact
 * that plane's normal, and returns true. Otherwise the seams of a flat floor would have normals of
 * their own. */
bool eb_prefer_face_normal(const eb_convex_pair *pair, const double *direction, eb_impact *impact);

#endif
