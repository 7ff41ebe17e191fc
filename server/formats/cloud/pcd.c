/* The Point Cloud Library's PCD: a header of text, then rows as text or bytes, or else whole
 * columns packed with LZF. */
#include <inttypes.h>
#include <lzf.h>
#include <stdlib.h>

#include "labels.h"
#include "lines.h"
#include "readers.h"
#include "scalar.h"

enum {
    MAX_PADDING = 4096, /* PCL pads a binary file to a whole page */
    /* Three bytes of LZF stand for at most 264. */
    MAX_LZF_RATIO = 88
};

typedef enum entry { FIELDS, SIZE, TYPE, COUNT, WIDTH, HEIGHT, POINTS, DATA, ENTRIES } entry;

static const char *const ENTRY_NAMES[] = {"FIELDS", "SIZE",   "TYPE",   "COUNT",
                                          "WIDTH",  "HEIGHT", "POINTS", "DATA"};

/* The fields that are read are x, y, z and this one. */
enum { LABEL = 3 };

typedef struct pcd {
    lines text;
    span entries[ENTRIES]; /* at is NULL for one that is absent */
    uint64_t count;
    size_t row_values;
    size_t row_size;
    size_t places[LABEL + 1]; /* among a row's values */
    column columns[LABEL + 1];
    name_list names; /* of the fields that could hold labels */
} pcd;

bool is_pcd(span file) {
    static const char *const firsts[] = {"VERSION", "FIELDS", "COLUMNS", NULL};
    lines text = lines_of(file);
    span line;
    return span_starts(text.rest, "# .PCD") ||
           (lines_next_filled(&text, &line) && span_is_one_of(word_next(&line), firsts) &&
            span_find(span_head(file, 4096), "DATA ") != NULL);
}

static bool read_entries(pcd *file, reading *self) {
    for (span line; file->entries[DATA].at == NULL && lines_next_filled(&file->text, &line);) {
        span word = word_next(&line);
        for (entry i = FIELDS; i < ENTRIES; i++) {
            if (span_is(word, ENTRY_NAMES[i]) || (i == FIELDS && span_is(word, "COLUMNS"))) {
                file->entries[i] = line;
            }
        }
    }
    return (file->entries[FIELDS].at != NULL && file->entries[DATA].at != NULL) ||
           FAIL_READING(self, "the PCD header is cut off, or lacks FIELDS or DATA");
}

/* Takes the entry's next number. If the header has no such entry, *value stays as it is. */
static bool take_whole(pcd *file, reading *self, entry which, uint64_t *value) {
    if (file->entries[which].at == NULL || word_whole(self, &file->entries[which], value)) {
        return true;
    }
    fault_prefix(self->error, "%s", ENTRY_NAMES[which]);
    return false;
}

static bool read_count(pcd *file, reading *self) {
    uint64_t width = 0;
    uint64_t height = 1;
    if (!take_whole(file, self, WIDTH, &width) || !take_whole(file, self, HEIGHT, &height)) {
        return false;
    }
    if (__builtin_mul_overflow(width, height, &file->count)) {
        file->count = UINT64_MAX;
    }
    return take_whole(file, self, POINTS, &file->count);
}

static bool read_field(pcd *file, reading *self, span name, unsigned *found) {
    uint64_t size = 4;
    uint64_t count = 1;
    scalar type = {0};
    span letter = file->entries[TYPE].at != NULL ? word_next(&file->entries[TYPE]) : span_of("F");
    if (!take_whole(file, self, SIZE, &size) || !take_whole(file, self, COUNT, &count)) {
        return false;
    }
    if (span_size(letter) != 1 || !scalar_named(*letter.at, size, &type)) {
        return FAIL_READING(self, "the field %.*s has no valid TYPE and SIZE", SHOWN(name));
    }
    if (count > MAX_ROW_VALUES - file->row_values) {
        return FAIL_READING(self, "a PCD row may have %d values", MAX_ROW_VALUES);
    }
    unsigned axis = (unsigned)(*name.at | ('a' - 'A')) - 'x';
    bool is_label = is_label_name(self, name);
    bool is_padding = span_is(name, "_");
    if (wants_labels(self) && count == 1 && !is_padding) {
        names_add(&file->names, name);
    }
    if (count == 1 && (is_label || (span_size(name) == 1 && axis < 3))) {
        unsigned role = is_label ? LABEL : axis;
        file->columns[role] = (column){.offset = file->row_size, .type = type};
        file->places[role] = file->row_values;
        *found |= 1U << role;
    } else if (!is_padding) {
        names_add(&self->ignored, name);
    }
    file->row_values += count;
    file->row_size += count * size;
    return true;
}

