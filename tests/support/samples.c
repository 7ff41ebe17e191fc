#include "support/samples.h"

#include <lzf.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

enum { TEXT, LITTLE, BIG, PACKED };

void buffer_print(buffer *out, const char *format, ...) {
    enum { MOST = 2048 };
    va_list arguments;
    va_start(arguments, format);
    char *room = buffer_room(out, MOST);
    int size = room != NULL ? vsnprintf(room, MOST, format, arguments) : -1;
    va_end(arguments);
    if (size < 0 || size >= MOST) {
        abort();
    }
    out->size += (size_t)size;
}

static void put_whole(buffer *out, uint64_t value, size_t size, int order) {
    for (size_t i = 0; i < size; i++) {
        buffer_add_char(out, (char)(value >> 8 * (order == BIG ? size - 1 - i : i)));
    }
}

static void put_real(buffer *out, double value, size_t size, int order) {
    uint64_t bits = 0;
    memcpy(&bits, size == 8 ? (void *)&value : (void *)&(float){(float)value}, size);
    put_whole(out, bits, size, order);
}

static void pad(buffer *out, size_t size, char byte) {
    while (out->size < size) {
        buffer_add_char(out, byte);
    }
}

static void print_points(buffer *out, const sample_shape *shape, const char *before,
                         const char *between, const char *after) {
    for (const double *p = shape->points; p < shape->points + 3 * shape->count; p += 3) {
        buffer_print(out, "%s%.17g%s%.17g%s%.17g%s", before, p[0], between, p[1], between, p[2],
                     after);
    }
}

static void print_triangles(buffer *out, const sample_shape *shape, const char *before,
                            uint32_t first) {
    for (size_t i = 0; i < shape->triangle_count; i++) {
        const uint32_t *t = shape->triangles + 3 * i;
        buffer_print(out, "%s %u %u %u\n", before, t[0] + first, t[1] + first, t[2] + first);
    }
}

static void write_json(buffer *out, const sample_shape *shape, int variant) {
    (void)variant;
    buffer_add_text(out, "{\"points\": [");
    print_points(out, shape, "[", ", ", "],");
    out->size--;
    buffer_add_text(out, "]}\n");
}

static void write_json_columns(buffer *out, const sample_shape *shape, int variant) {
    (void)variant;
    for (size_t axis = 0; axis < 3; axis++) {
        buffer_print(out, "%s\"%c\": [", axis == 0 ? "{" : "], ", "xyz"[axis]);
        for (size_t i = 0; i < shape->count; i++) {
            buffer_print(out, "%s%.17g", i > 0 ? ", " : "", shape->points[3 * i + axis]);
        }
    }
    buffer_add_text(out, "]}");
}

static void write_ndjson(buffer *out, const sample_shape *shape, int as_objects) {
    if (!as_objects) {
        print_points(out, shape, "[", ",", "]\n");
    }
    for (const double *p = shape->points; as_objects && p < shape->points + 3 * shape->count;
         p += 3) {
        buffer_print(out, "{\"z\":%.17g,\"x\":%.17g,\"t\":[\"a\"],\"y\":%.17g}\n", p[2], p[0],
                     p[1]);
    }
}

static void write_table(buffer *out, const sample_shape *shape, int separator) {
    if (separator == ',') {
        buffer_add_text(out, "x,y,z\n");
    }
    print_points(out, shape, "", (char[]){(char)separator, '\0'}, "\n");
}

static void write_pts(buffer *out, const sample_shape *shape, int variant) {
    (void)variant;
    buffer_print(out, "%zu\r\n", shape->count);
    print_points(out, shape, "", " ", " -90 255 0 0\r\n");
}

/* Little-endian is the common file of floats, and big-endian has all that a reader may trip on. */
static void write_ply(buffer *out, const sample_shape *shape, int order) {
    static const char *const formats[] = {"ascii", "binary_little_endian", "binary_big_endian"};
    const char *type = order == LITTLE ? "float" : "double";
    buffer_print(out,
                 "ply\nformat %s 1.0\ncomment a sample\nelement vertex %zu\n%s"
                 "property %s x\nproperty %s y\nproperty %s z\n"
                 "element face %zu\nproperty list uchar int vertex_indices\nend_header\n",
                 formats[order], shape->count,
                 order == BIG ? "property list short uchar tags\n" : "", type, type, type,
                 shape->triangle_count);
    if (order == TEXT) {
        print_points(out, shape, "", " ", "\n");
        print_triangles(out, shape, "3", 0);
        return;
    }
    for (size_t i = 0; i < 3 * shape->count; i++) {
        if (order == BIG && i % 3 == 0) {
            put_whole(out, i % 2, 2, order);
            put_whole(out, 7, i % 2, order);
        }
        put_real(out, shape->points[i], order == LITTLE ? 4 : 8, order);
    }
    for (size_t i = 0; i < 3 * shape->triangle_count; i++) {
        put_whole(out, 3, i % 3 == 0, order);
        put_whole(out, shape->triangles[i], 4, order);
    }
}

