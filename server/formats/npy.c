/* NumPy's NPY: a Python dictionary that describes one array, and then its bytes. */
#include <inttypes.h>

#include "lines.h"
#include "readers.h"
#include "scalar.h"

enum { VERSION_AT = 6, LENGTH_AT = 8 };

typedef struct array {
    scalar type;
    bool is_by_column;
    uint64_t rows;
    uint64_t columns;
    span data;
} array;

bool is_npy(span file) {
    return span_starts(file, "\x93NUMPY");
}

static bool take(span *text, const char *word) {
    skip_blanks(text);
    bool found = span_starts(*text, word);
    text->at += found ? strlen(word) : 0;
    return found;
}

static bool take_whole(span *text, uint64_t *value) {
    skip_blanks(text);
    const char *start = text->at;
    while (text->at < text->end && *text->at >= '0' && *text->at <= '9') {
        text->at++;
    }
    bool found = number_read_whole(start, (size_t)(text->at - start), EB_MAX_ID, value);
    take(text, "L"); /* from Python 2 */
    return found;
}

static bool take_quote(span *text) {
    return take(text, "'") || take(text, "\"");
}

/* What follows a key, or nothing. */
static span value_of(span header, const char *key) {
    const char *found = span_find(header, key);
    span rest = {found != NULL ? found + strlen(key) : header.end, header.end};
    return take_quote(&rest) && take(&rest, ":") ? rest : (span){header.end, header.end};
}

static bool read_type(reading *self, span text, scalar *type) {
    span whole = text;
    uint64_t size = 0;
    if (take_quote(&text) && span_size(text) > 2) {
        type->is_big_endian = text.at[0] == '>';
        char letter = text.at[1];
        text.at += 2;
        if (letter >= 'a' && take_whole(&text, &size) && scalar_named(letter, size, type)) {
            return true;
        }
    }
    const char *comma = span_find(whole, ",");
    whole.end = comma != NULL ? comma : whole.end;
    return FAIL_READING(self,
                        "the array must hold plain floats or integers of up to 8 bytes, and its "
                        "type is%.*s; convert it, as with astype(float)",
                        SHOWN(whole));
}

static bool read_header(reading *self, span file, array *found) {
    size_t width = span_size(file) > VERSION_AT && file.at[VERSION_AT] == 1 ? 2 : 4;
    if (!is_npy(file)) {
        return FAIL_READING(self, "the body does not start as an NPY file does");
    }
    uint64_t size = LENGTH_AT + width;
    size += span_size(file) >= size ? whole_at(file.at + LENGTH_AT, width) : 0;
    if (span_size(file) < size) {
        return FAIL_CUT_OFF(self, span_size(file), size, "header bytes");
    }
    span header = {file.at + LENGTH_AT + width, file.at + size};
    span order = value_of(header, "fortran_order");
    span shape = value_of(header, "shape");
    span rest = shape;
    found->data = (span){header.end, file.end};
    found->is_by_column = take(&order, "True");
    if (!take(&rest, "(") || !take_whole(&rest, &found->rows) || !take(&rest, ",") ||
        !take_whole(&rest, &found->columns) || !(take(&rest, ")") || take(&rest, ",)")) ||
        found->columns == 0) {
        const char *close = span_find(shape, ")");
        shape.end = close != NULL ? close + 1 : shape.end;
        return read_type(self, value_of(header, "descr"), &found->type) &&
               FAIL_READING(self,
                            "the array must be n by d, and its shape is%.*s; reshape it, as with "
                            "reshape(-1, 3)",
                            SHOWN(shape));
    }
    return read_type(self, value_of(header, "descr"), &found->type);
}

static column column_of(const array *from, size_t place) {
    size_t size = from->type.size;
    return from->is_by_column
               ? (column){from->data.at, place * from->rows * size, size, from->type}
               : (column){from->data.at, place * size, from->columns * size, from->type};
}

static bool choose_columns(reading *self, const array *from, column *columns) {
    const char *asked = self->options->columns;
    size_t *dim = &self->list->dim;
    if (asked == NULL || strcmp(asked, "all") == 0) {
        for (*dim = 0; *dim < from->columns && *dim < EB_MAX_DIM; ++*dim) {
            columns[*dim] = column_of(from, *dim);
        }
        return *dim == from->columns ||
               FAIL_READING(self,
                            "the array is %" PRIu64 " by %" PRIu64 ", and a point may have %d "
                            "coordinates; transpose it, or choose some with ?columns=",
                            from->rows, from->columns, EB_MAX_DIM);
    }
    span rest = span_of(asked);
    bool valid = true;
    do {
        uint64_t place = 0;
        valid = *dim < EB_MAX_DIM && take_whole(&rest, &place) && place - 1 < from->columns;
        if (valid) {
            columns[(*dim)++] = column_of(from, place - 1);
        }
    } while (valid && take(&rest, ","));
    return (valid && span_is_empty(rest)) ||
           FAIL_READING(self, "?columns= must list up to %d positions from 1 to %" PRIu64,
                        EB_MAX_DIM, from->columns);
}

bool npy_read(reading *self, span file) {
    array found = {0};
    column columns[EB_MAX_DIM];
    if (!read_header(self, file, &found)) {
        return false;
    }
    uint64_t row_size = found.columns * found.type.size;
    uint64_t rows = span_size(found.data) / row_size;
    if (rows < found.rows) {
        return FAIL_CUT_OFF(self, rows, found.rows, "rows");
    }
    if (span_size(found.data) > found.rows * row_size) {
        point_list_warn(self->list, "ignored %zu bytes beyond what the header counts",
                        span_size(found.data) - found.rows * row_size);
    }
    return choose_columns(self, &found, columns) && columns_read(self, columns, found.rows, false);
}
