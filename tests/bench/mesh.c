#include "bench/mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bench/bench.h"
#include "support/child.h"

static double next_number(char **at) {
    char *start = *at;
    double value = strtod(start, at);
    INSIST(*at != start, "the mesh is cut off");
    return value;
}

static double area_of(double corners[3][3]) {
    double squared = 0;
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        double cross = (corners[1][i] - corners[0][i]) * (corners[2][j] - corners[0][j]) -
                       (corners[1][j] - corners[0][j]) * (corners[2][i] - corners[0][i]);
        squared += cross * cross;
    }
    return sqrt(squared) / 2;
}

mesh mesh_of(double *vertices, size_t vertex_count, uint32_t *indices, size_t count) {
    mesh surface = {.vertex_count = vertex_count, .count = count};
    surface.vertices = vertices;
    surface.indices = indices;
    surface.triangles = must_allocate(count, sizeof *surface.triangles);
    surface.area_so_far = must_allocate(count, sizeof(double));
    double area = 0;
    for (size_t face = 0; face < count; face++) {
        for (size_t corner = 0; corner < 3; corner++) {
            size_t vertex = indices[3 * face + corner];
            INSIST(vertex < vertex_count, "the mesh has a bad index");
            memcpy(surface.triangles[face][corner], vertices + 3 * vertex, 3 * sizeof(double));
        }
        area += area_of(surface.triangles[face]);
        surface.area_so_far[face] = area;
    }
    return surface;
}

/* Steps to the next line that has more than a comment. */
static char *next_line(char *at) {
    do {
        at += strcspn(at, "\n");
        at += strspn(at, " \t\r\n");
    } while (*at == '#');
    return at;
}

/* Reads from the start of an OFF file to its last vertex. Colours and normals are skipped. */
static double *read_vertices(char **at, size_t *count, size_t *face_count) {
    *at = *at != NULL ? strstr(*at, "OFF") : NULL;
    INSIST(*at != NULL, "the mesh is not an OFF file");
    *at = next_line(*at);
    *count = (size_t)next_number(at);
    *face_count = (size_t)next_number(at);
    double *vertices = must_allocate(3 * *count + 1, sizeof(double));
    for (size_t i = 0; i < 3 * *count; i++) {
        if (i % 3 == 0) {
            *at = next_line(*at);
        }
        vertices[i] = next_number(at);
    }
    return vertices;
}

double *mesh_read_vertices(const char *path, size_t *count) {
    char *text = read_file(path, NULL);
    char *at = text;
    size_t face_count = 0;
    double *vertices = read_vertices(&at, count, &face_count);
    free(text);
    return vertices;
}

mesh mesh_read(const char *path) {
    char *text = read_file(path, NULL);
    char *at = text;
    size_t vertex_count = 0;
    size_t count = 0;
    double *vertices = read_vertices(&at, &vertex_count, &count);
    uint32_t *indices = must_allocate(3 * count, sizeof(uint32_t));
    for (size_t i = 0; i < 3 * count; i++) {
        if (i % 3 == 0) {
            at = next_line(at);
            INSIST(next_number(&at) == 3, "the mesh has a face that is not a triangle");
        }
        indices[i] = (uint32_t)next_number(&at);
    }
    free(text);
    return mesh_of(vertices, vertex_count, indices, count);
}

eb_mesh mesh_view(const mesh *surface) {
    return (eb_mesh){3,    surface->vertices, surface->vertex_count, surface->indices,
                     NULL, surface->count};
}

void mesh_free(mesh *surface) {
    free(surface->vertices);
    free(surface->indices);
    free(surface->triangles);
    free(surface->area_so_far);
}

static size_t face_at(const mesh *surface, double area) {
    size_t low = 0;
    size_t high = surface->count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (surface->area_so_far[middle] < area) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

double *mesh_sample(const mesh *surface, rng *random, size_t count) {
    double *points = must_allocate(3 * count, sizeof(double));
    double total = surface->area_so_far[surface->count - 1];
    for (size_t point = 0; point < count; point++) {
        double(*corners)[3] = surface->triangles[face_at(surface, total * rng_uniform(random))];
        double out = sqrt(rng_uniform(random));
        double across = rng_uniform(random);
        for (size_t i = 0; i < 3; i++) {
            double edge = corners[1][i] + across * (corners[2][i] - corners[1][i]);
            points[3 * point + i] = corners[0][i] + out * (edge - corners[0][i]);
        }
    }
    return points;
}

double *sphere_sample(rng *random, size_t count) {
    double *points = must_allocate(3 * count, sizeof(double));
    for (double *point = points; point < points + 3 * count; point += 3) {
        double angle = 2 * M_PI * rng_uniform(random);
        point[2] = 2 * rng_uniform(random) - 1;
        point[0] = sqrt(1 - point[2] * point[2]) * cos(angle);
        point[1] = sqrt(1 - point[2] * point[2]) * sin(angle);
    }
    return points;
}
