#include "box/options.h"

#include <string.h>

#include "box/silhouette.h"
#include "math/vector3.h"

static bool is_rotation(const double *rotation, size_t dim) {
    double unit[4];
    return dim == 2 ? eb_is_coordinate(rotation[0]) : eb_rotation_normalize(rotation, unit);
}

static const char *flaw_of_dimension(const eb_box_options *options, size_t dim) {
    if (options->has_up && dim != 3) {
        return "up needs 3 dimensions";
    }
    if (dim == 2 || dim == 3) {
        return NULL;
    }
    if (options->fit == EB_FIT_GIVEN) {
        return "rotation needs 2 or 3 dimensions";
    }
    if (options->fit != EB_FIT_POINTS && options->fit != EB_FIT_WORLD) {
        return "every fit but points and world needs 2 or 3 dimensions";
    }
    if (options->has_near) {
        return "near needs 2 or 3 dimensions";
    }
    if (options->trim != 0) {
        return "trim needs 2 or 3 dimensions";
    }
    return eb_method_uses_grid(options->method)
               ? "a method that uses the grid needs 2 or 3 dimensions"
               : NULL;
}

static const char *flaw_of_combination(const eb_box_options *options) {
    if (options->fit == EB_FIT_WORLD && options->has_up) {
        return "up cannot go with fit=world, whose axes are the coordinate axes";
    }
    if (options->fit == EB_FIT_GIVEN && options->has_up) {
        return "up cannot go with rotation, which gives all the axes";
    }
    if (options->fit == EB_FIT_GIVEN && options->has_near) {
        return "near cannot go with rotation, which names the axes itself";
    }
    return NULL;
}

static const char *flaw_of_values(const eb_box_options *options, size_t dim) {
    double unit[3];
    if (options->has_up && eb_normalize(options->up, 3, unit) == 0) {
        return "up must not be zero, and its numbers must be finite and at most 1e30";
    }
    if (options->fit == EB_FIT_GIVEN && !is_rotation(options->rotation, dim)) {
        return dim == 2 ? "rotation must be a finite angle of at most 1e30"
                        : "rotation must not be zero, and its numbers must be finite and at most "
                          "1e30";
    }
    if (options->has_near && !is_rotation(options->near, dim)) {
        return dim == 2 ? "near must be a finite angle of at most 1e30"
                        : "near must not be zero, and its numbers must be finite and at most 1e30";
    }
    return options->trim >= 0 && options->trim <= EB_MAX_TRIM ? NULL
                                                              : "trim must be from 0 to 0.25";
}

const char *eb_box_options_flaw(const eb_box_options *options, size_t dim) {
    if ((unsigned)options->fit > EB_FIT_GIVEN) {
        return "fit is not one of the fits";
    }
    if ((unsigned)options->method > EB_METHOD_GRID_EXACT) {
        return "method is not one of the methods";
    }
    const char *flaw = flaw_of_combination(options);
    if (flaw == NULL) {
        flaw = flaw_of_dimension(options, dim);
    }
    return flaw != NULL ? flaw : flaw_of_values(options, dim);
}

bool eb_upright_basis(const eb_box_options *options, double basis[9]) {
    static const double z[3] = {0, 0, 1};
    const double *up = options->has_up ? options->up : z;
    memset(basis, 0, 9 * sizeof(double));
    for (size_t axis = 0; axis < 3; axis++) {
        size_t next = (axis + 1) % 3;
        size_t last = (axis + 2) % 3;
        if (up[axis] > 0 && up[next] == 0 && up[last] == 0) {
            basis[next] = basis[3 + last] = basis[6 + axis] = 1;
            return true;
        }
    }
    (void)eb_normalize(up, 3, basis + 6);
    eb_silhouette_axes(basis + 6, basis + 6, basis);
    return false;
}

void eb_axes_of_rotation(const double *rotation, size_t dim, double *axes) {
    if (dim == 2) {
        axes[0] = axes[3] = cos(rotation[0]);
        axes[1] = sin(rotation[0]);
        axes[2] = -axes[1];
    } else {
        double unit[4] = {0, 0, 0, 1};
        (void)eb_rotation_normalize(rotation, unit);
        eb_rotation_axes(unit, axes);
    }
    for (size_t i = 0; i < dim * dim; i++) {
        axes[i] += 0.0; /* turns -0.0 into 0.0 */
    }
}
