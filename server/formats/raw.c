/* Rows of little-endian doubles or floats, with no header. */
#include "readers.h"

bool raw_points_read(point_list *list, point_format format, const char *body, size_t size,
                     fault *error) {
    size_t width = format == FORMAT_F64 ? sizeof(double) : sizeof(float);
    if (size % width != 0) {
        return FAIL(error, FAULT_INVALID,
                    "the body has %zu bytes, which are not whole numbers of %zu bytes each; "
                    "curl needs --data-binary for a file, not -d",
                    size, width);
    }
    list->has_points = true;
    list->value_count = size / width;
    if (format == FORMAT_F64) {
        list->values = (const double *)(const void *)body;
        return true;
    }
    double *values = buffer_room(&list->own_values, list->value_count * sizeof(double));
    if (values == NULL) {
        return fail_no_memory(error);
    }
    const float *floats = (const float *)(const void *)body;
    for (size_t i = 0; i < list->value_count; i++) {
        values[i] = floats[i];
    }
    list->values = values;
    return true;
}
