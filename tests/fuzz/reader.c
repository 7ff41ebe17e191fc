/* One reader, which the build names as FUZZED. The input's length picks the options, so that the
 * inputs stay plain files. */
#include "formats.h"
#include "fuzz/fuzz.h"
#include "utf8.h"

/* Every point has a label, and every label is short, is UTF-8, and is known by its own number. */
static void check_labels(const point_list *list) {
    const label_table *names = &list->label_names;
    INSIST(list->own_labels.size == list->count * sizeof(uint32_t));
    INSIST(names->count <= list->count);
    for (size_t i = 0; i < list->count; i++) {
        INSIST(list->labels[i] < names->count);
    }
    for (size_t i = 0; i < names->count; i++) {
        span text = label_table_text(names, i);
        INSIST(label_table_find(names, text) == i);
        INSIST(strlen(text.at) == span_size(text) && span_size(text) <= MAX_LABEL_BYTES);
        while (!span_is_empty(text)) {
            size_t length = utf8_decode(text.at, span_size(text), &(uint32_t){0});
            INSIST(length > 0);
            text.at += length;
        }
    }
}

static void check(const point_list *list) {
    eb_mesh mesh = point_list_mesh(list);
    size_t corners = 0;
    INSIST(list->dim <= EB_MAX_DIM &&
           (list->dim == 0 || list->count * list->dim == list->value_count));
    INSIST(list->dim == 0 ||
           eb_first_bad_coordinate(list->values, list->value_count) == list->value_count);
    INSIST(!list->ids_are_in_rows || list->id_count == list->count);
    for (size_t i = 0; i < mesh.face_count; i++) {
        corners += mesh.face_sizes[i];
    }
    INSIST(corners * sizeof(uint32_t) == list->indices.size);
    for (size_t i = 0; list->format != FORMAT_JSON && i < corners; i++) {
        INSIST(mesh.indices[i] < list->count);
    }
}

/* Welding and telling solids from cavities must end soundly on whatever faces a file has. */
static void measure(const point_list *list) {
    eb_mesh mesh = point_list_mesh(list);
    eb_moments *moments = NULL;
    if (mesh.dim == 3 && eb_moments_create(3, &moments) == EB_OK &&
        eb_mesh_moments(moments, &mesh, EB_OVER_VOLUME, NULL) == EB_OK) {
        INSIST(eb_moments_weight(moments) > 0);
    }
    eb_moments_destroy(moments);
}

static void read_and_check(span file, const read_options *options) {
    point_list list;
    fault error = {0};
    if (!point_list_read(&list, file, options, &error)) {
        INSIST(error.code != FAULT_NONE && error.code != FAULT_NO_SPACE && error.detail[0] != '\0');
    } else if (options->group_by != NULL) {
        check(&list);
        check_labels(&list);
    } else {
        check(&list);
        measure(&list);
    }
    point_list_free(&list);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const fields[] = {"points", "ids", "within", NULL};
    static const char *const columns[] = {NULL, NULL, NULL, NULL, "all", "2,1", "id,x,b"};
    read_options options = {FUZZED, fields, .max_unpacked = 1 << 18, .dim = size % 5};
    if (options.format == FORMAT_F64) {
        options.row = size % 11 / 2;
    }
    if (options.format == FORMAT_CSV || options.format == FORMAT_NPY || options.row != 0) {
        options.columns = columns[size % 7];
    }
    if (options.format == FORMAT_CSV) {
        options.header = (header_use)(size % 11 < 3 ? size % 11 : 0);
        options.decimal = size % 13 == 0 ? ',' : 0;
    }
    span file = {(const char *)data, (const char *)data + size};
    for (int way = 0; way < 3; way++) {
        options.wants_faces = way == 1;
        options.skip_invalid = way == 2;
        read_and_check(file, &options);
    }
    /* The seeds have columns of these names. */
    static const char *const labels[] = {"b", "k", "z", "classification", "1", "3"};
    options.skip_invalid = size % 3 != 0;
    for (size_t i = 0; i < sizeof labels / sizeof labels[0]; i++) {
        options.group_by = labels[i];
        read_and_check(file, &options);
    }
    return 0;
}
