#include "region/membership.h"

#include <float.h>
#include <string.h>

#include "math/square_limit.h"

/* No double is a right angle, and sines round. An axis that misses a coordinate axis by no more
 * than this is meant to lie along it, so that a quarter turn keeps a lattice's points on the
 * faces. */
static const double QUARTER_TURN_TOLERANCE = 4 * DBL_EPSILON;

static double boost_for(double length) {
    return length < EB_TINY ? EB_BOOST : 1;
}

static void prepare_ball(eb_membership *membership, const eb_region *region) {
    double boost = boost_for(region->radius);
    membership->form = boost == 1 ? EB_FORM_BALL : EB_FORM_TINY_BALL;
    membership->square = eb_square_limit(region->radius * boost);
    memcpy(membership->origin, region->center, membership->dim * sizeof(double));
}

/* The normals keep their length, so whole numbers are tested exactly. */
static void prepare_planes(eb_membership *membership, const eb_region *region) {
    size_t dim = membership->dim;
    membership->form = EB_FORM_SLABS;
    membership->slab_count = region->plane_count;
    memset(membership->origin, 0, sizeof membership->origin);
    for (size_t index = 0; index < region->plane_count; index++) {
        const double *plane = region->planes + index * (dim + 1);
        double boost = boost_for(eb_max_abs(plane, dim));
        eb_slab *slab = &membership->slabs[index];
        *slab = (eb_slab){.low = -plane[dim] * boost, .high = INFINITY};
        for (size_t i = 0; i < dim; i++) {
            slab->normal[i] = plane[i] * boost;
        }
    }
}

/* Writes the axes of a rotation, and returns their common length. Nothing is divided by that
 * length, so a quaternion of whole numbers gives exact axes. */
static double scaled_axes(const double *rotation, size_t dim, double axes[][EB_LOW_DIM]) {
    if (dim == 2) {
        axes[0][0] = axes[1][1] = cos(rotation[0]);
        axes[0][1] = sin(rotation[0]);
        axes[1][0] = -axes[0][1];
        return 1;
    }
    int exponent = -ilogb(eb_max_abs(rotation, 4));
    double x = ldexp(rotation[0], exponent);
    double y = ldexp(rotation[1], exponent);
    double z = ldexp(rotation[2], exponent);
    double w = ldexp(rotation[3], exponent);
    const double rows[EB_LOW_DIM][EB_LOW_DIM] = {
        {(w * w - z * z) + (x * x - y * y), 2 * (x * y + z * w), 2 * (x * z - y * w)},
        {2 * (x * y - z * w), (w * w - z * z) - (x * x - y * y), 2 * (y * z + x * w)},
        {2 * (x * z + y * w), 2 * (y * z - x * w), (z * z + w * w) - (x * x + y * y)}};
    memcpy(axes, rows, sizeof rows);
    return (x * x + y * y) + (z * z + w * w);
}

static eb_slab slab_across(const double axis[EB_LOW_DIM], double length, double half_extent) {
    eb_slab snapped = {.low = -half_extent, .high = half_extent};
    size_t entries = 0;
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        if (fabs(axis[i]) > QUARTER_TURN_TOLERANCE * length) {
            snapped.normal[i] = 1;
            entries++;
        }
    }
    if (entries == 1) {
        return snapped;
    }
    return (eb_slab){{axis[0], axis[1], axis[2]}, -half_extent * length, half_extent * length};
}

static void prepare_box(eb_membership *membership, const eb_region *region) {
    size_t dim = membership->dim;
    double axes[EB_LOW_DIM][EB_LOW_DIM] = {{0}};
    double length = scaled_axes(region->rotation, dim, axes);
    membership->form = EB_FORM_SLABS;
    membership->slab_count = dim;
    for (size_t i = 0; i < dim && i < EB_LOW_DIM; i++) {
        membership->origin[i] = region->center[i];
        membership->slabs[i] = slab_across(axes[i], length, region->half_extents[i]);
    }
}

void eb_membership_prepare(eb_membership *membership, const eb_region *region, size_t dim) {
    EB_ASSERT(dim <= EB_LOW_DIM && region->kind != EB_REGION_NEAREST);
    membership->outside = region->outside;
    membership->dim = dim;
    if (region->kind == EB_REGION_WITHIN) {
        membership->form = EB_FORM_RANGE;
        memcpy(membership->low, region->min, dim * sizeof(double));
        memcpy(membership->high, region->max, dim * sizeof(double));
    } else if (region->kind == EB_REGION_SPHERE) {
        prepare_ball(membership, region);
    } else if (region->kind == EB_REGION_BOX) {
        prepare_box(membership, region);
    } else {
        prepare_planes(membership, region);
    }
}

void eb_row_test_prepare(eb_row_test *test, const eb_region *region, size_t dim) {
    EB_ASSERT(region->kind != EB_REGION_BOX && region->kind != EB_REGION_NEAREST);
    *test = (eb_row_test){.region = region, .dim = dim};
    if (region->kind == EB_REGION_SPHERE) {
        test->boosts[0] = boost_for(region->radius);
        test->square = eb_square_limit(region->radius * test->boosts[0]);
    }
    for (size_t index = 0; region->kind == EB_REGION_PLANES && index < region->plane_count;
         index++) {
        test->boosts[index] = boost_for(eb_max_abs(region->planes + index * (dim + 1), dim));
    }
}

static bool is_in_range(const eb_row_test *test, const double *point) {
    for (size_t i = 0; i < test->dim; i++) {
        if (point[i] < test->region->min[i] || point[i] > test->region->max[i]) {
            return false;
        }
    }
    return true;
}

static bool is_in_ball(const eb_row_test *test, const double *point) {
    double square = 0;
    for (size_t i = 0; i < test->dim; i++) {
        double offset = (point[i] - test->region->center[i]) * test->boosts[0];
        square += offset * offset;
    }
    return square <= test->square;
}

static bool is_above_planes(const eb_row_test *test, const double *point) {
    for (size_t index = 0; index < test->region->plane_count; index++) {
        const double *plane = test->region->planes + index * (test->dim + 1);
        double boost = test->boosts[index];
        double height = 0;
        for (size_t i = 0; i < test->dim; i++) {
            height += point[i] * (plane[i] * boost);
        }
        if (height < -plane[test->dim] * boost) {
            return false;
        }
    }
    return true;
}

bool eb_row_test_passes(const eb_row_test *test, const double *point) {
    bool outside = test->region->outside;
    if (test->region->kind == EB_REGION_WITHIN) {
        return is_in_range(test, point) != outside;
    }
    if (test->region->kind == EB_REGION_SPHERE) {
        return is_in_ball(test, point) != outside;
    }
    return is_above_planes(test, point) != outside;
}
