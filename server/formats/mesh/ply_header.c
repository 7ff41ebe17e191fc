#include "mesh/ply_header.h"

#include <stdio.h>

#include "labels.h"

static bool read_type(const ply_header *header, reading *self, span word, scalar *type) {
    static const struct {
        const char *names[4];
        scalar_kind kind;
        uint8_t size;
    } types[] = {
        {{"char", "int8"}, SCALAR_SIGNED, 1},   {{"uchar", "uint8", "bool"}, SCALAR_UNSIGNED, 1},
        {{"short", "int16"}, SCALAR_SIGNED, 2}, {{"ushort", "uint16"}, SCALAR_UNSIGNED, 2},
        {{"int", "int32"}, SCALAR_SIGNED, 4},   {{"uint", "uint32"}, SCALAR_UNSIGNED, 4},
        {{"int64"}, SCALAR_SIGNED, 8},          {{"uint64"}, SCALAR_UNSIGNED, 8},
        {{"half", "float16"}, SCALAR_REAL, 2},  {{"float", "float32"}, SCALAR_REAL, 4},
        {{"double", "float64"}, SCALAR_REAL, 8}};
    for (size_t i = 0; i < sizeof types / sizeof types[0]; i++) {
        if (span_is_one_of(word, types[i].names)) {
            *type = (scalar){types[i].kind, types[i].size, header->is_big_endian};
            return true;
        }
    }
    return FAIL_READING(self, "'%.*s' is no type of PLY", SHOWN(word));
}

static bool has_role(const ply_element *element, ply_role role) {
    for (size_t i = 0; i < element->property_count; i++) {
        if (element->properties[i].role == role) {
            return true;
        }
    }
    return false;
}

static ply_role role_of(ply_header *header, reading *self, const ply_element *element, bool is_list,
                        span name) {
    static const char *const axes[] = {[PLY_X] = "x", [PLY_Y] = "y", [PLY_Z] = "z"};
    static const char *const corners[] = {"vertex_indices", "vertex_index", NULL};
    if (element != header->vertices) {
        if (!self->options->wants_faces || !is_list || !span_is_one_of(name, corners)) {
            return PLY_UNUSED;
        }
        if (element == header->strips) {
            return PLY_STRIPS;
        }
        return element == header->faces ? PLY_CORNERS : PLY_UNUSED;
    }
    if (wants_labels(self) && !is_list) {
        names_add(&header->vertex_names, name);
        if (is_label_name(self, name)) {
            return PLY_LABEL;
        }
    }
    for (ply_role role = PLY_X; role <= PLY_Z && !is_list; role++) {
        if (span_is(name, axes[role])) {
            return role;
        }
    }
    names_add(&self->ignored, name);
    return PLY_UNUSED;
}

static bool read_property(ply_header *header, reading *self, span line) {
    if (header->element_count == 0) {
        return FAIL_READING(self, "a property comes before any element");
    }
    if (header->property_count == PLY_MAX_PROPERTIES) {
        return FAIL_READING(self, "a PLY file may have %d properties", PLY_MAX_PROPERTIES);
    }
    ply_element *element = &header->elements[header->element_count - 1];
    ply_property *property = &header->properties[header->property_count++];
    span word = word_next(&line);
    property->is_list = span_is(word, "list");
    property->is_bool = span_is(word, "bool");
    if ((property->is_list && !read_type(header, self, word_next(&line), &property->length_type)) ||
        !read_type(header, self, property->is_list ? word_next(&line) : word, &property->type)) {
        return false;
    }
    span name = word_next(&line);
    property->role = role_of(header, self, element, property->is_list, name);
    if (property->role != PLY_UNUSED && has_role(element, property->role)) {
        return FAIL_READING(self, "the property %.*s comes twice", SHOWN(name));
    }
    element->property_count++;
    element->has_lists |= property->is_list;
    if (!property->is_list) {
        element->row_size += property->type.size;
    }
    return true;
}

static bool read_element(ply_header *header, reading *self, span line) {
    if (header->element_count == PLY_MAX_ELEMENTS) {
        return FAIL_READING(self, "a PLY file may have %d elements", PLY_MAX_ELEMENTS);
    }
    ply_element *element = &header->elements[header->element_count++];
    span name = word_next(&line);
    (void)snprintf(element->rows, sizeof element->rows, "%.*s rows", SHOWN(name));
    element->properties = header->properties + header->property_count;
    if (span_is(name, "vertex") && header->vertices != NULL) {
        return FAIL_READING(self, "there is a second element vertex");
    }
    if (span_is(name, "vertex")) {
        header->vertices = element;
    } else if (span_is(name, "face")) {
        header->faces = element;
    } else if (span_is(name, "tristrips")) {
        header->strips = element;
    }
    return word_whole(self, &line, &element->count);
}

static bool read_format(ply_header *header, reading *self, span line) {
    span word = word_next(&line);
    header->is_big_endian = span_is(word, "binary_big_endian");
    header->is_binary = header->is_big_endian || span_is(word, "binary_little_endian");
    return header->is_binary || span_is(word, "ascii") ||
           FAIL_READING(self, "'%.*s' is no format of PLY", SHOWN(word));
}

static bool find_axes(const ply_header *header, reading *self) {
    const ply_element *vertices = header->vertices;
    if (vertices == NULL || !has_role(vertices, PLY_X) || !has_role(vertices, PLY_Y)) {
        return FAIL_READING(self, "the PLY file has no element vertex with properties x and y");
    }
    self->list->dim = has_role(vertices, PLY_Z) ? 3 : 2;
    return !wants_labels(self) || has_role(vertices, PLY_LABEL) ||
           fail_no_label(self, "a vertex", "property", &header->vertex_names);
}

bool ply_header_read(ply_header *header, reading *self, lines *text) {
    bool has_format = false;
    for (span line; lines_next(text, &line);) {
        span word = word_next(&line);
        bool read = true; /* writers leave all kinds of remarks, with or without "comment" */
        if (span_is(word, "end_header")) {
            return find_axes(header, self);
        }
        if (span_is(word, "format") && !has_format) {
            read = has_format = read_format(header, self, line);
        } else if (span_is(word, "element")) {
            read = has_format ? read_element(header, self, line)
                              : FAIL_READING(self, "an element comes before the format");
        } else if (span_is(word, "property")) {
            read = read_property(header, self, line);
        }
        if (!read) {
            return fail_at(self, "line", text->number);
        }
    }
    return FAIL_READING(self, "the PLY file is cut off: it has no end_header");
}
