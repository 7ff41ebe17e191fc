#include "scalar.h"

#include "labels.h"
#include "lines.h"

bool scalar_named(char letter, uint64_t size, scalar *type) {
    static const char letters[] = {
        [SCALAR_SIGNED] = 'i', [SCALAR_UNSIGNED] = 'u', [SCALAR_REAL] = 'f'};
    const char *found = memchr(letters, letter | ('a' - 'A'), sizeof letters);
    if (found == NULL) {
        return false;
    }
    type->kind = (scalar_kind)(found - letters);
    type->size = (uint8_t)size;
    return size == 2 || size == 4 || size == 8 || (size == 1 && type->kind != SCALAR_REAL);
}

double half_to_double(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 0 ? ldexp(fraction, -24) : ldexp(1024 + fraction, exponent - 25);
    if (exponent == 31) {
        size = fraction == 0 ? INFINITY : NAN;
    }
    return bits >> 15 ? -size : size;
}

void labels_add_scalar(reading *self, const char *at, scalar type) {
    if (type.kind == SCALAR_REAL || type.size < 8) {
        labels_add_real(self, scalar_at(at, type), type.size < 8);
        return;
    }
    /* A double would not keep long ids apart. */
    uint64_t bits = type.is_big_endian ? __builtin_bswap64(whole_at(at, 8)) : whole_at(at, 8);
    bool is_negative = type.kind == SCALAR_SIGNED && bits >> 63 != 0;
    labels_add_whole(self, is_negative ? 0 - bits : bits, is_negative);
}

static void add_label(reading *self, const label_column *labels, size_t row) {
    const column *values = &labels->values;
    const char *at = values->data + values->offset + row * values->stride;
    span text = {at, at + labels->text_size};
    if (labels->text_size == 0) {
        labels_add_scalar(self, at, values->type);
    } else if (labels->is_wide) {
        labels_add_wide(self, text, values->type.is_big_endian);
    } else {
        labels_add_text(self, (span){at, find_or_end(text, '\0')});
    }
}

bool columns_read(reading *self, const column *columns, const label_column *labels, size_t count,
                  bool skips_nan) {
    point_list *list = self->list;
    size_t dim = list->dim;
    bool has_labels = wants_labels(self);
    double point[EB_MAX_DIM] = {0};
    if (buffer_room(&list->own_values, count * dim * sizeof(double)) == NULL) {
        return fail_no_memory(self->error);
    }
    for (size_t row = 0; row < count; row++) {
        for (size_t i = 0; i < dim; i++) {
            point[i] = column_at(&columns[i], row);
        }
        bool added = skips_nan ? reading_add_unless_nan(self, point) : reading_add(self, point);
        if (!added && !reading_reject(self, "point", row + 1)) {
            return false;
        }
        if (has_labels) {
            add_label(self, labels, row);
        }
    }
    return true;
}
