#include "unit/validate_hull.h"

#include <stdlib.h>

#include "hull/hull.h"
#include "support/random.h"

static double side_of(const eb_polytope *polytope, const eb_facet *facet, const double *point) {
    return eb_orient3(eb_corner(polytope, facet, 0), eb_corner(polytope, facet, 1),
                      eb_corner(polytope, facet, 2), point);
}

/* Also counts, for each corner, its edges in edges[vertex][0], and in edges[vertex][1] those that
 * are not inside a flat face. */
static void require_sound_facet(const eb_polytope *polytope, uint32_t number,
                                uint32_t (*edges)[2]) {
    const eb_facet *facet = eb_facet_at(polytope, number);
    REQUIRE(facet->is_settled && facet->mark == 0 && facet->conflicts == EB_NONE,
            "facet %u is unfinished", number);
    REQUIRE(!polytope->has_center || side_of(polytope, facet, polytope->center) < 0,
            "the centre is outside");
    for (size_t i = 0; i < 3; i++) {
        const eb_facet *other = eb_facet_at(polytope, facet->across[i]);
        uint32_t edge = eb_corner_of(other, facet->corners[(i + 1) % 3]);
        REQUIRE(eb_facet_is_live(other) && other->across[edge] == number &&
                    other->corners[edge] == facet->corners[(i + 1) % 3] &&
                    other->corners[(edge + 1) % 3] == facet->corners[i],
                "facet %u and its neighbour disagree", number);
        edges[facet->corners[i]][0]++;
        if (side_of(polytope, facet, eb_corner(polytope, other, (edge + 2) % 3)) < 0) {
            edges[facet->corners[i]][1]++;
        }
    }
}

static void require_sound_polytope(const eb_polytope *polytope, const eb_point3 *points,
                                   size_t count) {
    uint32_t(*edges)[2] = must_allocate(polytope->vertex_pool.used, sizeof *edges);
    size_t facets = 0;
    for (uint32_t number = 0; number < polytope->facet_pool.used; number++) {
        const eb_facet *facet = eb_facet_at(polytope, number);
        if (!eb_facet_is_live(facet)) {
            continue;
        }
        facets++;
        require_sound_facet(polytope, number, edges);
        double lowest = 0;
        for (size_t i = 0; i < count; i++) {
            double side = side_of(polytope, facet, points[i].at);
            REQUIRE(side <= 0, "point %zu is outside", i);
            lowest = eb_min(side, lowest);
        }
        REQUIRE(lowest < 0, "facet %u is degenerate", number);
    }
    for (uint32_t number = 0; number < polytope->vertex_pool.used; number++) {
        uint32_t degree = eb_vertex_at(polytope, number)->degree;
        REQUIRE(edges[number][0] == degree && (degree == 0 || edges[number][1] >= 3),
                "vertex %u is no corner", number);
    }
    REQUIRE(facets == 2 * eb_polytope_vertex_count(polytope) - 4 &&
                facets == polytope->facet_pool.used - polytope->facet_pool.spares,
            "the counts are wrong");
    free(edges);
}

static void require_sound_polygon(const eb_polygon *polygon, const eb_point3 *points,
                                  size_t count) {
    const eb_point3 *ring = eb_point_list_items(&polygon->ring);
    size_t size = polygon->ring.count;
    size_t u = (polygon->axis + 1) % 3;
    size_t v = (polygon->axis + 2) % 3;
    REQUIRE(size >= 3, "a polygon of %zu corners", size);
    for (size_t k = 0; k < size; k++) {
        const double *next = ring[(k + 1) % size].at;
        REQUIRE(eb_orient2(ring[k].at, next, ring[(k + 2) % size].at, u, v) > 0,
                "vertex %zu is no corner", k + 1);
        for (size_t i = 0; i < count; i++) {
            REQUIRE(eb_orient2(ring[k].at, next, points[i].at, u, v) >= 0, "point %zu is outside",
                    i);
        }
    }
}

size_t require_sound_hull(eb_set *set) {
    eb_dynamic_hull *hull = NULL;
    eb_point_list vertices = {0};
    size_t count = eb_set_count(set);
    eb_point3 *points = must_allocate(count, sizeof *points);
    for (size_t i = 0, cursor = 0; i < count; i++) {
        eb_set_list_by_age(set, &cursor, 1, NULL, points[i].at);
    }
    REQUIRE_OK(eb_hull_of(set, &hull));
    REQUIRE(eb_hull_list_vertices(hull, &vertices), "out of memory");
    for (size_t k = 0; k < vertices.count; k++) {
        size_t i = 0;
        while (i < count && !eb_same_point(points[i].at, eb_point_list_items(&vertices)[k].at)) {
            i++;
        }
        REQUIRE(i < count, "vertex %zu is not in the set", k);
    }
    if (hull->affine.dim == 3) {
        require_sound_polytope(&hull->polytope, points, count);
    } else if (hull->affine.dim == 2) {
        require_sound_polygon(&hull->polygon, points, count);
    }
    eb_point_list_free(&vertices);
    free(points);
    return hull->affine.dim;
}

void require_hull_components(eb_set *set, eb_over over, double weight, const double *mean,
                             const double *covariance) {
    size_t dim = eb_set_dim(set);
    eb_components *got = NULL;
    REQUIRE_OK(eb_components_create(dim, &got));
    REQUIRE_OK(eb_hull_components(got, set, over, NULL));
    REQUIRE(fabs(got->weight - weight) <= 1e-9 * weight, "the weight is %.17g, not %.17g",
            got->weight, weight);
    double trace = 0;
    for (size_t i = 0; i < dim; i++) {
        trace += covariance[i * dim + i];
    }
    for (size_t i = 0; i < dim * dim; i++) {
        REQUIRE(fabs(got->mean[i % dim] - mean[i % dim]) <=
                    1e-9 * sqrt(trace) + 1e-15 * fabs(mean[i % dim]),
                "the mean is wrong");
        REQUIRE(fabs(got->covariance[i] - covariance[i]) <= 1e-9 * trace,
                "covariance %zu is %.17g, not %.17g", i, got->covariance[i], covariance[i]);
    }
    require_frame(got->axes, dim);
    eb_components_destroy(got);
}
