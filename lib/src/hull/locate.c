/* A visibility walk over the surface, to the facet that the ray from the centre to the point passes
 * through. Seen from inside, a convex surface has no cycle for such a walk to be caught in. The
 * walk starts from a hint: a cube map around the centre holds a facet for each direction. */
#include "hull/locate.h"

#include <string.h>

#include "hull/facets.h"
#include "math/vector3.h"

enum { FACETS_PER_HINT = 8 };

/* The number of cells along one edge of the cube map. */
static uint32_t hints_side(const eb_polytope *polytope) {
    return (uint32_t)sqrt(polytope->hints.count / 6.0);
}

static uint32_t *hint_for(const eb_polytope *polytope, const double *point) {
    const double offset[3] = {point[0] - polytope->center[0], point[1] - polytope->center[1],
                              point[2] - polytope->center[2]};
    size_t axis = fabs(offset[1]) > fabs(offset[0]) ? 1 : 0;
    if (fabs(offset[2]) > fabs(offset[axis])) {
        axis = 2;
    }
    size_t side = hints_side(polytope);
    size_t cell = 2 * axis + (offset[axis] < 0);
    for (size_t i = 1; i < 3; i++) {
        double slope = offset[axis] != 0 ? offset[(axis + i) % 3] / offset[axis] : 0;
        cell = cell * side + eb_min_size((size_t)((slope + 1) / 2 * (double)side), side - 1);
    }
    return eb_number_list_items(&polytope->hints) + cell;
}

/* Chooses a centre and fills the cube map. has_center stays false if memory runs out, or if the
 * polytope is so thin that the rounded mean of its vertices is not strictly inside. */
static void choose_center(eb_polytope *polytope) {
    uint32_t side = (uint32_t)sqrt(polytope->facet_pool.used / (6.0 * FACETS_PER_HINT)) + 1;
    polytope->has_center =
        eb_array_reserve(&polytope->hints.array, 6 * side * side, sizeof(uint32_t));
    if (!polytope->has_center) {
        return;
    }
    polytope->hints.count = 6 * side * side;
    memset(polytope->hints.array.items, 0, polytope->hints.count * sizeof(uint32_t));
    eb_polytope_middle(polytope, polytope->center);
    polytope->work.spent += 4 * EB_WORK_OF_HEIGHT * (uint64_t)polytope->facet_pool.used;
    for (uint32_t number = 0; number < polytope->facet_pool.used; number++) {
        const eb_facet *facet = eb_facet_at(polytope, number);
        if (eb_facet_is_live(facet)) {
            polytope->has_center &= eb_facet_height(polytope, facet, polytope->center) < 0;
            *hint_for(polytope, eb_corner(polytope, facet, number % 3)) = number;
        }
    }
}

/* Locates a point without a centre, by trying every facet. */
static uint32_t scan(const eb_polytope *polytope, const double *point) {
    uint32_t found = EB_NONE;
    for (uint32_t number = 0; number < polytope->facet_pool.used; number++) {
        const eb_facet *facet = eb_facet_at(polytope, number);
        if (!eb_facet_is_live(facet)) {
            continue;
        }
        found = number;
        if (eb_facet_height(polytope, facet, point) > 0 ||
            eb_same_point(eb_corner(polytope, facet, 0), point) ||
            eb_same_point(eb_corner(polytope, facet, 1), point) ||
            eb_same_point(eb_corner(polytope, facet, 2), point)) {
            break;
        }
    }
    return found;
}

uint32_t eb_polytope_locate(eb_polytope *polytope, const double *point) {
    EB_ASSERT(eb_polytope_vertex_count(polytope) >= 4);
    if (!polytope->has_center ||
        polytope->facet_pool.used > 4 * FACETS_PER_HINT * polytope->hints.count) {
        choose_center(polytope);
    }
    if (!polytope->has_center) {
        polytope->work.spent += 2 * EB_WORK_OF_HEIGHT * (uint64_t)polytope->facet_pool.used;
        return scan(polytope, point);
    }
    uint32_t *hint = hint_for(polytope, point);
    uint32_t number = *hint;
    while (!eb_facet_is_live(eb_facet_at(polytope, number))) {
        number = (number + 1) % polytope->facet_pool.used;
    }
    /* Cross any edge that has the ray on its far side, until the facet has no such edge. */
    uint32_t came_from = EB_NONE;
    for (size_t edge = 0; edge < 3;) {
        const eb_facet *facet = eb_facet_at(polytope, number);
        if (facet->across[edge] == came_from ||
            eb_orient3(polytope->center, eb_corner(polytope, facet, edge),
                       eb_corner(polytope, facet, (edge + 1) % 3), point) >= 0) {
            edge++;
            continue;
        }
        polytope->work.spent += EB_WORK_OF_PREDICATE;
        came_from = number;
        number = facet->across[edge];
        edge = 0;
    }
    *hint = number;
    return number;
}
