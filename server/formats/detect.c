/* Finds a file's format from its bytes. Text that fits no other format is taken for a table. */
#include "lines.h"
#include "readers.h"

const char *const FORMAT_NAMES[FORMAT_COUNT + 1] = {
    [FORMAT_JSON] = "json", [FORMAT_NDJSON] = "ndjson", [FORMAT_CSV] = "csv", [FORMAT_PLY] = "ply",
    [FORMAT_OBJ] = "obj",   [FORMAT_OFF] = "off",       [FORMAT_STL] = "stl", [FORMAT_GLB] = "glb",
    [FORMAT_GLTF] = "gltf", [FORMAT_PCD] = "pcd",       [FORMAT_LAS] = "las", [FORMAT_LAZ] = "laz",
    [FORMAT_NPY] = "npy",   [FORMAT_F64] = "f64",       [FORMAT_F32] = "f32"};

/* The first test that fits wins. A binary STL may start with any 80 bytes, so it comes first, and
 * is known by its size. */
static const struct {
    recogniser *fits;
    point_format format;
} SIGNS[] = {{is_binary_stl, FORMAT_STL}, {is_json_columns, FORMAT_JSON},
             {is_ndjson, FORMAT_NDJSON},  {is_gltf, FORMAT_GLTF},
             {is_json, FORMAT_JSON},      {is_ply, FORMAT_PLY},
             {is_glb, FORMAT_GLB},        {is_laz, FORMAT_LAZ},
             {is_las, FORMAT_LAS},        {is_npy, FORMAT_NPY},
             {is_pcd, FORMAT_PCD},        {is_off, FORMAT_OFF},
             {is_stl, FORMAT_STL},        {is_obj, FORMAT_OBJ}};

/* Without the @ before a file's name, curl sends the name itself. */
static bool is_file_name(span body) {
    static const char *const others[] = {"xyz", "tsv",   "pts", "txt", "asc",
                                         "gz",  "jsonl", "bin", NULL};
    const char *point = span_size(body) < 256 ? memrchr(body.at, '.', span_size(body)) : NULL;
    return point != NULL && (span_is_one_of((span){point + 1, body.end}, FORMAT_NAMES) ||
                             span_is_one_of((span){point + 1, body.end}, others));
}

point_format format_refine(point_format named, span body) {
    if (named == FORMAT_LAS || named == FORMAT_LAZ) {
        return is_laz(body) ? FORMAT_LAZ : FORMAT_LAS;
    }
    if (named == FORMAT_GLB || named == FORMAT_GLTF) {
        return is_json(body) ? FORMAT_GLTF : FORMAT_GLB;
    }
    return named;
}

bool format_detect(span body, point_format *format, fault *error) {
    for (size_t i = 0; i < sizeof SIGNS / sizeof SIGNS[0]; i++) {
        if (SIGNS[i].fits(body)) {
            *format = SIGNS[i].format;
            return true;
        }
    }
    *format = FORMAT_CSV;
    if (span_is_empty(body)) {
        return FAIL(error, FAULT_INVALID,
                    "the body is empty; send JSON such as [[1, 2, 3]], or a file");
    }
    if (is_file_name(body)) {
        return FAIL(error, FAULT_INVALID,
                    "the body is only the name of a file; curl sends the file itself with "
                    "--data-binary @FILE");
    }
    return check_not_foreign(body, error) &&
           (is_text(body) ||
            FAIL(error, FAULT_INVALID,
                 "the body is neither text nor a known format. Raw rows need ?format=f64 or f32, "
                 "and ?row= if a row has more than the point: a lidar's .bin is ?format=f32&row=4. "
                 "A binary STL may be cut off; and curl needs --data-binary for a file, not -d"));
}
