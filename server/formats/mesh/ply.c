/* PLY, the Stanford polygon format. Elements that we do not use are read too, so that a file that
 * is cut off anywhere is noticed. */
#include <stdlib.h>

#include "labels.h"
#include "mesh/face_flaws.h"
#include "mesh/ply_header.h"
#include "mesh/text_row.h"
#include "readers.h"

bool is_ply(span file) {
    span text = lines_of(file).rest;
    /* The last two are what is left after curl -d has stripped the line ends. */
    static const char *const starts[] = {"ply\n", "ply\r",     "ply ",      "PLY\n",
                                         "PLY\r", "plyformat", "plycomment"};
    for (size_t i = 0; i < sizeof starts / sizeof starts[0]; i++) {
        if (span_starts(text, starts[i])) {
            return span_find(span_head(text, 4096), "format") != NULL;
        }
    }
    return false;
}

typedef struct ply {
    ply_header header;
    lines text;       /* in a binary file, its rest is the data */
    span last_vertex; /* its line */
    /* The strip that is being read: how many corners it has had, and the last two. */
    size_t strip_length;
    double strip[2];
} ply;

/* Each corner of a strip makes a triangle with the two before it, and every other triangle is wound
 * backwards. A corner of -1 starts another strip. */
static bool add_strip_corner(ply *file, reading *self, double index) {
    if (index == -1) {
        file->strip_length = 0;
        return true;
    }
    size_t odd = file->strip_length % 2;
    const double corners[3] = {file->strip[odd], file->strip[1 - odd], index};
    file->strip[0] = file->strip[1];
    file->strip[1] = index;
    if (++file->strip_length < 3 || corners[0] == corners[1] || corners[0] == index ||
        corners[1] == index) {
        return true;
    }
    for (size_t i = 0; i < 3; i++) {
        if (!reading_add_index(self, corners[i], file->header.vertices->count)) {
            return false;
        }
    }
    reading_end_face(self);
    return true;
}

static bool add_list_item(ply *file, reading *self, ply_role role, double index) {
    if (role == PLY_STRIPS) {
        return add_strip_corner(file, self, index);
    }
    return role != PLY_CORNERS || reading_add_index(self, index, file->header.vertices->count);
}

static void end_list(ply *file, reading *self) {
    file->strip_length = 0;
    reading_end_face(self);
}

/* Faces go by the places of their vertices, so a mesh can leave out none. */
static bool add_vertex(reading *self, const double *point) {
    return self->options->wants_faces ? reading_add(self, point)
                                      : reading_add_unless_nan(self, point);
}

static bool read_text_list(ply *file, reading *self, const ply_property *property, text_row *row) {
    uint64_t length = 0;
    bool read = word_whole(self, row_words(row, self), &length);
    for (uint64_t i = 0; read && i < length; i++) {
        double index = 0;
        read = word_number(self, row_words(row, self), &index) &&
               add_list_item(file, self, property->role, index);
    }
    end_list(file, self);
    return read;
}

static bool take_truth(span *line) {
    static const char *const truths[] = {"true", "false", NULL};
    span rest = *line;
    bool found = span_is_one_of(word_next(&rest), truths);
    if (found) {
        *line = rest;
    }
    return found;
}

static bool read_text_row(ply *file, reading *self, const ply_element *element, text_row *row) {
    double values[PLY_UNUSED + 1] = {0};
    span label = {0};
    bool read = true;
    for (size_t i = 0; read && i < element->property_count; i++) {
        const ply_property *property = &element->properties[i];
        if (property->role == PLY_LABEL) {
            label = *row_words(row, self);
        }
        if (property->is_list) {
            read = read_text_list(file, self, property, row);
        } else if (!property->is_bool || !take_truth(row_words(row, self))) {
            read = word_number(self, row_words(row, self), &values[property->role]);
        }
    }
    if (!row_end(row, self, read)) {
        return false;
    }
    if (!row->is_wrapped && !span_is_empty(row->line)) {
        words_end(self, row->line, row->number);
    }
    read = element != file->header.vertices || add_vertex(self, values);
    if (label.at != NULL) {
        labels_add_word(self, word_next(&label));
    }
    return read;
}