static void write_obj(buffer *out, const sample_shape *shape, int variant) {
    (void)variant;
    buffer_add_text(out, "# a sample\nmtllib none.mtl\no sample\n");
    print_points(out, shape, "v ", " ", "\n");
    buffer_add_text(out, "vn 0 0 1\n");
    print_triangles(out, shape, "f", 1);
}

static void write_off(buffer *out, const sample_shape *shape, int variant) {
    (void)variant;
    buffer_print(out, "OFF\n# a sample\n%zu %zu 0\n", shape->count, shape->triangle_count);
    print_points(out, shape, "", " ", "\n");
    print_triangles(out, shape, "3", 0);
}

static void write_stl(buffer *out, const sample_shape *shape, int order) {
    buffer_add_text(out, "solid sample\n");
    if (order != TEXT) {
        pad(out, 80, ' ');
        put_whole(out, shape->triangle_count, 4, LITTLE);
    }
    for (size_t i = 0; i < 3 * shape->triangle_count; i++) {
        const double *p = shape->points + 3 * shape->triangles[i];
        if (order == TEXT) {
            buffer_print(out, "%s  vertex %.17g %.17g %.17g\n%s",
                         i % 3 == 0 ? "facet normal 0 0 0\n outer loop\n" : "", p[0], p[1], p[2],
                         i % 3 == 2 ? " endloop\nendfacet\n" : "");
            continue;
        }
        pad(out, out->size + (i % 3 == 0 ? 12 : 0), 0);
        for (size_t k = 0; k < 3; k++) {
            put_real(out, p[k], 4, LITTLE);
        }
        pad(out, out->size + (i % 3 == 2 ? 2 : 0), 0);
    }
    buffer_add_text(out, order == TEXT ? "endsolid\n" : "");
}

buffer sample_glb(const char *json, const void *binary, size_t size) {
    size_t text_size = (strlen(json) + 3) / 4 * 4;
    size_t binary_size = (size + 3) / 4 * 4;
    buffer out = {0};
    buffer_add_text(&out, "glTF");
    put_whole(&out, 2, 4, LITTLE);
    put_whole(&out, 28 + text_size + binary_size, 4, LITTLE);
    put_whole(&out, text_size, 4, LITTLE);
    buffer_add_text(&out, "JSON");
    for (const char *at = json; *at != '\0'; at++) {
        buffer_add_char(&out, (char)(*at == '\'' ? '"' : *at));
    }
    pad(&out, 20 + text_size, ' ');
    put_whole(&out, binary_size, 4, LITTLE);
    buffer_add(&out, "BIN", 4);
    buffer_add(&out, binary, size);
    pad(&out, 28 + text_size + binary_size, 0);
    return out;
}

static void add_base64(buffer *out, const void *bytes, size_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        unsigned char three[3] = {0};
        size_t count = size - at < 3 ? size - at : 3;
        memcpy(three, (const char *)bytes + at, count);
        unsigned bits = (unsigned)(three[0] << 16 | three[1] << 8 | three[2]);
        for (size_t i = 0; i < 4; i++) {
            buffer_add_char(out, (char)(i <= count ? digits[bits >> (18 - 6 * i) & 63] : '='));
        }
    }
}

buffer sample_gltf(const char *json, const void *binary, size_t size) {
    buffer out = {0};
    for (const char *at = json; *at != '\0'; at++) {
        if (*at == '@') {
            buffer_add_text(&out, "data:application/octet-stream;base64,");
            add_base64(&out, binary, size);
        } else {
            buffer_add_char(&out, (char)(*at == '\'' ? '"' : *at));
        }
    }
    return out;
}

