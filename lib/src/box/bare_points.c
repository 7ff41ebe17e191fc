#include "box/bare_points.h"

#include "points/set.h"

eb_aabb eb_bounds_of_points(const double *points, size_t count, size_t dim) {
    eb_aabb bounds = {{0}, {0}};
    for (size_t i = 0; i < dim; i++) {
        double low = points[i];
        double high = points[i];
        for (size_t k = 1; k < count; k++) {
            low = eb_min(points[k * dim + i], low);
            high = eb_max(points[k * dim + i], high);
        }
        bounds.low[i] = low;
        bounds.high[i] = high;
    }
    return bounds;
}

eb_status eb_set_of_points(const double *points, size_t count, size_t dim, eb_set **set) {
    eb_status status = eb_set_create(dim, set);
    return status == EB_OK ? eb_set_put(*set, points, NULL, count, NULL) : status;
}

bool eb_points_of_set(const eb_set *set, eb_array *points) {
    size_t count = eb_set_count(set);
    if (!eb_array_reserve_briefly(points, count, set->dim * sizeof(double))) {
        return false;
    }
    uint32_t position = 0;
    for (size_t i = 0; i < count; i++) {
        (void)eb_tree_next(&set->tree, &position, (double *)points->items + i * set->dim);
    }
    return true;
}
