#include "mesh/gltf_file.h"

#include "assertion.h"
#include "readers.h"
#include "json/json_in.h"

enum { VERSION_AT = 4, LENGTH_AT = 8, HEADER_SIZE = 12, CHUNK_HEADER_SIZE = 8 };

bool is_glb(span file) {
    return span_starts(file, "glTF");
}

bool is_gltf(span file) {
    json_in in = in_quietly(file, &(fault){0});
    return in_seek_member(&in, "asset") && in_is_next(&in, '{');
}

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

/* Whether an extension is one that we apply, or one that leaves every vertex where it is. There are
 * hundreds, and their names tell what they are about. */
static bool is_harmless(const char *extension) {
    static const char *const words[] = {"CESIUM_RTC",
                                        "KHR_mesh_quantization",
                                        "material",
                                        "texture",
                                        "image",
                                        "light",
                                        "technique",
                                        "shader",
                                        "blend",
                                        "animation",
                                        "audio",
                                        "metadata",
                                        "xmp",
                                        "mesh_features",
                                        "outline",
                                        "visibility",
                                        "gaussian_splatting",
                                        "physics",
                                        "interactivity"};
    for (size_t i = 0; i < sizeof words / sizeof words[0]; i++) {
        if (strcasestr(extension, words[i]) != NULL) {
            return strcasestr(extension, "spz") == NULL; /* compressed splats */
        }
    }
    return false;
}

static bool check_extensions(const json_t *root, reading *self) {
    const json_t *required = json_object_get(root, "extensionsRequired");
    for (size_t i = 0; i < json_array_size(required); i++) {
        const char *name = json_string_value(json_array_get(required, i));
        if (name != NULL && (strstr(name, "draco") != NULL || strstr(name, "meshopt") != NULL)) {
            return FAIL(self->error, FAULT_UNSUPPORTED_FORMAT,
                        "the glTF file is compressed with %s, which is not read; export it without "
                        "compression",
                        strstr(name, "draco") != NULL ? "Draco" : "meshopt");
        }
        if (name != NULL && !is_harmless(name)) {
            return FAIL(self->error, FAULT_UNSUPPORTED_FORMAT,
                        "the glTF file requires the extension %.64s, which is not read and may "
                        "move its geometry; export it without that extension",
                        name);
        }
    }
    return true;
}

void gltf_close(gltf_file *file) {
    gltf_embedded_free(&file->embedded);
    json_decref(file->root);
}

static bool fail_version_1(reading *self) {
    return FAIL(self->error, FAULT_UNSUPPORTED_FORMAT,
                "the body is glTF 1, which is not read; export it as glTF 2");
}

static bool open_chunks(gltf_file *file, reading *self, span bytes, span *text) {
    if (span_size(bytes) < HEADER_SIZE || !is_glb(bytes)) {
        return FAIL_READING(self, "a GLB file starts with glTF, its version and its length");
    }
    uint64_t version = whole_at(bytes.at + VERSION_AT, 4);
    uint64_t length = whole_at(bytes.at + LENGTH_AT, 4);
    if (version != 2) {
        return version == 1 ? fail_version_1(self)
                            : FAIL_READING(self, "the GLB header is damaged");
    }
    if (length > span_size(bytes)) {
        return FAIL_CUT_OFF(self, span_size(bytes), length, "bytes");
    }
    span rest = {bytes.at + HEADER_SIZE, bytes.end};
    if (!take_chunk(&rest, "JSON", text)) {
        return FAIL_READING(self, "the GLB file has no whole chunk of JSON");
    }
    take_chunk(&rest, "BIN", &file->binary);
    return true;
}

static bool read_json(gltf_file *file, reading *self, span text) {
    buffer json = {0};
    while (!span_is_empty(text) && text.end[-1] == '\0') {
        text.end--; /* some writers pad with these, and not with spaces */
    }
    if (!gltf_embedded_cut(&file->embedded, text, MAX_OBJECT_BYTES, &json)) {
        fail_no_memory(self->error);
    } else if (json.size > MAX_OBJECT_BYTES) {
        fault_set(self->error, FAULT_TOO_LARGE,
                  "a glTF file's JSON may have %d bytes, apart from embedded data",
                  MAX_OBJECT_BYTES);
    } else if ((file->root = json_object_read(json.data, json.size, self->error)) == NULL) {
        fault_prefix(self->error, "the glTF file's JSON");
    }
    buffer_free(&json);
    return file->root != NULL;
}

bool gltf_open(gltf_file *file, reading *self, span bytes) {
    span text = bytes;
    file->binary = (span){bytes.end, bytes.end};
    if ((self->list->format == FORMAT_GLB && !open_chunks(file, self, bytes, &text)) ||
        !read_json(file, self, text)) {
        return false;
    }
    /* Version 1 lists its things by name. */
    return json_is_object(json_object_get(file->root, "scenes"))
               ? fail_version_1(self)
               : check_extensions(file->root, self);
}

static bool as_whole(const json_t *value, uint64_t *whole) {
    double number = json_number_value(value);
    bool valid =
        json_is_number(value) && number >= 0 && number <= UINT32_MAX && number == floor(number);
    *whole = valid ? (uint64_t)number : 0;
    return valid;
}

