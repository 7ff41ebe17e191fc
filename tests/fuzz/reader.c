/* One reader, which the build names as FUZZED. The input's length picks the options, so that the
 * inputs stay plain files. */
#include "formats.h"
#include "fuzz/fuzz.h"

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
    for (int way = 0; way < 3; way++) {
        point_list list;
        fault error = {0};
        options.wants_faces = way == 1;
        options.skip_invalid = way == 2;
        if (point_list_read(&list, (span){(const char *)data, (const char *)data + size}, &options,
                            &error)) {
            check(&list);
            measure(&list);
        } else {
            INSIST(error.code != FAULT_NONE && error.code != FAULT_NO_SPACE &&
                   error.detail[0] != '\0');
        }
        point_list_free(&list);
    }
    return 0;
}
