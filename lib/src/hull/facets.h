/* The steps that building and repairing a polytope share. Those that allocate return EB_NONE or
 * false if memory runs out, and may move all facets and vertices. */
#ifndef EB_HULL_FACETS_H
#define EB_HULL_FACETS_H

#include "hull/polytope.h"

/* A vertex is freed when the last facet that uses it is dropped. */
uint32_t eb_vertex_make(eb_polytope *polytope, const double *point);

/* Makes a facet of three vertices, and lists it as unsettled. The caller joins its edges. */
uint32_t eb_facet_make(eb_polytope *polytope, uint32_t a, uint32_t b, uint32_t c);
void eb_facet_drop(eb_polytope *polytope, uint32_t number);

/* Records that no point is beyond the facet, and adds the facet to the integrals. */
void eb_facet_settle(eb_polytope *polytope, eb_facet *facet);

/* Makes neighbours of the two facets that have these edges. */
static inline void eb_edges_join(const eb_polytope *polytope, uint32_t first, uint32_t second) {
    eb_facet_at(polytope, first / 3)->across[first % 3] = second / 3;
    eb_facet_at(polytope, second / 3)->across[second % 3] = first / 3;
}

/* Makes a vertex of a point that is beyond this facet, and joins it to the horizon by new facets.
 * The facets that those replace are left in the list `visible`, for eb_polytope_drop_visible. */
bool eb_polytope_insert_vertex(eb_polytope *polytope, uint32_t facet, const double *point);
void eb_polytope_drop_visible(eb_polytope *polytope);

/* Writes the mean of the vertices. */
void eb_polytope_middle(const eb_polytope *polytope, double *middle);

#endif
