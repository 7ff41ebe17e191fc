#include "boxes.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

eb_set *set_of(const double *points, size_t count, size_t dim) {
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
    return set;
}

eb_set *set_with_history(rng *random, const double *points, size_t count, size_t dim) {
    enum { OTHERS = 300 };
    double *others = rng_cloud(random, OTHERS, dim);
    eb_set *set = set_of(others, OTHERS, dim);
    for (size_t k = count; k-- > 0;) {
        REQUIRE_OK(eb_set_put(set, points + k * dim, NULL, 1, NULL));
    }
    REQUIRE_OK(eb_set_keep_newest(set, count, NULL));
    free(others);
    return set;
}

eb_box *box_of_set(eb_set *set, eb_box_options options) {
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(eb_set_dim(set), &box));
    box->outside = SIZE_MAX; /* every fit must set these */
    box->yaw = 99;
    REQUIRE_OK(eb_box_fit(box, set, &options));
    return box;
}

eb_box *box_of_points(const double *points, size_t count, size_t dim, eb_box_options options) {
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(dim, &box));
    box->outside = SIZE_MAX;
    box->yaw = box->cell_size = 99;
    REQUIRE_OK(eb_box_fit_points(box, points, count, &options));
    return box;
}

void require_same_box(const eb_box *box, const eb_box *expected, double tolerance) {
    size_t dim = box->dim;
    double size = sqrt(dot(expected->half_extents, expected->half_extents, dim));
    double rounding = 16 * DBL_EPSILON * sqrt(dot(expected->center, expected->center, dim));
    double slack = tolerance > 0 ? tolerance * size + rounding : 0;
    for (size_t i = 0; i < dim * dim; i++) {
        REQUIRE(fabs(box->axes[i] - expected->axes[i]) <= tolerance,
                "entry %zu of the axes is %.17g, not %.17g", i, box->axes[i], expected->axes[i]);
    }
    for (size_t i = 0; i < dim; i++) {
        REQUIRE(fabs(box->half_extents[i] - expected->half_extents[i]) <= slack,
                "half extent %zu is %.17g, not %.17g", i, box->half_extents[i],
                expected->half_extents[i]);
        REQUIRE(fabs(box->center[i] - expected->center[i]) <= slack, "the centre has moved");
    }
    REQUIRE(isnan(expected->yaw) ? isnan(box->yaw)
                                 : fabs(box->yaw - expected->yaw) <= 2 * tolerance,
            "the yaw is %g, not %g", box->yaw, expected->yaw);
    REQUIRE(box->cell_size == expected->cell_size, "the cells differ");
}

double dot(const double *a, const double *b, size_t dim) {
    double sum = 0;
    for (size_t i = 0; i < dim; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

void draw_walls(rng *random, const double *half_extents, size_t count, double *points) {
    for (size_t k = 0; k < count; k++) {
        for (size_t i = 0; i < 3; i++) {
            double share = i == k % 3 ? (double)(k / 3 % 2) : rng_uniform(random);
            points[3 * k + i] = (2 * share - 1) * half_extents[i];
        }
    }
}
