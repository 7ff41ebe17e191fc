#include "box/naming.h"

#include <string.h>

#include "box/options.h"
#include "math/vector3.h"

static const double PI = 3.141592653589793;

/* New axis i is old axis from[i] times signs[i]. */
typedef struct naming {
    uint8_t from[3];
    double signs[3];
} naming;

/* Even and odd permutations alternate, and the first two leave the third axis in its place. */
static const uint8_t PERMUTATIONS[6][3] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0},
                                           {0, 2, 1}, {2, 0, 1}, {2, 1, 0}};

/* The 24 namings, of which the first changes nothing. The third sign keeps the handedness. */
static naming naming_at(size_t index) {
    size_t permutation = index / 4;
    naming result = {.signs = {index & 1 ? -1 : 1, index & 2 ? -1 : 1}};
    memcpy(result.from, PERMUTATIONS[permutation], sizeof result.from);
    result.signs[2] = result.signs[0] * result.signs[1] * (permutation % 2 == 0 ? 1 : -1);
    return result;
}

/* The trace of the rotation from one frame to another is 1 + 2 cos(angle). So the nearest naming
 * has the largest sum of the dot products of its axes with the target's. */
static naming nearest_naming(const eb_box *box, const double *target, bool keeps_third) {
    size_t dim = box->dim;
    double dots[3][3] = {{0}};
    for (size_t to = 0; to < dim; to++) {
        for (size_t from = 0; from < dim; from++) {
            for (size_t i = 0; i < dim; i++) {
                dots[to][from] += target[to * dim + i] * box->axes[from * dim + i];
            }
        }
    }
    naming best = naming_at(0);
    double most = -INFINITY;
    for (size_t index = 0; index < 24; index++) {
        naming each = naming_at(index);
        double trace = 0;
        for (size_t to = 0; to < 3; to++) {
            trace += each.signs[to] * dots[to][each.from[to]];
        }
        if (trace > most && (!keeps_third || (each.from[2] == 2 && each.signs[2] > 0))) {
            most = trace;
            best = each;
        }
    }
    return best;
}

static void rename_axes(eb_box *box, naming names) {
    size_t dim = eb_min_size(box->dim, EB_LOW_DIM);
    double axes[9];
    double half_extents[3];
    memcpy(axes, box->axes, dim * dim * sizeof(double));
    memcpy(half_extents, box->half_extents, dim * sizeof(double));
    for (size_t to = 0; to < dim; to++) {
        box->half_extents[to] = half_extents[names.from[to]];
        for (size_t i = 0; i < dim; i++) {
            box->axes[to * dim + i] = names.signs[to] * axes[names.from[to] * dim + i] + 0.0;
        }
    }
}

void eb_box_name_axes(eb_box *box, const eb_box_options *options) {
    bool is_upright = eb_is_upright(options, box->dim);
    if (options->has_near) {
        double target[9];
        eb_axes_of_rotation(options->near, box->dim, target);
        rename_axes(box, nearest_naming(box, target, is_upright || box->dim == 2));
    }
    double basis[9];
    box->yaw = NAN;
    if (is_upright && eb_upright_basis(options, basis)) {
        double yaw = atan2(eb_dot3(box->axes, basis + 3), eb_dot3(box->axes, basis));
        box->yaw = yaw > -PI ? yaw + 0.0 : PI;
    }
}
