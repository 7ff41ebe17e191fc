/* Points and meshes as files, a piece at a time. Coordinates keep every bit. */
#ifndef SERVER_EXPORT_H
#define SERVER_EXPORT_H

#include "formats.h"

const char *export_media_type(point_format format);

/* These two take CSV, PLY, NPY and F64. Only CSV has the ids. PLY holds up to 3 dimensions, and
 * always has x, y and z, since most programs need them: those that a point lacks are 0. */
void export_points_header(buffer *out, point_format format, size_t dim, uint64_t count);
void export_points(buffer *out, point_format format, size_t dim, const eb_id *ids,
                   const double *points, size_t count);

/* These two take CSV, PLY and NPY. A row is x, y, z, nx, ny and nz, and has no id. */
void export_normals_header(buffer *out, point_format format, uint64_t count);
void export_normals(buffer *out, point_format format, const double *points, const double *normals,
                    size_t count);

typedef struct triangle_mesh {
    size_t dim; /* up to 3 */
    const double *vertices;
    size_t vertex_count;
    const uint32_t *triangles; /* NULL for a convex polygon, whose vertices are in order */
    size_t triangle_count;
} triangle_mesh;

/* A mesh's rows are its vertices, and then its triangles. */
static inline size_t mesh_row_count(const triangle_mesh *mesh) {
    return mesh->vertex_count + mesh->triangle_count;
}

/* As PLY or OBJ. Writes the rows from first to before end, and the header before row 0. */
void export_mesh(buffer *out, point_format format, const triangle_mesh *mesh, size_t first,
                 size_t end);

#endif
