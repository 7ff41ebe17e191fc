#include "sets/region_input.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "input.h"
#include "sets/parts_limits.h"

enum { KINDS = EB_REGION_NEAREST + 1 };

static const char *const KIND_NAMES[KINDS] = {REGION_FIELDS};

/* The members of each kind that is an object. */
static const struct {
    const char *fields[4];
    const char *needed;
} MEMBERS[KINDS] = {
    [EB_REGION_WITHIN] = {{"min", "max"}, "\"min\" and \"max\""},
    [EB_REGION_SPHERE] = {{"center", "radius"}, "\"center\" and \"radius\""},
    [EB_REGION_BOX] = {{"center", "half_extents", "rotation"}, "\"center\" and \"half_extents\""},
    [EB_REGION_NEAREST] = {{"point", "k"}, "\"point\" and \"k\""}};

size_t count_regions(const json_t *object, const char **name) {
    size_t count = 0;
    for (size_t kind = 0; kind < KINDS; kind++) {
        if (member(object, KIND_NAMES[kind]) != NULL) {
            *name = KIND_NAMES[kind];
            count++;
        }
    }
    return count;
}

static bool read_coordinates(const json_t *value, const char *label, size_t dim, double *numbers,
                             fault *error) {
    if (!value_vector(value, label, dim, numbers, error)) {
        return false;
    }
    size_t bad = eb_first_bad_coordinate(numbers, dim);
    return bad == dim || FAIL(error, FAULT_INVALID, "%s[%zu] must be at most %g in size", label,
                              bad, EB_MAX_COORDINATE);
}

static bool read_within(owned_region *owned, const json_t *within, size_t dim, fault *error) {
    double *min = owned->numbers;
    double *max = owned->numbers + dim;
    owned->region.min = min;
    owned->region.max = max;
    if (!value_vector(member(within, "min"), "within.min", dim, min, error) ||
        !value_vector(member(within, "max"), "within.max", dim, max, error)) {
        return false;
    }
    for (size_t i = 0; i < dim; i++) {
        if (min[i] > max[i]) {
            return FAIL(error, FAULT_INVALID, "within.min[%zu] is above within.max[%zu]", i, i);
        }
    }
    return true;
}

static bool read_sphere(owned_region *owned, const json_t *sphere, size_t dim, fault *error) {
    const json_t *radius = member(sphere, "radius");
    owned->region.center = owned->numbers;
    owned->region.radius = json_number_value(radius);
    return read_coordinates(member(sphere, "center"), "sphere.center", dim, owned->numbers,
                            error) &&
           ((json_is_number(radius) && owned->region.radius >= 0) ||
            FAIL(error, FAULT_INVALID, "sphere.radius must be a number that is not negative"));
}

static bool read_rotation(const json_t *value, size_t dim, double rotation[4], fault *error) {
    if (dim == 2) {
        rotation[0] = json_number_value(value);
        return value == NULL || json_is_number(value) ||
               FAIL(error, FAULT_INVALID,
                    "box.rotation must be one angle in radians, since the set has dim 2");
    }
    rotation[3] = 1;
    return value == NULL || value_vector(value, "box.rotation", 4, rotation, error);
}

static bool read_box(owned_region *owned, const json_t *box, size_t dim, fault *error) {
    double *half_extents = owned->numbers + dim;
    owned->region.center = owned->numbers;
    owned->region.half_extents = half_extents;
    if (dim != 2 && dim != 3) {
        return FAIL(error, FAULT_INVALID, "box needs dim 2 or 3, and the set has dim %zu", dim);
    }
    if (!read_coordinates(member(box, "center"), "box.center", dim, owned->numbers, error) ||
        !value_vector(member(box, "half_extents"), "box.half_extents", dim, half_extents, error)) {
        return false;
    }
    for (size_t i = 0; i < dim; i++) {
        if (half_extents[i] < 0) {
            return FAIL(error, FAULT_INVALID, "box.half_extents[%zu] is negative", i);
        }
    }
    return read_rotation(member(box, "rotation"), dim, owned->region.rotation, error);
}

static bool read_plane(const json_t *plane, size_t index, size_t dim, double *row, fault *error) {
    char label[32];
    (void)snprintf(label, sizeof label, "planes[%zu]", index);
    if (!value_vector(plane, label, dim + 1, row, error)) {
        return false;
    }
    for (size_t i = 0; i < dim; i++) {
        if (row[i] != 0) {
            return true;
        }
    }
    return FAIL(error, FAULT_INVALID, "the normal of %s is zero", label);
}

static bool read_planes(owned_region *owned, const json_t *planes, size_t dim, fault *error) {
    owned->region.planes = owned->numbers;
    owned->region.plane_count = json_array_size(planes);
    for (size_t i = 0; i < owned->region.plane_count; i++) {
        if (!read_plane(json_array_get(planes, i), i, dim, owned->numbers + i * (dim + 1), error)) {
            return false;
        }
    }
    return true;
}

static bool read_nearest(owned_region *owned, const json_t *nearest, size_t dim, fault *error) {
    uint64_t k = 1;
    bool valid =
        read_coordinates(member(nearest, "point"), "nearest.point", dim, owned->numbers, error) &&
        value_whole(member(nearest, "k"), "nearest.k", 1, MAX_NEAREST_POINTS, &k, error);
    owned->region.center = owned->numbers;
    owned->region.k = k;
    return valid && (!owned->region.outside ||
                     FAIL(error, FAULT_INVALID, "\"outside\" cannot go with \"nearest\""));
}

/* Checks the form of a kind's value, and says how many numbers it needs room for. */
static bool check_form(json_t *value, eb_region_kind kind, size_t dim, size_t *room, fault *error) {
    if (kind == EB_REGION_PLANES) {
        size_t count = json_array_size(value);
        *room = count * (dim + 1);
        return (count >= 1 && count <= EB_MAX_REGION_PLANES) ||
               FAIL(error, FAULT_INVALID, "planes must be an array of 1 to %d planes",
                    EB_MAX_REGION_PLANES);
    }
    *room = 2 * dim;
    if (!json_is_object(value)) {
        return FAIL(error, FAULT_INVALID, "%s must be an object with %s", KIND_NAMES[kind],
                    MEMBERS[kind].needed);
    }
    if (!check_fields(value, MEMBERS[kind].fields, error)) {
        fault_prefix(error, "%s", KIND_NAMES[kind]);
        return false;
    }
    return true;
}

bool region_read(owned_region *owned, const json_t *object, size_t dim, fault *error) {
    static bool (*const readers[KINDS])(owned_region *, const json_t *, size_t, fault *) = {
        read_within, read_sphere, read_box, read_planes, read_nearest};
    eb_region *region = &owned->region;
    const char *name = NULL;
    size_t room = 0;
    *owned = (owned_region){0};
    if (count_regions(object, &name) != 1) {
        return FAIL(error, FAULT_INVALID,
                    "a query needs exactly one of within, sphere, box, planes and nearest");
    }
    while (KIND_NAMES[region->kind] != name) {
        region->kind++;
    }
    json_t *value = member(object, name);
    if (!value_flag(member(object, "outside"), "outside", &region->outside, error) ||
        !check_form(value, region->kind, dim, &room, error)) {
        return false;
    }
    owned->numbers = malloc(room * sizeof(double));
    if (owned->numbers == NULL) {
        return fail_no_memory(error);
    }
    if (!readers[region->kind](owned, value, dim, error)) {
        return false;
    }
    const char *flaw = eb_region_flaw(region, dim);
    return flaw == NULL || FAIL(error, FAULT_INVALID, "%s: %s", name, flaw);
}
