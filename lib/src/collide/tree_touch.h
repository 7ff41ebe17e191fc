/* Whether a collider's parts touch a convex shape, or those of another collider, and how far they
 * are from a convex shape. In each pair, b is the collider. All is given in the world. */
#ifndef EB_COLLIDE_TREE_TOUCH_H
#define EB_COLLIDE_TREE_TOUCH_H

#include "collide/convex.h"

/* As eb_convex_touch. In the second of these, a is a collider too. */
bool eb_tree_touch(const eb_convex_pair *pair, const double *way);
bool eb_trees_touch(const eb_convex_pair *pair, const double *way);

/* As eb_convex_distance. */
double eb_tree_distance(const eb_convex_pair *pair, double bound);

#endif
