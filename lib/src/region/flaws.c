/* The checks on a region that a caller brings. */
#include <eigenbox/region.h>

#include "math/vector3.h"

static bool are_coordinates(const double *values, size_t count) {
    return values != NULL && eb_first_bad_coordinate(values, count) == count;
}

static bool is_direction(const double *values, size_t count) {
    return are_coordinates(values, count) && eb_max_abs(values, count) > 0;
}

static const char *within_flaw(const eb_region *region, size_t dim) {
    if (region->min == NULL || region->max == NULL) {
        return "within needs min and max";
    }
    for (size_t i = 0; i < dim; i++) {
        if (!(region->min[i] <= region->max[i])) {
            return "min must be at most max in every coordinate";
        }
    }
    return NULL;
}

static const char *sphere_flaw(const eb_region *region, size_t dim) {
    if (!are_coordinates(region->center, dim)) {
        return "center must have coordinates from -1e30 to 1e30";
    }
    return eb_is_length(region->radius) ? NULL : "radius must be from 0 to 1e30";
}

static const char *box_flaw(const eb_region *region, size_t dim) {
    if (dim != 2 && dim != 3) {
        return "a box needs 2 or 3 dimensions";
    }
    if (!are_coordinates(region->center, dim)) {
        return "center must have coordinates from -1e30 to 1e30";
    }
    for (size_t i = 0; i < dim; i++) {
        if (region->half_extents == NULL || !eb_is_length(region->half_extents[i])) {
            return "half_extents must be from 0 to 1e30";
        }
    }
    if (dim == 2) {
        return eb_is_coordinate(region->rotation[0])
                   ? NULL
                   : "rotation must be an angle from -1e30 to 1e30";
    }
    return is_direction(region->rotation, 4)
               ? NULL
               : "rotation must be a quaternion other than zero, with entries from -1e30 to 1e30";
}

static const char *planes_flaw(const eb_region *region, size_t dim) {
    if (region->planes == NULL || region->plane_count < 1 ||
        region->plane_count > EB_MAX_REGION_PLANES) {
        return "there must be 1 to 64 planes";
    }
    for (size_t index = 0; index < region->plane_count; index++) {
        const double *plane = region->planes + index * (dim + 1);
        if (!is_direction(plane, dim)) {
            return "a plane's normal must be other than zero, with entries from -1e30 to 1e30";
        }
        if (!isfinite(plane[dim])) {
            return "a plane's offset must be finite";
        }
    }
    return NULL;
}

static const char *nearest_flaw(const eb_region *region, size_t dim) {
    if (region->outside) {
        return "outside cannot go with nearest";
    }
    if (!are_coordinates(region->center, dim)) {
        return "the point must have coordinates from -1e30 to 1e30";
    }
    return region->k >= 1 ? NULL : "k must be at least 1";
}

const char *eb_region_flaw(const eb_region *region, size_t dim) {
    if (dim < 1 || dim > EB_MAX_DIM) {
        return "the dimension must be from 1 to 256";
    }
    switch (region->kind) {
    case EB_REGION_WITHIN:
        return within_flaw(region, dim);
    case EB_REGION_SPHERE:
        return sphere_flaw(region, dim);
    case EB_REGION_BOX:
        return box_flaw(region, dim);
    case EB_REGION_PLANES:
        return planes_flaw(region, dim);
    case EB_REGION_NEAREST:
        return nearest_flaw(region, dim);
    }
    return "the kind of region is unknown";
}
