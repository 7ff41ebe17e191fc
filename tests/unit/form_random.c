/* Random colliders, among them the flat and degenerate ones on which geometry tends to fail. */
#include <math.h>

#include "support/gallery.h"
#include "support/oracle.h"
#include "support/qhull.h"
#include "unit/form.h"

enum { MOST_POINTS = 40, MOST_FACES = 2 * MOST_POINTS + 4 };

static double coordinate(rng *random, cloud_style style, size_t point, size_t axis,
                         const double *sides) {
    if (style == CLOUD_BRICK) {
        return (point >> axis) % 2 == 0 ? -sides[axis] : sides[axis];
    }
    if (style == CLOUD_POINT) {
        return sides[axis];
    }
    if (style == CLOUD_SHEET && axis == 2) {
        return 0;
    }
    return style < CLOUD_WHOLE_STYLES ? (double)rng_below(random, 5) - 2 : rng_normal(random);
}

static size_t make_cloud(rng *random, cloud_style style, double *points) {
    size_t count = 1 + rng_below(random, rng_below(random, 8) == 0 ? MOST_POINTS : 9);
    if (style == CLOUD_BRICK) {
        count = 8;
    }
    double sides[3];
    for (size_t k = 0; k < 3; k++) {
        sides[k] = (double)rng_below(random, 3);
    }
    double squeeze = pow(10, -17 * rng_uniform(random));
    size_t squeezed = style == CLOUD_SLIVER ? 1 + rng_below(random, 2) : 0;
    for (size_t i = 0; i < count; i++) {
        double *at = points + 3 * i;
        for (size_t k = 0; k < 3; k++) {
            at[k] = coordinate(random, style, i, k, sides) * (k < squeezed ? squeeze : 1);
        }
        double length = sqrt(at[0] * at[0] + at[1] * at[1] + at[2] * at[2]);
        for (size_t k = 0; style == CLOUD_ROUND && k < 3; k++) {
            at[k] *= 2 / length;
        }
    }
    if (style == CLOUD_SLIVER && rng_below(random, 2) == 0) {
        gallery_turn(random, false, points, count);
    }
    return count;
}

/* A convex surface, or a soup of triangles of which some have no area. Some faces are a doubled
 * edge, so that the numbers of faces and of triangles differ. */
static form random_mesh(rng *random, const double *points, size_t count) {
    uint32_t triangles[3 * MOST_FACES] = {0};
    uint32_t indices[4 * MOST_FACES];
    uint32_t sizes[MOST_FACES];
    size_t faces = 1 + rng_below(random, count);
    for (size_t i = 0; i < 3 * faces; i++) {
        triangles[i] = (uint32_t)rng_below(random, count);
    }
    if (rng_below(random, 2) == 0) {
        faces = qhull_faces(points, count, triangles);
    }
    uint32_t *corner = indices;
    for (size_t face = 0; face < faces; face++) {
        sizes[face] = rng_below(random, 8) == 0 ? 4 : 3;
        for (size_t k = 0; k < sizes[face]; k++) {
            *corner++ = triangles[3 * face + (sizes[face] == 3 ? k : k / 2)];
        }
    }
    const eb_mesh mesh = {3, points, count, indices, sizes, faces};
    eb_collider *collider = NULL;
    REQUIRE_OK(eb_collider_of_mesh(&mesh, &collider, NULL));
    return form_of_mesh(&mesh, collider);
}

form form_random(rng *random, eb_collider_kind kind, cloud_style style, double unit,
                 const double *offset) {
    double points[3 * MOST_POINTS] = {0};
    eb_id ids[MOST_POINTS] = {0};
    size_t count = make_cloud(random, style, points);
    size_t dim = style == CLOUD_SHEET && kind != EB_COLLIDER_MESH ? 2 : 3;
    for (size_t i = 0; i < dim * count; i++) {
        points[i] = unit * (points[3 * (i / dim) + i % dim] + offset[i % dim]);
        ids[i / dim] = EB_MAX_ID - 3 * (i / dim);
    }
    if (kind == EB_COLLIDER_MESH) {
        return random_mesh(random, points, count);
    }
    eb_set *set = NULL;
    eb_collider *collider = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_set_put(set, points, ids, count, NULL));
    REQUIRE_OK(
        (kind == EB_COLLIDER_HULL ? eb_collider_of_hull : eb_collider_of_points)(set, &collider));
    eb_set_destroy(set);
    const model held = {.dim = dim, .count = count, .ids = ids, .points = points};
    return (kind == EB_COLLIDER_HULL ? form_of_hull : form_of_points)(&held, collider);
}
