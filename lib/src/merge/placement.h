/* The transform of a placed set, from its own coordinates to the world's. A "part" is one placed
 * set of a merge. */
#ifndef EB_MERGE_PLACEMENT_H
#define EB_MERGE_PLACEMENT_H

#include <eigenbox/placed.h>

#include "math/vector3.h"

/* Checks a part, and writes its basis: the images of its three axes, rotated and scaled, as
 * rows. */
static inline eb_status eb_placement_read(const eb_placed_set *part, double *basis) {
    size_t dim = eb_set_dim(part->set);
    double unit[4];
    if ((dim != 2 && dim != 3) || !eb_rotation_normalize(part->rotation, unit) ||
        !eb_is_length(part->scale) || part->scale == 0) {
        return EB_INVALID;
    }
    eb_rotation_axes(unit, basis);
    for (size_t i = 0; i < 9; i++) {
        basis[i] *= part->scale;
    }
    return eb_is_position(part->position) ? EB_OK : EB_BAD_COORDINATE;
}

static inline void eb_place_point(const eb_placed_set *part, const double *basis,
                                  const double *local, double *point) {
    eb_from_frame(basis, local, point);
    for (size_t i = 0; i < 3; i++) {
        point[i] += part->position[i];
    }
}

#endif
