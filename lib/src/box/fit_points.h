/* The box of bare points (box/bare_points.h), for options that have no flaw. */
#ifndef EB_BOX_FIT_POINTS_H
#define EB_BOX_FIT_POINTS_H

#include <eigenbox/box.h>

/* As eb_box_fit_points, but it ignores options->trim. cell_size is that of the grid, for a method
 * that uses one, or 0 for an automatic size. */
eb_status eb_box_fit_all_points(eb_box *box, const double *points, size_t count,
                                const eb_box_options *options, double cell_size);

#endif
