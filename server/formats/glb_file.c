#include "glb_file.h"

#include <stdlib.h>

enum { VERSION_AT = 4, LENGTH_AT = 8, HEADER_SIZE = 12, CHUNK_HEADER_SIZE = 8 };

/* Takes the next chunk, if it is of this type. */
static bool take_chunk(span *rest, const char type[4], span *chunk) {
    if (span_size(*rest) < CHUNK_HEADER_SIZE || memcmp(rest->at + 4, type, 4) != 0 ||
        whole_at(rest->at, 4) > span_size(*rest) - CHUNK_HEADER_SIZE) {
        return false;
    }
    chunk->at = rest->at + CHUNK_HEADER_SIZE;
    chunk->end = rest->at = chunk->at + whole_at(rest->at, 4);
    return true;
}

static bool check_extensions(const json_t *root, reading *self) {
    const json_t *required = json_object_get(root, "extensionsRequired");
    for (size_t i = 0; i < json_array_size(required); i++) {
        const char *name = json_string_value(json_array_get(required, i));
        if (name != NULL && (strstr(name, "draco") != NULL || strstr(name, "meshopt") != NULL)) {
            return FAIL(self->error, FAULT_UNSUPPORTED_FORMAT,
                        "the GLB file is compressed with %s, which is not read; export it without "
                        "compression",
                        strstr(name, "draco") != NULL ? "Draco" : "meshopt");
        }
    }
    return true;
}

/* Up to the padding, or whatever else is no digit; the accessors' bounds catch damage. */
static void decode_base64(const char *text, buffer *out) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint32_t bits = 0;
    unsigned held = 0;
    buffer_room(out, strlen(text) / 4 * 3 + 3);
    for (const char *digit; *text != '\0' && (digit = strchr(digits, *text)) != NULL; text++) {
        bits = bits << 6 | (uint32_t)(digit - digits);
        held += 6;
        if (held >= 8) {
            held -= 8;
            buffer_add_char(out, (char)(bits >> held));
        }
    }
}

/* Open3D puts its arrays into the JSON. */
static bool decode_embedded(glb_file *file, reading *self) {
    const json_t *sources = json_object_get(file->root, "buffers");
    file->embedded = calloc(json_array_size(sources) + 1, sizeof(buffer));
    bool has_room = file->embedded != NULL;
    for (size_t i = 0; has_room && i < json_array_size(sources); i++) {
        const char *uri = json_string_value(json_object_get(json_array_get(sources, i), "uri"));
        const char *mark =
            uri != NULL && span_starts(span_of(uri), "data:") ? strstr(uri, ";base64,") : NULL;
        if (mark != NULL) {
            decode_base64(mark + strlen(";base64,"), &file->embedded[i]);
            has_room = !file->embedded[i].failed;
        }
    }
    return has_room || fail_no_memory(self->error);
}

void glb_close(glb_file *file) {
    size_t count = json_array_size(json_object_get(file->root, "buffers"));
    for (size_t i = 0; file->embedded != NULL && i < count; i++) {
        buffer_free(&file->embedded[i]);
    }
    free(file->embedded);
    json_decref(file->root);
}

bool glb_open(glb_file *file, reading *self, span bytes) {
    if (span_size(bytes) < HEADER_SIZE || !span_starts(bytes, "glTF")) {
        return FAIL_READING(self, "a GLB file starts with glTF, its version and its length");
    }
    uint64_t version = whole_at(bytes.at + VERSION_AT, 4);
    uint64_t length = whole_at(bytes.at + LENGTH_AT, 4);
    if (version != 2) {
        return version == 1 ? FAIL(self->error, FAULT_UNSUPPORTED_FORMAT,
                                   "the body is glTF 1, which is not read; export it as glTF 2")
                            : FAIL_READING(self, "the GLB header is damaged");
    }
    if (length > span_size(bytes)) {
        return FAIL_CUT_OFF(self, span_size(bytes), length, "bytes");
    }
    span rest = {bytes.at + HEADER_SIZE, bytes.end};
    span text;
    if (!take_chunk(&rest, "JSON", &text)) {
        return FAIL_READING(self, "the GLB file has no whole chunk of JSON");
    }
    while (!span_is_empty(text) && text.end[-1] == '\0') {
        text.end--; /* some writers pad with these, and not with spaces */
    }
    file->binary = (span){rest.end, rest.end};
    take_chunk(&rest, "BIN", &file->binary);
    file->root = json_object_read(text.at, span_size(text), self->error);
    if (file->root == NULL) {
        fault_prefix(self->error, "the GLB file's JSON");
        return false;
    }
    return check_extensions(file->root, self) && decode_embedded(file, self);
}

static bool as_whole(const json_t *value, uint64_t *whole) {
    double number = json_number_value(value);
    bool valid =
        json_is_number(value) && number >= 0 && number <= UINT32_MAX && number == floor(number);
    *whole = valid ? (uint64_t)number : 0;
    return valid;
}

const json_t *glb_item(const glb_file *file, reading *self, const char *list, const json_t *index) {
    uint64_t place = 0;
    const json_t *item =
        as_whole(index, &place) ? json_array_get(json_object_get(file->root, list), place) : NULL;
    if (!json_is_object(item)) {
        fault_set(self->error, FAULT_INVALID, "an index into \"%s\" is missing or out of range",
                  list);
        return NULL;
    }
    return item;
}

