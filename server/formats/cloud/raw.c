/* Rows of little-endian doubles or floats, with no header. */
#include "cloud/positions.h"
#include "readers.h"
#include "scalar.h"

static bool read_rows(reading *self, span file, scalar type, size_t row) {
    size_t count = span_size(file) / type.size;
    size_t dim = self->options->dim;
    size_t places[EB_MAX_DIM];
    column columns[EB_MAX_DIM];
    size_t label = 0;
    if (dim == 0) {
        dim = row < DEFAULT_DIM ? row : DEFAULT_DIM;
    }
    if (dim > row && self->options->columns == NULL) {
        return FAIL_READING(self, "?row=%zu is too short for a point of dim %zu", row, dim);
    }
    if (count % row != 0) {
        return FAIL_READING(self, "the body has %zu numbers, which are not whole rows of ?row=%zu",
                            count, row);
    }
    if (!positions_choose(self, row, dim, places, &label)) {
        return false;
    }
    for (size_t i = 0; i < self->list->dim; i++) {
        columns[i] = (column){file.at, places[i] * type.size, row * type.size, type};
    }
    label_column labels = {.values = {file.at, label * type.size, row * type.size, type}};
    return columns_read(self, columns, &labels, count / row, false);
}

enum { TELLING_ROWS = 64 };

/* Whether the values at this place of the first rows are all like a lidar's intensities: fractions
 * up to 1, or bytes. */
static bool are_intensities(const double *values, size_t row, size_t place) {
    for (size_t i = 0; i < TELLING_ROWS; i++) {
        double value = values[i * row + place];
        if (!(value >= 0 && (value <= 1 || (value <= UINT8_MAX && value == floor(value))))) {
            return false;
        }
    }
    return true;
}

/* A third of all lidar files have a size that rows of three values fit too. If the rows really had
 * three, every fourth or fifth value would be an x, a y and a z in turn, wherever it starts. */
static void warn_of_longer_rows(point_list *list, const double *values, size_t count) {
    for (size_t row = 4; row <= 5; row++) {
        if (count % row == 0 && count >= TELLING_ROWS * row && are_intensities(values, row, 3) &&
            !are_intensities(values, row, 0) && !are_intensities(values, row, 1)) {
            point_list_warn(
                list,
                "the body was read as rows of 3 values, but looks like rows of %zu with "
                "an intensity; if so, these points are scrambled: give ?row=%zu",
                row, row);
            return;
        }
    }
}

/* Leaves the dimension open, for the set to settle. */
static bool read_values(reading *self, span file, scalar type) {
    point_list *list = self->list;
    list->value_count = span_size(file) / type.size;
    if (list->format == FORMAT_F64 && (uintptr_t)file.at % sizeof(double) == 0) {
        list->values = (const double *)(const void *)file.at;
        return true;
    }
    double *values = buffer_room(&list->own_values, list->value_count * sizeof(double));
    if (values == NULL) {
        return fail_no_memory(self->error);
    }
    for (size_t i = 0; i < list->value_count; i++) {
        values[i] = scalar_at(file.at + i * type.size, type);
    }
    list->own_values.size = list->value_count * sizeof(double);
    list->values = values;
    return true;
}

bool raw_read(reading *self, span file) {
    const read_options *options = self->options;
    point_list *list = self->list;
    scalar type = {SCALAR_REAL, list->format == FORMAT_F64 ? 8 : 4, false};
    size_t count = span_size(file) / type.size;
    size_t dim = options->dim != 0 ? options->dim : DEFAULT_DIM;
    self->is_batch = options->row == 0;
    if (span_size(file) % type.size != 0) {
        return FAIL_READING(self,
                            "the body has %zu bytes, which are not whole numbers of %d bytes each; "
                            "curl needs --data-binary for a file, not -d",
                            span_size(file), type.size);
    }
    if (options->row != 0) {
        return read_rows(self, file, type, options->row);
    }
    if (options->columns != NULL) {
        return FAIL_READING(self, "?columns= needs ?row=, the number of values in a raw row");
    }
    /* Only rows of a known length can be left out. */
    bool skips = options->skip_invalid && count > 0 && count % dim == 0;
    if (!(skips ? read_rows(self, file, type, dim) : read_values(self, file, type))) {
        return false;
    }
    if (dim == 3 && list->skipped == 0) {
        const void *values = skips ? (const void *)list->own_values.data : list->values;
        warn_of_longer_rows(list, values, count);
    }
    return true;
}
