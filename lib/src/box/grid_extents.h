/* Extents from a set's grid: the paper's PCA-AGP and PCA-EGP, and their refinements. */
#ifndef EB_BOX_GRID_EXTENTS_H
#define EB_BOX_GRID_EXTENTS_H

#include <eigenbox/box.h>

#include "points/grid.h"

/* As eb_extents_widen, for a grid method. */
void eb_grid_extents_widen(const eb_grid *grid, const eb_tree *tree, eb_method method,
                           const double *origin, const double *axes, double *low, double *high);

#endif
