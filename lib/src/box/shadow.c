#include "box/shadow.h"

#include "box/options.h"
#include "math/vector3.h"
#include "stats/components.h"
#include "stats/eigen.h"
#include "stats/sums.h"

/* The largest bound on the error of a shadow's covariance, as a share of its first eigenvalue, with
 * which a tie can still be told. The true error is far smaller than the bound. */
static const double MOST_ERROR = 1e-6;

/* Below this share of the whole trace, a shadow's covariance is taken in double-double. */
static const double SLENDER_SHARE = 1e-2;

/* Writes the 2 by 2 covariance of the shadow, and returns a bound on the error of its entries. */
static double project_covariance(const eb_moments *moments, const double *basis, double *flat) {
    double whole[9];
    double error = 3 * eb_sums_covariance(moments, whole);
    for (size_t a = 0; a < 2; a++) {
        double product[3];
        eb_to_frame(whole, basis + 3 * a, product);
        flat[3 * a] = eb_dot3(product, basis + 3 * a);
        flat[1] = flat[2] = eb_dot3(product, basis + 3 * (1 - a));
    }
    if (flat[0] + flat[3] < SLENDER_SHARE * (whole[0] + whole[4] + whole[8])) {
        eb_sums_covariance_along(moments, basis, whole);
        flat[0] = whole[0];
        flat[1] = flat[2] = whole[1];
        flat[3] = whole[4];
    }
    return error;
}

eb_shadow_spread eb_shadow_spread_of(const eb_moments *moments, const double *basis) {
    eb_shadow_spread spread = {.has_tie = false};
    double error = project_covariance(moments, basis, spread.axes);
    (void)eb_eigen_solve(2, spread.axes, spread.eigenvalues, true);
    eb_orient_axes(2, spread.axes);
    double first = spread.eigenvalues[0];
    spread.has_tie = first > 0 && first - spread.eigenvalues[1] <= eb_tie_gap(first, first);
    spread.is_accurate = error <= MOST_ERROR * first || eb_sums_implied_count(moments) == 1;
    return spread;
}

void eb_shadow_lift(const double *basis, const double *flat_axes, double *axes) {
    for (size_t i = 0; i < 3; i++) {
        axes[i] = flat_axes[0] * basis[i] + flat_axes[1] * basis[3 + i] + 0.0;
        axes[3 + i] = flat_axes[2] * basis[i] + flat_axes[3] * basis[3 + i] + 0.0;
        axes[6 + i] = basis[6 + i] + 0.0;
    }
}

void eb_shadow_orient(const double *basis, double *axes) {
    double flat[4];
    for (size_t i = 0; i < 4; i++) {
        flat[i] = eb_dot3(axes + 3 * (i / 2), basis + 3 * (i % 2));
    }
    eb_orient_axes(2, flat);
    eb_shadow_lift(basis, flat, axes);
}

/* Along a coordinate axis the shadow is two of the coordinates, exactly. Any other shadow rounds,
 * so it is measured from the middle of the points, and halved so that its coordinates are legal. */
eb_projector eb_projector_for(const eb_box_options *options, size_t dim, const eb_aabb *bounds) {
    eb_projector projector = {.dim = dim, .scale = 1};
    if (!eb_upright_basis(options, projector.basis)) {
        projector.scale = 0.5;
        eb_aabb_middle(bounds, projector.origin);
    }
    return projector;
}
