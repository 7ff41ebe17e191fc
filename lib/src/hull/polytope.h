/* A convex hull of 3 dimensions, as triangles. Zeroed, it is empty.
 *
 * Every vertex is a true corner: none lies inside an edge or a flat face. So no three are in a
 * line, and no triangle is degenerate, which is what lets a hole be capped without special cases.
 *
 *          2            Edge i runs from corner i to corner i + 1, counter-clockwise from outside,
 *        /   \          and across[i] is the facet on its other side.
 *       0 --- 1
 *
 * After a call that fails, the polytope can only be freed. */
#ifndef EB_HULL_POLYTOPE_H
#define EB_HULL_POLYTOPE_H

#include <eigenbox/hull.h>

#include "hull/beyond.h"
#include "hull/integral.h"
#include "hull/span.h"

typedef struct eb_facet {
    double normal[3];
    double error;        /* of a height, for each unit of offset from corner 0 */
    uint32_t corners[3]; /* the first is EB_NONE in a free facet */
    uint32_t across[3];  /* in a free facet, the first is the next free one */
    uint32_t outside;    /* during a build: a list of points beyond it, the furthest first */
    uint8_t mark;        /* during one change */
    bool is_settled;     /* no point is beyond it, and it is in the integrals */
} eb_facet;

typedef struct eb_vertex {
    double at[3];
    uint32_t degree; /* 0 in a free vertex */
    uint32_t link;   /* the next free one; or during one change, a facet at this vertex */
} eb_vertex;

/* Zeroed, it is empty. */
typedef struct eb_numbers {
    eb_array array;
    uint32_t count;
} eb_numbers;

typedef struct eb_polytope {
    eb_array facets;
    eb_array vertices;
    eb_pool facet_pool;
    eb_pool vertex_pool;
    eb_integral integrals[2]; /* by eb_over */

    eb_work work;

    /* For finding the facet in a direction. */
    double center[3];
    bool has_center; /* it is strictly inside */
    eb_numbers hints;

    eb_numbers unsettled; /* facets; some may have gone, or be listed twice */
    eb_numbers visible;
    eb_numbers horizon; /* edges, as 3 * facet + edge, of the facets that stay */
} eb_polytope;

static inline uint32_t *eb_numbers_of(const eb_numbers *list) {
    return list->array.items;
}

static inline bool eb_numbers_push(eb_numbers *list, uint32_t number) {
    if (list->count == list->array.capacity &&
        !eb_array_reserve(&list->array, 2 * (size_t)list->count + 16, sizeof number)) {
        return false;
    }
    eb_numbers_of(list)[list->count++] = number;
    return true;
}

static inline eb_facet *eb_facet_at(const eb_polytope *solid, uint32_t number) {
    return (eb_facet *)solid->facets.items + number;
}

static inline eb_vertex *eb_vertex_at(const eb_polytope *solid, uint32_t number) {
    return (eb_vertex *)solid->vertices.items + number;
}

static inline const double *eb_corner(const eb_polytope *solid, const eb_facet *facet, size_t i) {
    return eb_vertex_at(solid, facet->corners[i])->at;
}

static inline bool eb_facet_is_live(const eb_facet *facet) {
    return facet->corners[0] != EB_NONE;
}

/* Which of a facet's corners a vertex is, and so which of its edges starts there. */
static inline uint32_t eb_corner_of(const eb_facet *facet, uint32_t vertex) {
    return (uint32_t)(facet->corners[1] == vertex) + 2U * (facet->corners[2] == vertex);
}

static inline size_t eb_polytope_vertex_count(const eb_polytope *solid) {
    return solid->vertex_pool.used - solid->vertex_pool.spares;
}

/* As eb_orient3. */
static inline double eb_facet_height(const eb_polytope *solid, const eb_facet *facet,
                                     const double *point) {
    const double *from = eb_corner(solid, facet, 0);
    double x = point[0] - from[0];
    double y = point[1] - from[1];
    double z = point[2] - from[2];
    double height = facet->normal[0] * x + facet->normal[1] * y + facet->normal[2] * z;
    return fabs(height) > facet->error * (fabs(x) + fabs(y) + fabs(z)) + EB_ORIENT_FLOOR
               ? height
               : eb_orient3(from, eb_corner(solid, facet, 1), eb_corner(solid, facet, 2), point);
}

/* Builds an empty one from points that span 3 dimensions. */
bool eb_polytope_build(eb_polytope *solid, const eb_point3 *spots, size_t count,
                       const eb_span *span);
void eb_polytope_free(eb_polytope *solid);

/* Takes in a point that was added, if it is outside and the tree still has it. */
eb_repair eb_polytope_add(eb_polytope *solid, const eb_tree *tree, const double *point);

/* Lets go of one that was removed, if it is a vertex and the tree has no other there. All points of
 * the tree are inside. */
eb_repair eb_polytope_remove(eb_polytope *solid, const eb_tree *tree, const double *point);

/* O(facets) at first, and from then on kept up with each change. */
const eb_integral *eb_polytope_integral(eb_polytope *solid, eb_over over);

#endif
