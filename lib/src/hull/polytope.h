/* A convex hull of 3 dimensions, as triangular facets that know their neighbours. A zeroed polytope
 * is empty.
 *
 * Every vertex is a true corner: none lies inside an edge or a flat face. So no three vertices are
 * collinear and no triangle is degenerate, which lets a hole be capped without special cases.
 *
 *          2            Edge i runs from corner i to corner i + 1, counter-clockwise from outside,
 *        /   \          and across[i] is the facet on its other side. Edge i of facet f has the
 *       0 --- 1         number 3 * f + i.
 *
 * A point is "beyond" a facet if it lies strictly on the outer side of the facet's plane, and the
 * facet is then "visible" from the point. The "horizon" is the loop of edges around the visible
 * facets. A new facet is "unsettled" until we know that no point is beyond it.
 *
 * After a call that fails, the polytope can only be freed. */
#ifndef EB_HULL_POLYTOPE_H
#define EB_HULL_POLYTOPE_H

#include <eigenbox/hull.h>

#include "base/assertion.h"
#include "hull/affine_hull.h"
#include "hull/beyond.h"
#include "hull/integral.h"

typedef struct eb_facet {
    double normal[3];    /* points outward, and is as long as twice the area */
    double error;        /* bounds a height's error, for each unit of offset from corner 0 */
    uint32_t corners[3]; /* vertices; the first is EB_NONE in a free facet */
    uint32_t across[3];  /* facets; in a free facet, the first is the next free one */
    uint32_t conflicts;  /* during a build, the head of its conflict list (quickhull.c) */
    uint8_t mark;        /* how it lies to a point being inserted (insert_vertex.c), or 0 */
    bool is_settled;     /* no point is beyond the facet, and the integrals include it */
} eb_facet;

typedef struct eb_vertex {
    double at[3];
    uint32_t degree; /* how many facets meet here; 0 in a free vertex */
    uint32_t link;   /* in a free vertex, the next free one; in a live one, scratch */
} eb_vertex;

/* A growing list of the numbers of facets or edges. A zeroed list is empty. */
typedef struct eb_number_list {
    eb_array array;
    uint32_t count;
} eb_number_list;

typedef struct eb_polytope {
    eb_array facets;
    eb_array vertices;
    eb_pool facet_pool;
    eb_pool vertex_pool;
    eb_integral integrals[2]; /* by eb_over */

    eb_work work;

    /* For point location (locate.c). */
    double center[3];
    bool has_center;      /* center is known to be strictly inside */
    eb_number_list hints; /* for each direction from the centre, a facet to start from */

    /* The state of the change in progress. */
    eb_number_list unsettled; /* facets; some may have been dropped, or be listed twice */
    eb_number_list visible;   /* the facets that the change replaces */
    eb_number_list horizon;   /* the edges around those, as edges of the facets that stay */
} eb_polytope;

static inline uint32_t *eb_number_list_items(const eb_number_list *list) {
    return list->array.items;
}

static inline bool eb_number_list_push(eb_number_list *list, uint32_t number) {
    if (list->count == list->array.capacity &&
        !eb_array_reserve(&list->array, 2 * (size_t)list->count + 16, sizeof number)) {
        return false;
    }
    eb_number_list_items(list)[list->count++] = number;
    return true;
}

static inline eb_facet *eb_facet_at(const eb_polytope *polytope, uint32_t number) {
    return (eb_facet *)polytope->facets.items + number;
}

static inline eb_vertex *eb_vertex_at(const eb_polytope *polytope, uint32_t number) {
    return (eb_vertex *)polytope->vertices.items + number;
}

static inline const double *eb_corner(const eb_polytope *polytope, const eb_facet *facet,
                                      size_t i) {
    return eb_vertex_at(polytope, facet->corners[i])->at;
}

static inline bool eb_facet_is_live(const eb_facet *facet) {
    return facet->corners[0] != EB_NONE;
}

/* Returns which of the facet's corners the vertex is, and so which of its edges starts there. This
 * is the innermost step of every walk, so it has no branch. */
static inline uint32_t eb_corner_of(const eb_facet *facet, uint32_t vertex) {
    EB_ASSERT(facet->corners[0] == vertex || facet->corners[1] == vertex ||
              facet->corners[2] == vertex);
    return (uint32_t)(facet->corners[1] == vertex) + 2U * (facet->corners[2] == vertex);
}

static inline size_t eb_polytope_vertex_count(const eb_polytope *polytope) {
    return polytope->vertex_pool.used - polytope->vertex_pool.spares;
}

/* Positive if the point is beyond the facet, and 0 if it is coplanar. The sign is exact: where the
 * stored normal cannot decide it, eb_orient3 does. */
static inline double eb_facet_height(const eb_polytope *polytope, const eb_facet *facet,
                                     const double *point) {
    const double *from = eb_corner(polytope, facet, 0);
    double x = point[0] - from[0];
    double y = point[1] - from[1];
    double z = point[2] - from[2];
    double height = facet->normal[0] * x + facet->normal[1] * y + facet->normal[2] * z;
    return fabs(height) > facet->error * (fabs(x) + fabs(y) + fabs(z)) + EB_ORIENT_FLOOR
               ? height
               : eb_orient3(from, eb_corner(polytope, facet, 1), eb_corner(polytope, facet, 2),
                            point);
}

/* Fills an empty polytope with the hull of points whose affine hull has 3 dimensions. Returns false
 * if memory runs out or the work is cancelled. */
bool eb_polytope_build(eb_polytope *polytope, const eb_point3 *points, size_t count,
                       const eb_affine_hull *affine);
void eb_polytope_free(eb_polytope *polytope);

/* Catches up with a point that the set has gained. It becomes a vertex if it is outside the
 * polytope and the tree still has it. */
eb_repair eb_polytope_add(eb_polytope *polytope, const eb_tree *tree, const double *point);

/* Catches up with a point that the set has lost. That matters only if the point is a vertex and the
 * tree has no other in the same place. No point of the tree may be outside the polytope. */
eb_repair eb_polytope_remove(eb_polytope *polytope, const eb_tree *tree, const double *point);

/* Borrows the integral over the volume or the boundary. The first call takes O(facets), and from
 * then on each change keeps the integral up to date. */
const eb_integral *eb_polytope_integral(eb_polytope *polytope, eb_over over);

#endif
