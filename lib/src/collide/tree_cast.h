/* Casts a convex shape at the parts of a collider. */
#ifndef EB_COLLIDE_TREE_CAST_H
#define EB_COLLIDE_TREE_CAST_H

#include "collide/convex_cast.h"

/* As eb_convex_cast, where b is the collider and all is given in the world. The contact is written
 * only if wants_contact is set. */
bool eb_tree_cast(const eb_convex_pair *pair, const double *direction, double reach,
                  bool wants_contact, eb_impact *impact);

#endif