static bool read_text(ply *file, reading *self, const ply_element *element) {
    bool is_vertex = element == file->header.vertices;
    for (uint64_t i = 0; i < element->count; i++) {
        text_row row;
        if (!row_begin(&row, &file->text)) {
            return FAIL_CUT_OFF(self, i, element->count, element->rows);
        }
        if (is_vertex) {
            file->last_vertex = row.line;
        }
        if (!read_text_row(file, self, element, &row) &&
            !(is_vertex ? reading_reject(self, "line", row.number)
                        : fail_at(self, "line", row.number))) {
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

static bool read_binary_row(ply *file, reading *self, const ply_element *element, uint64_t row) {
    double point[PLY_LABEL + 1] = {0};
    column label = {0};
    for (size_t i = 0; i < element->property_count; i++) {
        const ply_property *property = &element->properties[i];
        size_t count = 0;
        const char *values = take_values(property, &file->text.rest, &count);
        if (values == NULL) {
            return FAIL_CUT_OFF(self, row, element->count, element->rows);
        }
        if (property->role == PLY_LABEL) {
            label = (column){values, .type = property->type};
        }
        for (size_t k = 0; k < count && property->role != PLY_UNUSED; k++) {
            double value = scalar_at(values + k * property->type.size, property->type);
            if (!property->is_list) {
                point[property->role] = value;
            } else if (!add_list_item(file, self, property->role, value)) {
                return fail_at(self, "face", row + 1);
            }
        }
        if (property->is_list && property->role != PLY_UNUSED) {
            end_list(file, self);
        }
    }
    bool read = element != file->header.vertices || add_vertex(self, point) ||
                reading_reject(self, "point", row + 1);
    if (label.data != NULL) {
        labels_add_scalar(self, label.data, label.type);
    }
    return read;
}

static bool read_even_rows(const ply_header *header, reading *self, const ply_element *element,
                           span *data) {
    column columns[PLY_UNUSED + 1] = {0};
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
    return element != header->vertices ||
           columns_read(self, columns, &(label_column){.values = columns[PLY_LABEL]},
                        element->count, !self->options->wants_faces);
}

static bool read_element(ply *file, reading *self, const ply_element *element) {
    if (element->property_count == 0) {
        return true;
    }
    if (!file->header.is_binary) {
        return read_text(file, self, element);
    }
    if (!element->has_lists) {
        return read_even_rows(&file->header, self, element, &file->text.rest);
    }
    bool read = true;
    for (uint64_t row = 0; read && row < element->count; row++) {
        read = read_binary_row(file, self, element, row);
    }
    return read;
}

static bool read_elements(ply *file, reading *self, const ply_element *first,
                          const ply_element *end) {
    for (const ply_element *element = first; element < end; element++) {
        if (!read_element(file, self, element)) {
            return false;
        }
    }
    return true;
}

/* Binary vertices are whole if nothing follows them, or a face that makes sense. */
static bool binary_vertices_are_whole(const ply_header *header, span after) {
    const ply_element *next = header->vertices + 1;
    if (span_is_empty(after)) {
        return true;
    }
    if (next != header->faces || next->property_count == 0 || !next->properties[0].is_list) {
        return false;
    }
    scalar type = next->properties[0].type;
    size_t count = 0;
    const char *corners = take_values(&next->properties[0], &after, &count);
    bool is_face = corners != NULL && count >= 3;
    for (size_t i = 0; is_face && i < count; i++) {
        double index = scalar_at(corners + i * type.size, type);
        is_face = index >= 0 && index < (double)header->vertices->count;
    }
    return is_face;
}

/* Bytes that are read from the wrong place can pass for empty faces, and leave others over. */
static bool check_binary_alignment(const ply *file, reading *self, span after_vertices) {
    const ply_header *header = &file->header;
    bool has_faces_next = header->faces == header->vertices + 1 && header->faces->count > 0 &&
                          header->faces->has_lists && header->faces->properties[0].is_list;
    return !header->is_binary || !has_faces_next || span_size(file->text.rest) <= strlen("\r\n") ||
           binary_vertices_are_whole(header, after_vertices) ||
           FAIL_READING(self, "face 1 makes no sense, and %zu bytes are left over",
                        span_size(file->text.rest));
}

/* A count that is too low would lose points unseen. */
static void warn_of_surplus(ply *file, reading *self) {
    text_row row;
    if (file->header.is_binary && span_size(file->text.rest) > strlen("\r\n")) {
        reading_warn_of_extra_bytes(self, span_size(file->text.rest));
    } else if (!file->header.is_binary && row_begin(&row, &file->text) &&
               (unsigned char)*row.line.at > ' ') {
        point_list_warn(self->list, "ignored line %zu and on, beyond what the header counts",
                        row.number);
    }
}

static bool read_data(ply *file, reading *self) {
    const ply_header *header = &file->header;
    if (!read_elements(file, self, header->elements, header->vertices + 1)) {
        return false;
    }
    span after = file->text.rest;
    if (read_elements(file, self, header->vertices + 1, header->elements + header->element_count) &&
        check_binary_alignment(file, self, after)) {
        warn_of_surplus(file, self);
        return true;
    }
    return forgive_face_flaw(
        self, header->is_binary
                  ? binary_vertices_are_whole(header, after)
                  : text_vertices_are_whole(file->last_vertex, after, header->vertices->count));
}

bool ply_read(reading *self, span file) {
    ply *state = calloc(1, sizeof *state);
    if (state == NULL) {
        return fail_no_memory(self->error);
    }
    state->text = lines_of(file);
    state->last_vertex = span_of("");
    bool read = ply_header_read(&state->header, self, &state->text) && read_data(state, self);
    free(state);
    return read;
}
