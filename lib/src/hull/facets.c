#include "hull/facets.h"

#include <string.h>

static uint32_t take_new(eb_pool *pool, eb_array *array, size_t item_size) {
    if (pool->used < array->capacity) {
        return pool->used++;
    }
    /* The edges, three to a facet, must have numbers of 32 bits even after the array has grown. */
    if (pool->used >= EB_NONE / 6 ||
        !eb_array_reserve(array, pool->used + pool->used / 2 + 4, item_size)) {
        return EB_NONE;
    }
    return pool->used++;
}

uint32_t eb_vertex_make(eb_polytope *polytope, const double *point) {
    eb_pool *pool = &polytope->vertex_pool;
    uint32_t number = pool->first_spare;
    if (pool->spares > 0) {
        pool->spares--;
        pool->first_spare = eb_vertex_at(polytope, number)->link;
    } else {
        number = take_new(pool, &polytope->vertices, sizeof(eb_vertex));
    }
    if (number == EB_NONE) {
        return EB_NONE;
    }
    *eb_vertex_at(polytope, number) = (eb_vertex){{point[0], point[1], point[2]}, 0, EB_NONE};
    return number;
}

uint32_t eb_facet_make(eb_polytope *polytope, uint32_t a, uint32_t b, uint32_t c) {
    EB_ASSERT(a != b && b != c && c != a);
    eb_pool *pool = &polytope->facet_pool;
    uint32_t number = pool->first_spare;
    if (pool->spares > 0) {
        pool->spares--;
        pool->first_spare = eb_facet_at(polytope, number)->across[0];
    } else {
        number = take_new(pool, &polytope->facets, sizeof(eb_facet));
    }
    if (number == EB_NONE) {
        return EB_NONE;
    }
    polytope->work.spent += EB_WORK_OF_FACET;
    eb_facet *facet = eb_facet_at(polytope, number);
    *facet = (eb_facet){.corners = {a, b, c}, .conflicts = EB_NONE};
    const double *from = eb_corner(polytope, facet, 0);
    const double *first = eb_corner(polytope, facet, 1);
    const double *second = eb_corner(polytope, facet, 2);
    double size = 0;
#pragma GCC unroll 3
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        double left = (first[j] - from[j]) * (second[k] - from[k]);
        double right = (first[k] - from[k]) * (second[j] - from[j]);
        facet->normal[i] = left - right;
        size = eb_max(fabs(left) + fabs(right), size);
        eb_vertex_at(polytope, facet->corners[i])->degree++;
    }
    facet->error = EB_ORIENT_ERROR * size;
    return eb_number_list_push(&polytope->unsettled, number) ? number : EB_NONE;
}

/* Adds the facet to an integral that is in use, or with a sign of -1 subtracts it. */
static void integrate(eb_polytope *polytope, eb_over over, const eb_facet *facet, double sign) {
    eb_integral *sum = &polytope->integrals[over];
    if (sum->corners == 0) {
        return;
    }
    polytope->work.spent += EB_WORK_OF_MOMENTS;
    const double *a = eb_corner(polytope, facet, 0);
    const double *b = eb_corner(polytope, facet, 1);
    const double *c = eb_corner(polytope, facet, 2);
    if (over == EB_OVER_VOLUME) {
        eb_integral_add_cone(sum, a, b, c, sign);
    } else {
        eb_integral_add_triangle(sum, a, b, c, sign);
    }
}

void eb_facet_settle(eb_polytope *polytope, eb_facet *facet) {
    EB_ASSERT(eb_facet_is_live(facet) && !facet->is_settled);
    facet->is_settled = true;
    polytope->has_center =
        polytope->has_center && eb_facet_height(polytope, facet, polytope->center) < 0;
    integrate(polytope, EB_OVER_VOLUME, facet, 1);
    integrate(polytope, EB_OVER_BOUNDARY, facet, 1);
}

void eb_facet_drop(eb_polytope *polytope, uint32_t number) {
    eb_facet *facet = eb_facet_at(polytope, number);
    EB_ASSERT(eb_facet_is_live(facet));
    if (facet->is_settled) {
        integrate(polytope, EB_OVER_VOLUME, facet, -1);
        integrate(polytope, EB_OVER_BOUNDARY, facet, -1);
    }
    for (size_t i = 0; i < 3; i++) {
        eb_vertex *vertex = eb_vertex_at(polytope, facet->corners[i]);
        EB_ASSERT(vertex->degree > 0);
        vertex->degree--;
        if (vertex->degree == 0) {
            vertex->link = polytope->vertex_pool.first_spare;
            polytope->vertex_pool.first_spare = facet->corners[i];
            polytope->vertex_pool.spares++;
        }
    }
    facet->corners[0] = EB_NONE;
    facet->across[0] = polytope->facet_pool.first_spare;
    polytope->facet_pool.first_spare = number;
    polytope->facet_pool.spares++;
}

void eb_polytope_drop_visible(eb_polytope *polytope) {
    size_t facets = polytope->facet_pool.used - polytope->facet_pool.spares;
    if (2 * (size_t)polytope->visible.count > facets) {
        /* Most facets go, so summing the rest afresh is quicker than subtracting these. */
        polytope->integrals[EB_OVER_VOLUME].corners =
            polytope->integrals[EB_OVER_BOUNDARY].corners = 0;
    }
    polytope->work.spent += EB_WORK_OF_HEIGHT * (uint64_t)polytope->visible.count;
    for (uint32_t i = 0; i < polytope->visible.count; i++) {
        eb_facet_drop(polytope, eb_number_list_items(&polytope->visible)[i]);
    }
}

void eb_polytope_middle(const eb_polytope *polytope, double *middle) {
    const double *first = NULL;
    double sum[3] = {0};
    for (uint32_t number = 0; number < polytope->vertex_pool.used; number++) {
        const eb_vertex *vertex = eb_vertex_at(polytope, number);
        if (vertex->degree == 0) {
            continue;
        }
        if (first == NULL) {
            first = vertex->at; /* offsets from a vertex stay accurate far from the origin */
        }
        for (size_t i = 0; i < 3; i++) {
            sum[i] += vertex->at[i] - first[i];
        }
    }
    for (size_t i = 0; i < 3 && first != NULL; i++) {
        middle[i] = first[i] + sum[i] / (double)eb_polytope_vertex_count(polytope);
    }
}

const eb_integral *eb_polytope_integral(eb_polytope *polytope, eb_over over) {
    eb_integral *sum = &polytope->integrals[over];
    if (sum->corners == 0 || !eb_integral_is_accurate(sum)) {
        double middle[3] = {0};
        eb_polytope_middle(polytope, middle);
        eb_integral_begin(sum, over == EB_OVER_VOLUME ? 4 : 3, middle);
        for (uint32_t number = 0; number < polytope->facet_pool.used; number++) {
            if (eb_facet_is_live(eb_facet_at(polytope, number))) {
                integrate(polytope, over, eb_facet_at(polytope, number), 1);
            }
        }
    }
    return sum;
}

void eb_polytope_free(eb_polytope *polytope) {
    eb_array_free(&polytope->facets);
    eb_array_free(&polytope->vertices);
    eb_array_free(&polytope->hints.array);
    eb_array_free(&polytope->unsettled.array);
    eb_array_free(&polytope->visible.array);
    eb_array_free(&polytope->horizon.array);
    memset(polytope, 0, sizeof *polytope);
}
