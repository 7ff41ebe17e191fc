#include "box/min_box.h"

#include <stdlib.h>
#include <string.h>

#include "base/assertion.h"
#include "box/search.h"
#include "math/vector3.h"

/* A volume or a width must differ by this share to count, so that a box along the coordinate axes
 * stays exactly there. */
static const double MIN_GAIN = 1e-13;

static double width_along(const eb_point_list *points, const double *axis) {
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t k = 0; k < points->count; k++) {
        low = eb_min(eb_dot3(eb_point_list_items(points)[k].at, axis), low);
        high = eb_max(eb_dot3(eb_point_list_items(points)[k].at, axis), high);
    }
    return high - low;
}

double eb_put_widest_first(const eb_point_list *points, double *rows, size_t count) {
    EB_ASSERT(count <= 3);
    double widths[3];
    double product = 1;
    for (size_t i = 0; i < count; i++) {
        widths[i] = width_along(points, rows + 3 * i);
        product *= widths[i];
        for (size_t k = i; k > 0 && widths[k] > widths[k - 1] * (1 + MIN_GAIN); k--) {
            eb_swap(widths + k, widths + k - 1, 1);
            eb_swap(rows + 3 * k, rows + 3 * k - 3, 3);
        }
    }
    return product;
}

/* The search rotates its frames many times, and the roundings add up. */
static void make_orthonormal(double *axes) {
    (void)eb_normalize(axes, 3, axes);
    eb_cross3(axes, axes + 3, axes + 6);
    (void)eb_normalize(axes + 6, 3, axes + 6);
    eb_cross3(axes + 6, axes, axes + 3);
}

bool eb_min_rectangle_axes(eb_calipers *scratch, const eb_point_list *points, double *rows) {
    if (!eb_calipers_turn(scratch, eb_point_list_items(points), points->count, rows, rows + 3)) {
        return false;
    }
    (void)eb_put_widest_first(points, rows, 2);
    return true;
}

bool eb_min_box_axes(eb_point_list *points, double *rows) {
    qsort(eb_point_list_items(points), points->count, sizeof(eb_point3), eb_compare_points3);
    if (!eb_search_smallest(eb_point_list_items(points), points->count, rows)) {
        return false;
    }
    double world[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    make_orthonormal(rows);
    if (eb_put_widest_first(points, world, 3) * (1 - MIN_GAIN) <=
        eb_put_widest_first(points, rows, 3)) {
        memcpy(rows, world, sizeof world);
    }
    return true;
}