const json_t *gltf_item(const gltf_file *file, reading *self, const char *list,
                        const json_t *index) {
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

bool gltf_whole(reading *self, const json_t *object, const char *name, uint64_t *value) {
    const json_t *member = json_object_get(object, name);
    return member == NULL || as_whole(member, value) ||
           FAIL_READING(self, "\"%s\" must be a whole number below 2^32", name);
}

bool gltf_numbers(reading *self, const json_t *object, const char *name, size_t count,
                  double *values) {
    const json_t *array = json_object_get(object, name);
    for (size_t i = 0; array != NULL && i < count; i++) {
        if (json_array_size(array) != count || !json_is_number(json_array_get(array, i))) {
            return FAIL_READING(self, "\"%s\" must be %zu numbers", name, count);
        }
        values[i] = json_number_value(json_array_get(array, i));
    }
    return true;
}

/* The bytes of the buffer that a view is of. */
static bool find_data(gltf_file *file, reading *self, const json_t *view, span *data) {
    const json_t *index = json_object_get(view, "buffer");
    const json_t *source = gltf_item(file, self, "buffers", index);
    if (source == NULL) {
        return false;
    }
    const char *uri = json_string_value(json_object_get(source, "uri"));
    if (uri == NULL) {
        *data = file->binary;
        return (json_number_value(index) == 0 && self->list->format == FORMAT_GLB) ||
               FAIL_READING(self, "buffer %.0f has no data", json_number_value(index));
    }
    if (!gltf_embedded_is_mark(&file->embedded, uri)) {
        return FAIL_READING(self,
                            "its geometry is in another file, '%.80s', and no path or URL is ever "
                            "opened; pack it into one file, as with `npx gltf-pipeline -i "
                            "model.gltf -o model.glb`, or export it as GLB",
                            uri);
    }
    return gltf_embedded_bytes(&file->embedded, uri, data) || fail_no_memory(self->error);
}

static bool read_type(reading *self, const json_t *object, scalar *type) {
    enum { FIRST_CODE = 5120 }; /* OpenGL's */
    static const scalar types[] = {{SCALAR_SIGNED, 1, false}, {SCALAR_UNSIGNED, 1, false},
                                   {SCALAR_SIGNED, 2, false}, {SCALAR_UNSIGNED, 2, false},
                                   {SCALAR_SIGNED, 4, false}, {SCALAR_UNSIGNED, 4, false},
                                   {SCALAR_REAL, 4, false}};
    uint64_t code = 0;
    if (!gltf_whole(self, object, "componentType", &code) ||
        code - FIRST_CODE >= sizeof types / sizeof types[0]) {
        return FAIL_READING(self, "an accessor has no valid componentType");
    }
    *type = types[code - FIRST_CODE];
    return true;
}

/* Points *values at the rows that an object's bufferView and byteOffset name, after checking that
 * `count` rows of `width` numbers are there. */
static bool locate(gltf_file *file, reading *self, const json_t *object, uint64_t count,
                   size_t width, column *values) {
    const json_t *view =
        gltf_item(file, self, "bufferViews", json_object_get(object, "bufferView"));
    span data;
    uint64_t row_size = width * values->type.size;
    uint64_t start = 0;
    uint64_t length = 0;
    uint64_t stride = 0;
    uint64_t offset = 0;
    if (view == NULL || !find_data(file, self, view, &data) ||
        !gltf_whole(self, view, "byteOffset", &start) ||
        !gltf_whole(self, view, "byteLength", &length) ||
        !gltf_whole(self, view, "byteStride", &stride) ||
        !gltf_whole(self, object, "byteOffset", &offset)) {
        return false;
    }
    if (stride == 0) {
        stride = row_size;
    }
    if (start + length > span_size(data) || offset > length ||
        (count > 0 && (count - 1) * stride + row_size > length - offset)) {
        return FAIL_READING(self, "an accessor reaches beyond its bufferView or its buffer");
    }
    *values = (column){data.at, start + offset, stride, values->type};
    return true;
}

static bool open_patches(gltf_file *file, reading *self, const json_t *sparse, size_t width,
                         gltf_accessor *accessor) {
    const json_t *rows = json_object_get(sparse, "indices");
    uint64_t count = 0;
    accessor->patch_values.type = accessor->values.type;
    if (!gltf_whole(self, sparse, "count", &count) ||
        !read_type(self, rows, &accessor->patch_rows.type) ||
        !locate(file, self, rows, count, 1, &accessor->patch_rows) ||
        !locate(file, self, json_object_get(sparse, "values"), count, width,
                &accessor->patch_values)) {
        return false;
    }
    accessor->patch_count = count;
    return true;
}

bool gltf_accessor_open(gltf_file *file, reading *self, const json_t *index, size_t width,
                        gltf_accessor *accessor) {
    *accessor = (gltf_accessor){0};
    const json_t *object = gltf_item(file, self, "accessors", index);
    const scalar *type = &accessor->values.type;
    uint64_t count = 0;
    if (object == NULL || !gltf_whole(self, object, "count", &count) ||
        !read_type(self, object, &accessor->values.type)) {
        return false;
    }
    const char *shape = json_string_value(json_object_get(object, "type"));
    static const char *const shapes[] = {[1] = "SCALAR", [3] = "VEC3", [4] = "VEC4", [16] = "MAT4"};
    const char *needed = shapes[width];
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

double gltf_accessor_at(const gltf_accessor *accessor, size_t row, size_t component) {
    EB_ASSERT(row < accessor->count);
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