static bool read_fields(pcd *file, reading *self) {
    unsigned found = 0;
    span *names = &file->entries[FIELDS];
    for (span name = word_next(names); !span_is_empty(name); name = word_next(names)) {
        if (!read_field(file, self, name, &found)) {
            return false;
        }
    }
    self->list->dim = (found & 7) == 7 ? 3 : 2;
    if ((found & 3) != 3) {
        return FAIL_READING(self, "the PCD file has no fields x and y");
    }
    return !wants_labels(self) || found >> LABEL != 0 ||
           fail_no_label(self, "the PCD file", "field", &file->names);
}

static bool read_text_row(const pcd *file, reading *self, span line) {
    size_t dim = self->list->dim;
    double point[3] = {0};
    span label = {0};
    for (size_t place = 0; place < file->row_values; place++) {
        double value = 0;
        if (place == file->places[LABEL]) {
            label = line;
        }
        if (!word_number(self, &line, &value)) {
            return false;
        }
        for (size_t i = 0; i < dim; i++) {
            if (file->places[i] == place) {
                point[i] = value;
            }
        }
    }
    words_end(self, line, file->text.number);
    bool read = reading_add_unless_nan(self, point);
    if (label.at != NULL) {
        labels_add_word(self, word_next(&label));
    }
    return read;
}

static bool read_text(pcd *file, reading *self) {
    uint64_t rows = 0;
    for (span line; lines_next(&file->text, &line);) {
        skip_blanks(&line);
        if (span_is_empty(line) || *line.at == '#' || (unsigned char)*line.at < ' ') {
            continue;
        }
        if (rows++ == file->count) {
            point_list_warn(self->list, "read on beyond the header's %" PRIu64 " points",
                            file->count);
        }
        if (!read_text_row(file, self, line) && !reading_reject(self, "line", file->text.number)) {
            return false;
        }
    }
    return rows >= file->count || FAIL_CUT_OFF(self, rows, file->count, "points");
}

static bool read_binary(pcd *file, reading *self, span data, bool is_by_column) {
    if (span_size(data) / file->row_size < file->count) {
        return FAIL_CUT_OFF(self, span_size(data) / file->row_size, file->count, "points");
    }
    size_t surplus = span_size(data) - file->count * file->row_size;
    if (surplus > MAX_PADDING) {
        reading_warn_of_extra_bytes(self, surplus);
    }
    for (size_t i = 0; i <= LABEL; i++) {
        column *field = &file->columns[i];
        field->data = data.at;
        if (is_by_column) {
            field->offset *= file->count;
        }
        field->stride = is_by_column ? field->type.size : file->row_size;
    }
    return columns_read(self, file->columns, &(label_column){.values = file->columns[LABEL]},
                        file->count, true);
}

static bool read_compressed(pcd *file, reading *self, span data) {
    const size_t sizes = 8;
    uint64_t packed = span_size(data) >= sizes ? whole_at(data.at, 4) : 0;
    if (span_size(data) < sizes + packed) {
        return FAIL_CUT_OFF(self, span_size(data), sizes + packed, "compressed bytes");
    }
    uint64_t size = whole_at(data.at + 4, 4);
    if (size / file->row_size != file->count || size > MAX_LZF_RATIO * packed) {
        return FAIL_READING(self, "the compressed data does not fit the PCD header");
    }
    if (size > self->options->max_unpacked) {
        return fail_unpacks_too_far(self->error, self->options->max_unpacked);
    }
    buffer columns = {0};
    char *room = buffer_room(&columns, size);
    bool read = (room != NULL || fail_no_memory(self->error)) &&
                (lzf_decompress(data.at + sizes, (unsigned)packed, room, (unsigned)size) == size ||
                 FAIL_READING(self, "the compressed data of the PCD file is damaged")) &&
                read_binary(file, self, (span){room, room + size}, true);
    buffer_free(&columns);
    return read;
}

bool pcd_read(reading *self, span file) {
    pcd state = {.text = lines_of(file), .places[LABEL] = SIZE_MAX};
    if (!read_entries(&state, self) || !read_fields(&state, self) || !read_count(&state, self)) {
        return false;
    }
    span kind = word_next(&state.entries[DATA]);
    if (span_is(kind, "ascii")) {
        return read_text(&state, self);
    }
    if (span_is(kind, "binary")) {
        return read_binary(&state, self, state.text.rest, false);
    }
    if (span_is(kind, "binary_compressed")) {
        return state.count == 0 || read_compressed(&state, self, state.text.rest);
    }
    return FAIL_READING(self, "DATA must be ascii, binary or binary_compressed, not '%.*s'",
                        SHOWN(kind));
}
