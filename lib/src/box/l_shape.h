/* The rectangle whose sides some points of a plane lie closest to. */
#ifndef EB_BOX_L_SHAPE_H
#define EB_BOX_L_SHAPE_H

#include <stdbool.h>
#include <stddef.h>

/* The most points that a fit takes. */
#define EB_L_SHAPE_POINTS ((size_t)4096)
#define EB_L_SHAPE_COLUMNS 5

/* Writes the rectangle's two axes. columns holds EB_L_SHAPE_COLUMNS columns of count values: x, y,
 * and scratch. All of them are overwritten. The points are distinct, and in random order.
 * Returns whether they crowd along the sides. If they fill the rectangle evenly instead, the axes
 * are only right to a few degrees. */
bool eb_l_shape_fit(double *columns, size_t count, double axes[4]);

#endif
