/* A triangle mesh, as a shape or as a source of points on a real surface. */
#ifndef BENCH_MESH_H
#define BENCH_MESH_H

#include <eigenbox/mesh.h>

#include "support/random.h"

typedef struct mesh {
    size_t vertex_count;
    double *vertices;
    size_t count;
    uint32_t *indices;
    double (*triangles)[3][3];
    double *area_so_far;
} mesh;

/* Takes over both arrays, which are from malloc. */
mesh mesh_of(double *vertices, size_t vertex_count, uint32_t *indices, size_t count);

/* Reads an OFF file of triangles, or ends the program. */
mesh mesh_read(const char *path);
void mesh_free(mesh *surface);

/* Lends the mesh in the form that the library and its peers take. */
eb_mesh mesh_view(const mesh *surface);

/* The vertices of any OFF file of 3 dimensions, which the caller frees. */
double *mesh_read_vertices(const char *path, size_t *count);

/* Random points on the unit sphere. The caller frees them. */
double *sphere_sample(rng *random, size_t count);

/* Points spread evenly over the surface, in no order. The caller frees them. */
double *mesh_sample(const mesh *surface, rng *random, size_t count);

#endif
