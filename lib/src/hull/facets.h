/* The steps that building and repairing a polytope share. Those that allocate fail with EB_NONE or
 * false. */
#ifndef EB_HULL_FACETS_H
#define EB_HULL_FACETS_H

#include "hull/polytope.h"

/* It lasts as long as a facet has it. */
uint32_t eb_vertex_make(eb_polytope *solid, const double *point);

/* Without neighbours, and listed as unsettled. */
uint32_t eb_facet_make(eb_polytope *solid, uint32_t a, uint32_t b, uint32_t c);
void eb_facet_drop(eb_polytope *solid, uint32_t number);
void eb_facet_settle(eb_polytope *solid, eb_facet *facet);

/* Edges are 3 * facet + edge. */
static inline void eb_edges_join(const eb_polytope *solid, uint32_t first, uint32_t second) {
    eb_facet_at(solid, first / 3)->across[first % 3] = second / 3;
    eb_facet_at(solid, second / 3)->across[second % 3] = first / 3;
}

/* Makes a vertex of a point that is beyond this facet. The facets that it replaces are left in
 * visible, for eb_facets_drop_visible. */
bool eb_facets_raise(eb_polytope *solid, uint32_t facet, const double *point);
void eb_facets_drop_visible(eb_polytope *solid);

/* The mean of the vertices. */
void eb_polytope_middle(const eb_polytope *solid, double *middle);

#endif
