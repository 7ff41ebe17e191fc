#include "cloud/npy_header.h"

#include "lines.h"
#include "readers.h"

enum { VERSION_AT = 6, LENGTH_AT = 8 };

bool is_npy(span file) {
    return span_starts(file, "\x93NUMPY");
}

static bool take(span *text, const char *word) {
    skip_blanks(text);
    return span_take(text, word);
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

/* The text from a key's value on. It is empty if the header has no such key. */
static span value_of(span header, const char *key) {
    /* A field may have the same name, but no colon follows that. */
    for (const char *found; (found = span_find(header, key)) != NULL;) {
        header.at = found + strlen(key);
        if (take_quote(&header) && take(&header, ":")) {
            return header;
        }
    }
    return (span){header.end, header.end};
}

static bool take_string(span *text, span *content) {
    take(text, "u"); /* from Python 2 */
    if (!take_quote(text)) {
        return false;
    }
    *content = (span){text->at, find_or_end(*text, text->at[-1])};
    text->at = content->end + (content->end < text->end);
    return content->end < text->end;
}

/* A tuple of whole numbers. *product is that of all of them. */
static bool take_shape(span *text, uint64_t shape[NPY_MAX_AXES], size_t *count, uint64_t *product) {
    bool valid = take(text, "(");
    *product = 1;
    for (*count = 0; valid && !take(text, ")"); ++*count) {
        valid = *count < NPY_MAX_AXES && take_whole(text, &shape[*count]) &&
                !__builtin_mul_overflow(*product, shape[*count], product);
        take(text, ",");
    }
    return valid;
}

/* A code such as '<f8' or '|S12'. Objects have no size, since they are pickled. */
static bool take_type(span *text, npy_field *field, uint64_t *size) {
    span code;
    if (!take_string(text, &code) || span_size(code) < 3 || code.at[1] == 'O') {
        return false;
    }
    char letter = code.at[1];
    field->type.is_big_endian = code.at[0] == '>';
    code.at += 2;
    if (!take_whole(&code, size)) {
        return false;
    }
    field->is_number = letter >= 'a' && scalar_named(letter, *size, &field->type);
    if (letter == 'U') {
        *size *= 4; /* the size counts characters of UTF-32 */
    }
    field->letter = letter;
    field->size = (size_t)*size;
    return true;
}

/* (name, type) or (name, type, shape). */
static bool take_field(span *text, npy_header *header) {
    npy_field *field = &header->fields[header->field_count++];
    uint64_t size = 0;
    *field = (npy_field){.offset = header->item_size, .count = 1};
    if (!take(text, "(") || !take_string(text, &field->name) || !take(text, ",") ||
        !take_type(text, field, &size) ||
        (take(text, ",") &&
         !take_shape(text, (uint64_t[NPY_MAX_AXES]){0}, &(size_t){0}, &field->count))) {
        return false;
    }
    if (__builtin_mul_overflow(size, field->count, &size) || size > UINT32_MAX) {
        return false;
    }
    header->item_size += size;
    return take(text, ")");
}

static bool read_fields(npy_header *header, reading *self, span text) {
    for (; !take(&text, "]"); take(&text, ",")) {
        span field = text;
        if (header->field_count == NPY_MAX_FIELDS) {
            return FAIL_READING(self, "an array may have %d fields", NPY_MAX_FIELDS);
        }
        if (!take_field(&text, header)) {
            return FAIL_READING(self,
                                "the array's field %zu holds objects or further fields, which are "
                                "not read: %.*s; save it without that field",
                                header->field_count, SHOWN(field));
        }
    }
    return header->item_size > 0 || FAIL_READING(self, "the array's fields are empty");
}

static bool read_type(npy_header *header, reading *self, span text) {
    span whole = {text.at, find_or_end(text, ',')};
    npy_field plain = {0};
    if (take(&text, "[")) {
        return read_fields(header, self, text);
    }
    if (take_type(&text, &plain, &header->item_size) && plain.is_number) {
        header->type = plain.type;
        return true;
    }
    return FAIL_READING(self,
                        "the array must hold floats or integers of up to 8 bytes, and its "
                        "type is%.*s; convert it, as with astype(float)",
                        SHOWN(whole));
}

bool npy_header_read(npy_header *header, reading *self, span file) {
    size_t width = span_size(file) > VERSION_AT && file.at[VERSION_AT] == 1 ? 2 : 4;
    if (!is_npy(file)) {
        return FAIL_READING(self, "the body does not start as an NPY file does");
    }
    uint64_t size = LENGTH_AT + width;
    if (span_size(file) >= size) {
        size += whole_at(file.at + LENGTH_AT, width);
    }
    if (span_size(file) < size) {
        return FAIL_CUT_OFF(self, span_size(file), size, "header bytes");
    }
    span text = {file.at + LENGTH_AT + width, file.at + size};
    span order = value_of(text, "fortran_order");
    span shape = value_of(text, "shape");
    header->data = (span){text.end, file.end};
    header->is_by_column = take(&order, "True");
    header->shape_text = shape;
    if (!read_type(header, self, value_of(text, "descr"))) {
        return false;
    }
    if (!take_shape(&shape, header->shape, &header->axis_count, &(uint64_t){0})) {
        return FAIL_READING(self, "the array's shape must be up to %d whole numbers, and is%.*s",
                            NPY_MAX_AXES, SHOWN(header->shape_text));
    }
    header->shape_text.end = shape.at;
    return true;
}
