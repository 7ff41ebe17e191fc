/* Rows of little-endian doubles or floats, with no header. */
#include "readers.h"
#include "scalar.h"

/* Only rows of a known length can be left out. */
static bool read_rows(reading *self, span file, scalar type, size_t dim) {
    column columns[EB_MAX_DIM];
    self->list->dim = dim;
    for (size_t i = 0; i < dim; i++) {
        columns[i] = (column){file.at, i * type.size, dim * type.size, type};
    }
    return columns_read(self, columns, span_size(file) / type.size / dim, false);
}

bool raw_read(reading *self, span file) {
    point_list *list = self->list;
    scalar type = {SCALAR_REAL, list->format == FORMAT_F64 ? 8 : 4, false};
    size_t count = span_size(file) / type.size;
    if (span_size(file) % type.size != 0) {
        return FAIL_READING(self,
                            "the body has %zu bytes, which are not whole numbers of %d bytes each; "
                            "curl needs --data-binary for a file, not -d",
                            span_size(file), type.size);
    }
    size_t dim = self->options->dim != 0 ? self->options->dim : 3;
    if (self->options->skip_invalid && count > 0 && count % dim == 0) {
        return read_rows(self, file, type, dim);
    }
    if (list->format == FORMAT_F64 && (uintptr_t)file.at % sizeof(double) == 0) {
        list->values = (const double *)(const void *)file.at;
        list->value_count = count;
        return true;
    }
    double *values = buffer_room(&list->own_values, count * sizeof(double));
    if (values == NULL) {
        return fail_no_memory(self->error);
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = scalar_at(file.at + i * type.size, type);
    }
    list->own_values.size = count * sizeof(double);
    return true;
}