/* The two nodes' transforms undo each other. */
static void write_gltf(buffer *out, const sample_shape *shape, int order) {
    buffer binary = {0};
    buffer json = {0};
    for (size_t i = 0; i < 3 * shape->count; i++) {
        put_real(&binary, shape->points[i], 4, LITTLE);
    }
    buffer_add(&binary, shape->triangles, 12 * shape->triangle_count);
    buffer_print(&json,
                 "{'asset':{'version':'2.0'},'scene':0,'scenes':[{'nodes':[0]}],'nodes':["
                 "{'children':[1],'matrix':[-2,0,0,0,0,-2,0,0,0,0,2,0,0,0,0,1]},"
                 "{'mesh':0,'rotation':[0,0,1,0],'scale':[0.5,0.5,0.5],'translation':[0,0,0]}],"
                 "'meshes':[{'primitives':[{'attributes':{'POSITION':0},'indices':1,'mode':4}]}],"
                 "'accessors':[{'bufferView':0,'componentType':5126,'type':'VEC3','count':%zu},"
                 "{'bufferView':0,'byteOffset':%zu,'componentType':5125,'type':'SCALAR',"
                 "'count':%zu}],'bufferViews':[{'buffer':0,'byteLength':%zu}],"
                 "'buffers':[{'byteLength':%zu%s}]}",
                 shape->count, 12 * shape->count, 3 * shape->triangle_count, binary.size,
                 binary.size, order == TEXT ? ",'uri':'@'" : "");
    *out = (order == TEXT ? sample_gltf : sample_glb)(json.data, binary.data, binary.size);
    buffer_free(&binary);
    buffer_free(&json);
}

static void write_pcd(buffer *out, const sample_shape *shape, int order) {
    static const char *const kinds[] = {"ascii", "binary", "", "binary_compressed"};
    size_t size = order == TEXT ? 8 : 4;
    buffer_print(
        out,
        "# .PCD v0.7\nVERSION 0.7\nFIELDS label x y z\nSIZE 4 %zu %zu %zu\nTYPE U F F F\n"
        "COUNT 1 1 1 1\nWIDTH %zu\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS %zu\nDATA %s\n",
        size, size, size, shape->count, shape->count, kinds[order]);
    if (order == TEXT) {
        print_points(out, shape, "0 ", " ", "\n");
        return;
    }
    buffer columns = {0};
    for (size_t i = 0; i < 4 * shape->count; i++) {
        size_t row = order == PACKED ? i % shape->count : i / 4;
        size_t field = order == PACKED ? i / shape->count : i % 4;
        put_real(order == PACKED ? &columns : out,
                 field > 0 ? shape->points[3 * row + field - 1] : 0, 4, LITTLE);
    }
    if (order == PACKED) {
        unsigned room = 2 * (unsigned)columns.size;
        char *packed = must_allocate(room, 1);
        unsigned packed_size = lzf_compress(columns.data, (unsigned)columns.size, packed, room);
        put_whole(out, packed_size, 4, LITTLE);
        put_whole(out, columns.size, 4, LITTLE);
        buffer_add(out, packed, packed_size);
        free(packed);
    }
    buffer_free(&columns);
}

static void write_las(buffer *out, const sample_shape *shape, int minor) {
    const double steps = 1024;
    size_t header_size = minor == 4 ? 375 : 227;
    size_t record_size = minor == 4 ? 30 : 20;
    buffer_add_text(out, "LASF");
    pad(out, 24, 0);
    put_whole(out, 0x100 | (unsigned)minor, 2, BIG);
    pad(out, 94, 0);
    put_whole(out, header_size, 2, LITTLE);
    put_whole(out, header_size + 2, 8, LITTLE);
    put_whole(out, minor == 4 ? 6 : 0, 1, LITTLE);
    put_whole(out, record_size, 2, LITTLE);
    put_whole(out, minor == 4 ? 0 : shape->count, 4, LITTLE);
    pad(out, 131, 0);
    for (size_t i = 0; i < 6; i++) {
        put_real(out, i < 3 ? 1 / steps : round(shape->points[i - 3]), 8, LITTLE);
    }
    for (size_t i = 0; i < 6; i++) {
        double bound = shape->points[i / 2];
        for (size_t k = i / 2; k < 3 * shape->count; k += 3) {
            bound = i % 2 == 0 ? fmax(bound, shape->points[k]) : fmin(bound, shape->points[k]);
        }
        put_real(out, bound, 8, LITTLE);
    }
    if (minor == 4) {
        pad(out, 247, 0);
        put_whole(out, shape->count, 8, LITTLE);
    }
    pad(out, header_size + 2, 0);
    for (size_t i = 0; i < 3 * shape->count; i++) {
        double step = (shape->points[i] - round(shape->points[i % 3])) * steps;
        put_whole(out, (uint64_t)lround(step), 4, LITTLE);
        pad(out, out->size + (i % 3 == 2 ? record_size - 12 : 0), 0);
    }
}

#ifdef EIGENBOX_LAZ
static void write_laz(buffer *out, const sample_shape *shape, int minor) {
    buffer plain = {0};
    write_las(&plain, shape, minor);
    *out = sample_laz(&plain);
    buffer_free(&plain);
}
#endif

