/* Any faces at all on a small lattice, which makes them collinear, crossed and repeated. They must
 * give a collider, and a ray at each corner must hit it no later than there. */
#include <eigenbox/eigenbox.h>
#include <math.h>

#include "fuzz/fuzz.h"

enum { SIDE = 8, LAYERS = 2, VERTICES = SIDE * SIDE * LAYERS, MOST_CORNERS = 512 };

static void shoot_at(eb_world *world, const double *corner) {
    eb_query query = eb_query_defaults(EB_QUERY_RAY);
    query.ray = (eb_ray_query){{corner[0] - 3, corner[1] - 4, corner[2] - 12}, {3, 4, 12}, 13};
    query.details = true;
    const eb_hits *hits = NULL;
    INSIST(eb_world_query(world, &query, 1, &hits, NULL) == EB_OK && hits->count == 1);
    const double *normal = hits->contacts->normal;
    INSIST(fabs(hypot(hypot(normal[0], normal[1]), normal[2]) - 1) < 1e-9);
}

/* Each byte is a corner. Its top bit ends a face that has enough of them. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    double vertices[VERTICES][3];
    for (unsigned i = 0; i < VERTICES; i++) {
        const unsigned cell[3] = {i % SIDE, i / SIDE % SIDE, i / (SIDE * SIDE)};
        for (size_t k = 0; k < 3; k++) {
            vertices[i][k] = cell[k];
        }
    }
    uint32_t indices[MOST_CORNERS];
    uint32_t sizes[MOST_CORNERS];
    eb_mesh mesh = {3, vertices[0], VERTICES, indices, sizes, 0};
    size_t used = 0;
    for (size_t i = 0; i < size && i < MOST_CORNERS; i++) {
        indices[i] = data[i] % VERTICES;
        if (data[i] >= VERTICES && i + 1 >= used + 3) {
            sizes[mesh.face_count++] = (uint32_t)(i + 1 - used);
            used = i + 1;
        }
    }
    eb_collider *collider = NULL;
    INSIST(eb_collider_of_mesh(&mesh, &collider, NULL) == (used > 0 ? EB_OK : EB_EMPTY));
    eb_world *world = NULL;
    eb_body body = eb_body_defaults(0);
    INSIST(eb_world_create(NULL, &world) == EB_OK);
    INSIST(eb_shape_create(world, NULL, &body.shape) == EB_OK);
    eb_shape_assign_collider(body.shape, collider);
    INSIST(eb_world_put(world, &body, 1, NULL) == EB_OK);
    for (size_t i = 0; i < used; i++) {
        shoot_at(world, vertices[indices[i]]);
    }
    eb_world_destroy(world);
    eb_collider_release(collider);
    return 0;
}
