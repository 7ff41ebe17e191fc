/* The box of all points but the strays. */
#ifndef EB_BOX_TRIM_H
#define EB_BOX_TRIM_H

#include <eigenbox/box.h>

/* How many points may be left outside. */
static inline size_t eb_trim_budget(const eb_box_options *options, size_t count) {
    return (size_t)(options->trim * (double)count);
}

/* As eb_box_fit_all_points, but for options whose budget is not zero. The box depends on the points
 * alone, and not on their order. */
eb_status eb_box_trim(eb_box *box, const double *points, size_t count,
                      const eb_box_options *options, double cell_size);

#endif
