/* PLY, the Stanford polygon format. Every element is walked, so that a cut anywhere shows. */
#include <stdlib.h>

#include "ply_header.h"
#include "readers.h"

bool is_ply(span file) {
    span text = lines_of(file).rest;
    /* The last two are what curl -d leaves. */
    static const char *const starts[] = {"ply\n", "ply\r",     "ply ",      "PLY\n",
                                         "PLY\r", "plyformat", "plycomment"};
    for (size_t i = 0; i < sizeof starts / sizeof starts[0]; i++) {
        if (span_starts(text, starts[i])) {
            return span_find(span_head(text, 4096), "format") != NULL;
        }
    }
    return false;
}

static bool read_text_list(const ply_header *header, reading *self, const ply_property *property,
                           span *line) {
    uint64_t length = 0;
    bool read = word_whole(self, line, &length);
    for (uint64_t i = 0; read && i < length; i++) {
        double index = 0;
        read = word_number(self, line, &index) &&
               (property->role != PLY_CORNERS ||
                reading_add_index(self, index, header->vertices->count));
    }
    reading_end_face(self);
    return read;
}

static bool read_text_row(const ply_header *header, reading *self, const ply_element *element,
                          span line) {
    double values[PLY_UNUSED + 1] = {0};
    for (size_t i = 0; i < element->property_count; i++) {
        const ply_property *property = &element->properties[i];
        if (!(property->is_list ? read_text_list(header, self, property, &line)
                                : word_number(self, &line, &values[property->role]))) {
            return false;
        }
    }
    return words_end(self, line) && (element != header->vertices || reading_add(self, values));
}

static bool next_row(lines *text, span *line) {
    while (lines_next(text, line)) {
        skip_blanks(line);
        if (!span_is_empty(*line) && *line->at != '#') {
            return true;
        }
    }
    return false;
}

static bool read_text(const ply_header *header, reading *self, const ply_element *element,
                      lines *text) {
    for (uint64_t row = 0; row < element->count; row++) {
        span line;
        if (!next_row(text, &line)) {
            return FAIL_CUT_OFF(self, row, element->count, element->rows);
        }
        if (!read_text_row(header, self, element, line) &&
            !(element == header->vertices ? reading_reject(self, "line", text->number)
                                          : fail_at(self, "line", text->number))) {
            return false;
        }
    }
    return true;
}

/* Takes a property's values off the data. Returns where they start, or NULL if they are cut off. */
static const char *take_values(const ply_property *property, span *data, size_t *count) {
    double length = 1;
    if (property->is_list) {
        if (span_size(*data) < property->length_type.size) {
            return NULL;
        }
        length = scalar_at(data->at, property->length_type);
        data->at += property->length_type.size;
    }
    if (!(length >= 0 && length * property->type.size <= (double)span_size(*data))) {
        return NULL;
    }
    *count = (size_t)length;
    data->at += *count * property->type.size;
    return data->at - *count * property->type.size;
}

static bool read_binary_row(const ply_header *header, reading *self, const ply_element *element,
                            uint64_t row, span *data) {
    double point[3] = {0};
    for (size_t i = 0; i < element->property_count; i++) {
        const ply_property *property = &element->properties[i];
        size_t count = 0;
        const char *values = take_values(property, data, &count);
        if (values == NULL) {
            return FAIL_CUT_OFF(self, row, element->count, element->rows);
        }
        for (size_t k = 0; k < count && property->role != PLY_UNUSED; k++) {
            double value = scalar_at(values + k * property->type.size, property->type);
            if (property->role != PLY_CORNERS) {
                point[property->role] = value;
            } else if (!reading_add_index(self, value, header->vertices->count)) {
                return fail_at(self, "face", row + 1);
            }
        }
        if (property->role == PLY_CORNERS) {
            reading_end_face(self);
        }
    }
    return element != header->vertices || reading_add(self, point) ||
           reading_reject(self, "point", row + 1);
}

static bool read_even_rows(const ply_header *header, reading *self, const ply_element *element,
                           span *data) {
    column columns[PLY_UNUSED + 1];
    size_t rows = span_size(*data) / element->row_size;
    if (rows < element->count) {
        return FAIL_CUT_OFF(self, rows, element->count, element->rows);
    }
    for (size_t i = 0, offset = 0; i < element->property_count; i++) {
        const ply_property *property = &element->properties[i];
        columns[property->role] = (column){data->at, offset, element->row_size, property->type};
        offset += property->type.size;
    }
    data->at += element->count * element->row_size;
    return element != header->vertices || columns_read(self, columns, element->count, false);
}

static bool read_element(const ply_header *header, reading *self, const ply_element *element,
                         lines *text) {
    if (element->property_count == 0) {
        return true;
    }
    if (!header->is_binary) {
        return read_text(header, self, element, text);
    }
    if (!element->has_lists) {
        return read_even_rows(header, self, element, &text->rest);
    }
    bool read = true;
    for (uint64_t row = 0; read && row < element->count; row++) {
        read = read_binary_row(header, self, element, row, &text->rest);
    }
    return read;
}

/* A count that is too low would lose points unseen. */
static void warn_of_surplus(const ply_header *header, reading *self, lines text) {
    span line;
    if (header->is_binary && span_size(text.rest) > strlen("\r\n")) {
        point_list_warn(self->list, "ignored %zu bytes beyond what the header counts",
                        span_size(text.rest));
    } else if (!header->is_binary && next_row(&text, &line) && (unsigned char)*line.at > ' ') {
        point_list_warn(self->list, "ignored line %zu and on, beyond what the header counts",
                        text.number);
    }
}

bool ply_read(reading *self, span file) {
    ply_header *header = calloc(1, sizeof *header);
    if (header == NULL) {
        return fail_no_memory(self->error);
    }
    lines text = lines_of(file);
    bool read = ply_header_read(header, self, &text);
    for (size_t i = 0; read && i < header->element_count; i++) {
        read = read_element(header, self, &header->elements[i], &text);
    }
    if (read) {
        warn_of_surplus(header, self, text);
    }
    free(header);
    return read;
}
