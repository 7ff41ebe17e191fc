/* The shadow of points of 3 dimensions: their projection on the plane across up, as a set of 2
 * dimensions. An upright box takes its first two axes from it. A basis is that of
 * eb_upright_basis. */
#ifndef EB_BOX_SHADOW_H
#define EB_BOX_SHADOW_H

#include <eigenbox/box.h>

#include "math/aabb.h"
#include "simd/extremes.h"

/* The principal components of a shadow. */
typedef struct eb_shadow_spread {
    double eigenvalues[2];
    double axes[4];
    bool has_tie;
    /* False for a needle along up, whose shadow is lost in the error of the moments. */
    bool is_accurate;
} eb_shadow_spread;

/* Finds them from the moments of the points themselves, which are not empty. O(1). */
eb_shadow_spread eb_shadow_spread_of(const eb_moments *moments, const double *basis);

/* Writes the three axes of an upright box, given the two of its shadow. */
void eb_shadow_lift(const double *basis, const double *flat_axes, double *axes);

/* Gives the first two axes of an upright box the signs that they would have in the shadow. */
void eb_shadow_orient(const double *basis, double *axes);

/* Casts the shadows of points. Points of 2 dimensions are their own shadows. */
typedef struct eb_projector {
    size_t dim;
    double basis[9];
    double origin[3];
    double scale;
} eb_projector;

/* bounds is the AABB of the points. */
eb_projector eb_projector_for(const eb_box_options *options, size_t dim, const eb_aabb *bounds);

static inline void eb_project(const eb_projector *projector, const double *point, double *shadow) {
    for (size_t i = 0; i < 2; i++) {
        double height = projector->dim == 2
                            ? point[i]
                            : eb_height(point, 1, 3, projector->origin, projector->basis + 3 * i);
        shadow[i] = projector->scale * height + 0.0; /* the sum turns -0.0 into 0.0 */
    }
}

#endif
