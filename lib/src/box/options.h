/* What eb_box_options mean: which way is up, and which axes a rotation gives. The options have no
 * flaw. */
#ifndef EB_BOX_OPTIONS_H
#define EB_BOX_OPTIONS_H

#include <eigenbox/box.h>
#include <eigenbox/hull.h>

static inline bool eb_fit_uses_hull(eb_fit fit) {
    return fit == EB_FIT_HULL_VOLUME || fit == EB_FIT_HULL_BOUNDARY || fit == EB_FIT_MIN_VOLUME;
}

/* What EB_FIT_HULL_VOLUME or EB_FIT_HULL_BOUNDARY integrates over. */
static inline eb_over eb_over_of(eb_fit fit) {
    return fit == EB_FIT_HULL_VOLUME ? EB_OVER_VOLUME : EB_OVER_BOUNDARY;
}

static inline bool eb_is_upright(const eb_box_options *options, size_t dim) {
    return dim == 3 && (options->has_up || options->fit == EB_FIT_EDGES);
}

/* Writes an orthonormal, right-handed basis whose third row is up, by default z. If up is a
 * coordinate axis, the other rows are the next two coordinate axes, and the result is true. */
bool eb_upright_basis(const eb_box_options *options, double basis[9]);

/* Writes the dim axes that a quaternion, or in 2 dimensions an angle, turns the coordinate axes
 * onto. */
void eb_axes_of_rotation(const double *rotation, size_t dim, double *axes);

#endif
