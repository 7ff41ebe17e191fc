#include "hull/facets.h"

#include <string.h>

static uint32_t take_new(eb_pool *pool, eb_array *array, size_t item_size) {
    /* Three edges of each facet are numbered in 32 bits. */
    bool fits = pool->used < array->capacity ||
                (pool->used < EB_NONE / 6 &&
                 eb_array_reserve(array, pool->used + pool->used / 2 + 4, item_size));
    return fits ? pool->used++ : EB_NONE;
}

uint32_t eb_vertex_make(eb_polytope *solid, const double *point) {
    eb_pool *pool = &solid->vertex_pool;
    uint32_t number = pool->first_spare;
    if (pool->spares > 0) {
        pool->spares--;
        pool->first_spare = eb_vertex_at(solid, number)->link;
    } else if ((number = take_new(pool, &solid->vertices, sizeof(eb_vertex))) == EB_NONE) {
        return EB_NONE;
    }
    *eb_vertex_at(solid, number) = (eb_vertex){{point[0], point[1], point[2]}, 0, EB_NONE};
    return number;
}

uint32_t eb_facet_make(eb_polytope *solid, uint32_t a, uint32_t b, uint32_t c) {
    eb_pool *pool = &solid->facet_pool;
    uint32_t number = pool->first_spare;
    if (pool->spares > 0) {
        pool->spares--;
        pool->first_spare = eb_facet_at(solid, number)->across[0];
    } else if ((number = take_new(pool, &solid->facets, sizeof(eb_facet))) == EB_NONE) {
        return EB_NONE;
    }
    eb_facet *facet = eb_facet_at(solid, number);
    *facet = (eb_facet){.corners = {a, b, c}, .outside = EB_NONE};
    const double *from = eb_corner(solid, facet, 0);
    const double *first = eb_corner(solid, facet, 1);
    const double *second = eb_corner(solid, facet, 2);
    double size = 0;
#pragma GCC unroll 3
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        double left = (first[j] - from[j]) * (second[k] - from[k]);
        double right = (first[k] - from[k]) * (second[j] - from[j]);
        facet->normal[i] = left - right;
        size = eb_max(fabs(left) + fabs(right), size);
        eb_vertex_at(solid, facet->corners[i])->degree++;
    }
    facet->error = EB_ORIENT_ERROR * size;
    return eb_numbers_push(&solid->unsettled, number) ? number : EB_NONE;
}

static void integrate(eb_polytope *solid, eb_over over, const eb_facet *facet, double sign) {
    eb_integral *sum = &solid->integrals[over];
    if (sum->corners != 0) {
        (over == EB_OVER_VOLUME ? eb_integral_add_cone : eb_integral_add_triangle)(
            sum, eb_corner(solid, facet, 0), eb_corner(solid, facet, 1), eb_corner(solid, facet, 2),
            sign);
    }
}

void eb_facet_settle(eb_polytope *solid, eb_facet *facet) {
    facet->is_settled = true;
    solid->has_center = solid->has_center && eb_facet_height(solid, facet, solid->center) < 0;
    integrate(solid, EB_OVER_VOLUME, facet, 1);
    integrate(solid, EB_OVER_BOUNDARY, facet, 1);
}

void eb_facet_drop(eb_polytope *solid, uint32_t number) {
    eb_facet *facet = eb_facet_at(solid, number);
    if (facet->is_settled) {
        integrate(solid, EB_OVER_VOLUME, facet, -1);
        integrate(solid, EB_OVER_BOUNDARY, facet, -1);
    }
    for (size_t i = 0; i < 3; i++) {
        eb_vertex *vertex = eb_vertex_at(solid, facet->corners[i]);
        if (--vertex->degree == 0) {
            vertex->link = solid->vertex_pool.first_spare;
            solid->vertex_pool.first_spare = facet->corners[i];
            solid->vertex_pool.spares++;
        }
    }
    facet->corners[0] = EB_NONE;
    facet->across[0] = solid->facet_pool.first_spare;
    solid->facet_pool.first_spare = number;
    solid->facet_pool.spares++;
}

void eb_facets_drop_visible(eb_polytope *solid) {
    for (uint32_t i = 0; i < solid->visible.count; i++) {
        eb_facet_drop(solid, eb_numbers_of(&solid->visible)[i]);
    }
}

/* Where a facet lies to the point that is being raised. */
enum { UNSEEN, VISIBLE, LEVEL, HIDDEN };

