#include "export.h"

#include "number.h"

const char *export_media_type(point_format format) {
    if (format == FORMAT_CSV) {
        return "text/csv; charset=utf-8";
    }
    return format == FORMAT_OBJ ? "model/obj" : "application/octet-stream";
}

static void add_whole(buffer *out, const char *before, uint64_t value) {
    char number[NUMBER_ROOM];
    buffer_add_text(out, before);
    buffer_add(out, number, number_write_whole(value, number));
}

/* id, then x, y and z, or x1, x2 and so on above three dimensions. */
static void add_csv_header(buffer *out, size_t dim) {
    buffer_add_text(out, "id");
    for (size_t i = 0; i < dim; i++) {
        if (dim <= 3) {
            buffer_add(out, (char[]){',', "xyz"[i]}, 2);
        } else {
            add_whole(out, ",x", i + 1);
        }
    }
    buffer_add_char(out, '\n');
}

/* ids is NULL for rows without them. */
static void add_csv_rows(buffer *out, size_t dim, const eb_id *ids, const double *points,
                         size_t count) {
    for (size_t row = 0; row < count; row++) {
        char *start = buffer_room(out, (dim + 1) * (NUMBER_ROOM + 1));
        if (start == NULL) {
            return;
        }
        char *at = start;
        if (ids != NULL) {
            at += number_write_whole(ids[row], at);
            *at++ = ',';
        }
        for (size_t i = 0; i < dim; i++) {
            at += number_write(points[row * dim + i], at);
            *at++ = ',';
        }
        at[-1] = '\n';
        out->size += (size_t)(at - start);
    }
}

static void begin_ply_header(buffer *out, uint64_t vertex_count) {
    add_whole(out, "ply\nformat binary_little_endian 1.0\nelement vertex ", vertex_count);
    buffer_add_text(out, "\nproperty double x\nproperty double y\nproperty double z");
}

static void add_ply_header(buffer *out, uint64_t vertex_count, uint64_t triangle_count) {
    begin_ply_header(out, vertex_count);
    if (triangle_count > 0) {
        add_whole(out, "\nelement face ", triangle_count);
        buffer_add_text(out, "\nproperty list uchar int vertex_indices");
    }
    buffer_add_text(out, "\nend_header\n");
}

static void add_ply_vertices(buffer *out, size_t dim, const double *points, size_t count) {
    for (size_t row = 0; row < count; row++) {
        double vertex[3] = {0};
        memcpy(vertex, points + row * dim, dim * sizeof(double));
        buffer_add(out, vertex, sizeof vertex);
    }
}

/* Version 1.0. The data must start at a multiple of 64 bytes. */
static void add_npy_header(buffer *out, size_t dim, uint64_t count) {
    enum { PREFIX_SIZE = 10, SIZE = 128 };
    size_t end = out->size + SIZE;
    buffer_add_text(out, "\x93NUMPY");
    buffer_add(out, (char[]){1, 0, SIZE - PREFIX_SIZE, 0}, 4);
    add_whole(out, "{'descr': '<f8', 'fortran_order': False, 'shape': (", count);
    add_whole(out, ", ", dim);
    buffer_add_text(out, "), }");
    for (size_t size = out->size; size < end; size++) {
        buffer_add_char(out, size + 1 < end ? ' ' : '\n');
    }
}

void export_points_header(buffer *out, point_format format, size_t dim, uint64_t count) {
    if (format == FORMAT_CSV) {
        add_csv_header(out, dim);
    } else if (format == FORMAT_PLY) {
        add_ply_header(out, count, 0);
    } else if (format == FORMAT_NPY) {
        add_npy_header(out, dim, count);
    }
}

void export_points(buffer *out, point_format format, size_t dim, const eb_id *ids,
                   const double *points, size_t count) {
    if (format == FORMAT_CSV) {
        add_csv_rows(out, dim, ids, points, count);
    } else if (format == FORMAT_PLY && dim != 3) {
        add_ply_vertices(out, dim, points, count);
    } else {
        buffer_add(out, points, count * dim * sizeof(double));
    }
}

void export_normals_header(buffer *out, point_format format, uint64_t count) {
    if (format == FORMAT_CSV) {
        buffer_add_text(out, "x,y,z,nx,ny,nz\n");
    } else if (format == FORMAT_PLY) {
        begin_ply_header(out, count);
        buffer_add_text(
            out, "\nproperty double nx\nproperty double ny\nproperty double nz\nend_header\n");
    } else {
        add_npy_header(out, 6, count);
    }
}

void export_normals(buffer *out, point_format format, const double *points, const double *normals,
                    size_t count) {
    for (size_t i = 0; i < count; i++) {
        double row[6];
        memcpy(row, points + 3 * i, 3 * sizeof(double));
        memcpy(row + 3, normals + 3 * i, 3 * sizeof(double));
        if (format == FORMAT_CSV) {
            add_csv_rows(out, 6, NULL, row, 1);
        } else {
            buffer_add(out, row, sizeof row);
        }
    }
}

static void add_vertex(buffer *out, point_format format, size_t dim, const double *vertex) {
    if (format == FORMAT_PLY) {
        add_ply_vertices(out, dim, vertex, 1);
        return;
    }
    buffer_add_char(out, 'v');
    for (size_t i = 0; i < 3; i++) {
        char number[NUMBER_ROOM];
        buffer_add_char(out, ' ');
        buffer_add(out, number, number_write(i < dim ? vertex[i] : 0, number));
    }
    buffer_add_char(out, '\n');
}

static void add_triangle(buffer *out, point_format format, const uint32_t corners[3]) {
    if (format == FORMAT_PLY) {
        buffer_add_char(out, 3);
        buffer_add(out, corners, 3 * sizeof *corners);
        return;
    }
    for (size_t i = 0; i < 3; i++) {
        add_whole(out, i == 0 ? "f " : " ", (uint64_t)corners[i] + 1);
    }
    buffer_add_char(out, '\n');
}

void export_mesh(buffer *out, point_format format, const triangle_mesh *mesh, size_t first,
                 size_t end) {
    if (first == 0 && format == FORMAT_PLY) {
        add_ply_header(out, mesh->vertex_count, mesh->triangle_count);
    }
    for (size_t row = first; row < end; row++) {
        if (row < mesh->vertex_count) {
            add_vertex(out, format, mesh->dim, mesh->vertices + row * mesh->dim);
            continue;
        }
        size_t index = row - mesh->vertex_count;
        const uint32_t fan[3] = {0, (uint32_t)index + 1, (uint32_t)index + 2};
        add_triangle(out, format, mesh->triangles != NULL ? mesh->triangles + 3 * index : fan);
    }
}
