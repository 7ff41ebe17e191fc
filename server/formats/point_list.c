#include "readers.h"

bool point_list_read(point_list *list, point_format format, const char *body, size_t size,
                     const char *const *fields, fault *error) {
    *list = (point_list){0};
    if (format == FORMAT_JSON) {
        return json_points_read(list, body, size, fields, error);
    }
    return raw_points_read(list, format, body, size, error);
}

bool point_list_shape(point_list *list, size_t dim, fault *error) {
    if (list->dim == dim) {
        return true;
    }
    if (list->dim != 0) {
        return FAIL(error, FAULT_INVALID, "points[0] has %zu coordinates, but dim is %zu",
                    list->dim, dim);
    }
    if (list->value_count % dim != 0) {
        return FAIL(error, FAULT_INVALID,
                    "the body has %zu numbers, which are not whole rows of dim %zu",
                    list->value_count, dim);
    }
    size_t bad = eb_first_bad_coordinate(list->values, list->value_count);
    if (bad < list->value_count) {
        return FAIL(error, FAULT_INVALID,
                    "points[%zu][%zu] is %g; a coordinate is finite and at most 1e30 in size",
                    bad / dim, bad % dim, list->values[bad]);
    }
    list->dim = dim;
    list->count = list->value_count / dim;
    return true;
}

void point_list_free(point_list *list) {
    json_decref(list->fields);
    buffer_free(&list->own_values);
    buffer_free(&list->own_ids);
    *list = (point_list){0};
}
