/* A tree remembers what makes the next search for extents quick, if that is along nearly the same
 * axes: where the extremes were, and its turned bounds. A second frame is another such memory, for
 * a second kind of box, so that boxes of two kinds can alternate without undoing each other's. A
 * tree has none until it is asked for one. */
#ifndef EB_POINTS_SECOND_FRAME_H
#define EB_POINTS_SECOND_FRAME_H

#include "points/tree.h"

/* As eb_tree_search_extents, with the second frame. If there is no memory for that, it uses the
 * first. */
void eb_second_frame_search_extents(eb_tree *tree, const double *origin, const double *axes,
                                    double *low, double *high);

#endif