/* Floods the facets that the point is beyond, and if asked those in whose plane it is. */
static bool find_horizon(eb_polytope *solid, const double *point, bool takes_level) {
    solid->horizon.count = 0;
    for (uint32_t next = 0; next < solid->visible.count; next++) {
        const eb_facet *facet = eb_facet_at(solid, eb_numbers_of(&solid->visible)[next]);
        for (size_t i = 0; i < 3; i++) {
            uint32_t number = facet->across[i];
            eb_facet *other = eb_facet_at(solid, number);
            if (other->mark == VISIBLE) {
                continue;
            }
            if (other->mark == UNSEEN) {
                double height = eb_facet_height(solid, other, point);
                other->mark = height > 0 ? VISIBLE : height == 0 ? LEVEL : HIDDEN;
            }
            other->mark = takes_level && other->mark == LEVEL ? VISIBLE : other->mark;
            uint32_t edge = 3 * number + eb_corner_of(other, facet->corners[(i + 1) % 3]);
            if (!(other->mark == VISIBLE ? eb_numbers_push(&solid->visible, number)
                                         : eb_numbers_push(&solid->horizon, edge))) {
                return false;
            }
        }
    }
    return true;
}

/* A vertex would stop being a corner only between two edges of the horizon whose facets are level.
 * Asking first spares a large flat face that merely grows from being cut up anew. */
static bool flattens_a_corner(const eb_polytope *solid) {
    const uint32_t *edges = eb_numbers_of(&solid->horizon);
    for (uint32_t i = 0; i < solid->horizon.count; i++) {
        const eb_facet *facet = eb_facet_at(solid, edges[i] / 3);
        eb_vertex_at(solid, facet->corners[edges[i] % 3])->link = facet->mark;
    }
    bool flattens = false;
    for (uint32_t i = 0; i < solid->horizon.count; i++) {
        const eb_facet *facet = eb_facet_at(solid, edges[i] / 3);
        flattens |= facet->mark == LEVEL &&
                    eb_vertex_at(solid, facet->corners[(edges[i] + 1) % 3])->link == LEVEL;
    }
    return flattens;
}

bool eb_facets_raise(eb_polytope *solid, uint32_t facet, const double *point) {
    solid->visible.count = 0;
    eb_facet_at(solid, facet)->mark = VISIBLE;
    if (!eb_numbers_push(&solid->visible, facet) || !find_horizon(solid, point, false) ||
        (flattens_a_corner(solid) && !find_horizon(solid, point, true))) {
        return false;
    }
    uint32_t apex = eb_vertex_make(solid, point);
    uint32_t first_new = solid->unsettled.count;
    for (uint32_t i = 0; i < solid->horizon.count; i++) {
        uint32_t edge = eb_numbers_of(&solid->horizon)[i];
        eb_facet *kept = eb_facet_at(solid, edge / 3);
        uint32_t start = kept->corners[(edge + 1) % 3];
        kept->mark = UNSEEN;
        uint32_t made =
            apex != EB_NONE ? eb_facet_make(solid, start, kept->corners[edge % 3], apex) : EB_NONE;
        if (made == EB_NONE) {
            return false;
        }
        eb_edges_join(solid, 3 * made, edge);
        eb_vertex_at(solid, start)->link = made;
    }
    for (uint32_t i = first_new; i < solid->unsettled.count; i++) {
        uint32_t made = eb_numbers_of(&solid->unsettled)[i];
        uint32_t next = eb_vertex_at(solid, eb_facet_at(solid, made)->corners[1])->link;
        eb_edges_join(solid, 3 * made + 1, 3 * next + 2);
    }
    return true;
}

void eb_polytope_middle(const eb_polytope *solid, double *middle) {
    const double *first = NULL;
    double sum[3] = {0};
    for (uint32_t number = 0; number < solid->vertex_pool.used; number++) {
        const eb_vertex *vertex = eb_vertex_at(solid, number);
        first = first == NULL && vertex->degree > 0 ? vertex->at : first;
        for (size_t i = 0; i < 3 && vertex->degree > 0; i++) {
            sum[i] += vertex->at[i] - first[i];
        }
    }
    for (size_t i = 0; i < 3 && first != NULL; i++) {
        middle[i] = first[i] + sum[i] / (double)eb_polytope_vertex_count(solid);
    }
}

const eb_integral *eb_polytope_integral(eb_polytope *solid, eb_over over) {
    eb_integral *sum = &solid->integrals[over];
    if (sum->corners == 0 || !eb_integral_is_accurate(sum)) {
        double middle[3] = {0};
        eb_polytope_middle(solid, middle);
        eb_integral_begin(sum, over == EB_OVER_VOLUME ? 4 : 3, middle);
        for (uint32_t number = 0; number < solid->facet_pool.used; number++) {
            if (eb_facet_is_live(eb_facet_at(solid, number))) {
                integrate(solid, over, eb_facet_at(solid, number), 1);
            }
        }
    }
    return sum;
}

void eb_polytope_free(eb_polytope *solid) {
    eb_array_free(&solid->facets);
    eb_array_free(&solid->vertices);
    eb_array_free(&solid->hints.array);
    eb_array_free(&solid->unsettled.array);
    eb_array_free(&solid->visible.array);
    eb_array_free(&solid->horizon.array);
    memset(solid, 0, sizeof *solid);
}