static void write_npy(buffer *out, const sample_shape *shape, int order) {
    buffer_add_text(out, "\x93NUMPY\1");
    put_whole(out, 118 << 8, 3, LITTLE);
    buffer_print(out, "{'descr': '%s', 'fortran_order': %s, 'shape': (%zu, 3), }",
                 order == BIG ? ">f4" : "<f8", order == BIG ? "True" : "False", shape->count);
    pad(out, 127, ' ');
    buffer_add_char(out, '\n');
    for (size_t i = 0; i < 3 * shape->count; i++) {
        size_t place = order == BIG ? i % shape->count * 3 + i / shape->count : i;
        put_real(out, shape->points[place], order == BIG ? 4 : 8, order);
    }
}

static void write_raw(buffer *out, const sample_shape *shape, int variant) {
    (void)variant;
    buffer_add(out, shape->points, 3 * shape->count * sizeof(double));
}

enum { F = SAMPLE_FACES, D = SAMPLE_DOUBLES, C = SAMPLE_SHOWS_CUT };

const sample_kind SAMPLE_KINDS[SAMPLE_KIND_COUNT] = {
    {"points.json", "json", write_json, 0, D | C},
    {"columns.json", "json", write_json_columns, 0, D | C},
    {"arrays.ndjson", "ndjson", write_ndjson, 0, D},
    {"objects.ndjson", "ndjson", write_ndjson, 1, D},
    {"points.csv", "csv", write_table, ',', D},
    {"points.xyz", "csv", write_table, ' ', D},
    {"points.pts", "csv", write_pts, 0, D},
    {"text.ply", "ply", write_ply, TEXT, F | D | C},
    {"binary.ply", "ply", write_ply, LITTLE, F | C},
    {"big-endian.ply", "ply", write_ply, BIG, F | D | C},
    {"mesh.obj", "obj", write_obj, 0, F | D},
    {"mesh.off", "off", write_off, 0, F | D | C},
    {"text.stl", "stl", write_stl, TEXT, F | D | C},
    {"binary.stl", "stl", write_stl, LITTLE, F | C},
    {"mesh.glb", "glb", write_gltf, LITTLE, F | C},
    {"mesh.gltf", "gltf", write_gltf, TEXT, F | C},
    {"text.pcd", "pcd", write_pcd, TEXT, D | C},
    {"binary.pcd", "pcd", write_pcd, LITTLE, C},
    {"compressed.pcd", "pcd", write_pcd, PACKED, C},
    {"1.2.las", "las", write_las, 2, C},
    {"1.4.las", "las", write_las, 4, C},
#ifdef EIGENBOX_LAZ
    {"1.2.laz", "laz", write_laz, 2, 0},
    {"1.4.laz", "laz", write_laz, 4, 0},
#endif
    {"rows.npy", "npy", write_npy, LITTLE, D | C},
    {"columns.npy", "npy", write_npy, BIG, C},
    {"rows.f64", "f64", write_raw, 0, D}};

const sample_kind *sample_kind_named(const char *name) {
    for (size_t i = 0; i < SAMPLE_KIND_COUNT; i++) {
        if (strcmp(SAMPLE_KINDS[i].name, name) == 0) {
            return &SAMPLE_KINDS[i];
        }
    }
    abort();
}

buffer sample_write(const sample_kind *kind, const sample_shape *shape) {
    buffer out = {0};
    kind->write(&out, shape, kind->variant);
    return out;
}

buffer sample_gzip(const char *bytes, size_t size) {
    buffer out = {0};
    z_stream stream = {.next_in = (const unsigned char *)bytes, .avail_in = (unsigned)size};
    deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
    stream.avail_out = (unsigned)deflateBound(&stream, size);
    stream.next_out = buffer_room(&out, stream.avail_out);
    deflate(&stream, Z_FINISH);
    out.size = stream.total_out;
    deflateEnd(&stream);
    return out;
}

buffer sample_wide(const char *text, size_t unit, bool is_big_endian, bool is_marked) {
    buffer out = {0};
    put_whole(&out, 0xFEFF, is_marked ? unit : 0, is_big_endian ? BIG : LITTLE);
    for (; *text != '\0'; text++) {
        put_whole(&out, (unsigned char)*text, unit, is_big_endian ? BIG : LITTLE);
    }
    return out;
}

sample_shape sample_brick(const double center[3], double corners[24]) {
    static const double half[3] = {2, 1, 0.5};
    static const uint32_t triangles[] = {0, 1, 2, 2, 1, 3, 0, 4, 1, 1, 4, 5, 4, 6, 5, 5, 6, 7,
                                         2, 3, 6, 6, 3, 7, 0, 2, 4, 4, 2, 6, 1, 5, 3, 3, 5, 7};
    for (size_t i = 0; i < 24; i++) {
        corners[i] = center[i % 3] + (i / 3 >> i % 3 & 1 ? half[i % 3] : -half[i % 3]);
    }
    return (sample_shape){corners, 8, triangles, 12};
}