bool glb_whole(reading *self, const json_t *object, const char *name, uint64_t *value) {
    const json_t *member = json_object_get(object, name);
    return member == NULL || as_whole(member, value) ||
           FAIL_READING(self, "\"%s\" must be a whole number below 2^32", name);
}

static bool read_type(reading *self, const json_t *object, scalar *type) {
    enum { FIRST_CODE = 5120 }; /* OpenGL's */
    static const scalar types[] = {{SCALAR_SIGNED, 1, false}, {SCALAR_UNSIGNED, 1, false},
                                   {SCALAR_SIGNED, 2, false}, {SCALAR_UNSIGNED, 2, false},
                                   {SCALAR_SIGNED, 4, false}, {SCALAR_UNSIGNED, 4, false},
                                   {SCALAR_REAL, 4, false}};
    uint64_t code = 0;
    if (!glb_whole(self, object, "componentType", &code) ||
        code - FIRST_CODE >= sizeof types / sizeof types[0]) {
        return FAIL_READING(self, "an accessor has no valid componentType");
    }
    *type = types[code - FIRST_CODE];
    return true;
}

/* Finds so many rows of values->type where an object's bufferView and byteOffset point. */
static bool locate(const glb_file *file, reading *self, const json_t *object, uint64_t count,
                   size_t width, column *values) {
    const json_t *view = glb_item(file, self, "bufferViews", json_object_get(object, "bufferView"));
    const json_t *source =
        view != NULL ? glb_item(file, self, "buffers", json_object_get(view, "buffer")) : NULL;
    uint64_t row_size = width * values->type.size;
    uint64_t start = 0;
    uint64_t length = 0;
    uint64_t stride = 0;
    uint64_t offset = 0;
    if (source == NULL || !glb_whole(self, view, "byteOffset", &start) ||
        !glb_whole(self, view, "byteLength", &length) ||
        !glb_whole(self, view, "byteStride", &stride) ||
        !glb_whole(self, object, "byteOffset", &offset)) {
        return false;
    }
    size_t number = (size_t)json_number_value(json_object_get(view, "buffer"));
    const buffer *own = &file->embedded[number];
    span data = own->data != NULL ? (span){own->data, own->data + own->size} : file->binary;
    if (own->data == NULL && (json_object_get(source, "uri") != NULL || number > 0)) {
        return FAIL_READING(self,
                            "its geometry is behind a uri, and no path or URL is ever opened; "
                            "export it as one self-contained GLB");
    }
    stride = stride != 0 ? stride : row_size;
    if (start + length > span_size(data) || offset > length ||
        (count > 0 && (count - 1) * stride + row_size > length - offset)) {
        return FAIL_READING(self, "an accessor reaches beyond its bufferView or the binary chunk");
    }
    *values = (column){data.at, start + offset, stride, values->type};
    return true;
}

static bool open_patches(const glb_file *file, reading *self, const json_t *sparse, size_t width,
                         glb_accessor *accessor) {
    const json_t *rows = json_object_get(sparse, "indices");
    uint64_t count = 0;
    accessor->patch_values.type = accessor->values.type;
    if (!glb_whole(self, sparse, "count", &count) ||
        !read_type(self, rows, &accessor->patch_rows.type) ||
        !locate(file, self, rows, count, 1, &accessor->patch_rows) ||
        !locate(file, self, json_object_get(sparse, "values"), count, width,
                &accessor->patch_values)) {
        return false;
    }
    accessor->patch_count = count;
    return true;
}

bool glb_accessor_open(const glb_file *file, reading *self, const json_t *index, size_t width,
                       glb_accessor *accessor) {
    *accessor = (glb_accessor){0};
    const json_t *object = glb_item(file, self, "accessors", index);
    const scalar *type = &accessor->values.type;
    uint64_t count = 0;
    if (object == NULL || !glb_whole(self, object, "count", &count) ||
        !read_type(self, object, &accessor->values.type)) {
        return false;
    }
    const char *shape = json_string_value(json_object_get(object, "type"));
    const char *needed = width == 1 ? "SCALAR" : "VEC3";
    if (shape == NULL || strcmp(shape, needed) != 0) {
        return FAIL_READING(self, "accessor %.0f must be a %s", json_number_value(index), needed);
    }
    accessor->count = count;
    if (json_is_true(json_object_get(object, "normalized")) && type->kind != SCALAR_REAL) {
        accessor->divisor = ldexp(1, 8 * type->size - (type->kind == SCALAR_SIGNED)) - 1;
    }
    const json_t *sparse = json_object_get(object, "sparse");
    return (json_object_get(object, "bufferView") == NULL ||
            locate(file, self, object, count, width, &accessor->values)) &&
           (sparse == NULL || open_patches(file, self, sparse, width, accessor));
}

double glb_accessor_at(const glb_accessor *accessor, size_t row, size_t component) {
    size_t low = 0;
    for (size_t high = accessor->patch_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (column_at(&accessor->patch_rows, middle) < (double)row) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    bool is_patched =
        low < accessor->patch_count && column_at(&accessor->patch_rows, low) == (double)row;
    column from = is_patched ? accessor->patch_values : accessor->values;
    from.offset += component * from.type.size;
    double value = from.data != NULL ? column_at(&from, is_patched ? low : row) : 0;
    return accessor->divisor != 0 ? fmax(value / accessor->divisor, -1) : value;
}
