/* Inserts a vertex into a polytope, by the beneath-beyond step: finds the facets that are visible
 * from the point, and replaces them by a cone of new facets from their horizon to the point. */
#include "hull/facets.h"

/* The values of eb_facet.mark: how the facet lies to the point that is being inserted. */
enum { UNSEEN, VISIBLE, COPLANAR, HIDDEN };

static inline uint8_t side_of(const eb_polytope *polytope, const eb_facet *facet,
                              const double *point) {
    if (facet->mark != UNSEEN) {
        return facet->mark;
    }
    double height = eb_facet_height(polytope, facet, point);
    if (height > 0) {
        return VISIBLE;
    }
    return height == 0 ? COPLANAR : HIDDEN;
}

/* Extends the list of visible facets by a flood fill, and lists the horizon anew. */
static bool find_horizon(eb_polytope *polytope, const double *point) {
    polytope->horizon.count = 0;
    for (uint32_t next = 0; next < polytope->visible.count; next++) {
        const eb_facet *facet =
            eb_facet_at(polytope, eb_number_list_items(&polytope->visible)[next]);
        for (size_t i = 0; i < 3; i++) {
            uint32_t number = facet->across[i];
            eb_facet *other = eb_facet_at(polytope, number);
            if (other->mark == VISIBLE) {
                continue;
            }
            other->mark = side_of(polytope, other, point);
            uint32_t edge = 3 * number + eb_corner_of(other, facet->corners[(i + 1) % 3]);
            bool is_listed = other->mark == VISIBLE
                                 ? eb_number_list_push(&polytope->visible, number)
                                 : eb_number_list_push(&polytope->horizon, edge);
            if (!is_listed) {
                return false;
            }
        }
    }
    return true;
}

/* Whether the vertex at the start of this horizon edge would stop being a true corner, because all
 * the facets that it keeps are coplanar with the point. The walk goes inward from both ends of that
 * fan of facets, since either end may be a long flat face. The vertex's link holds the far end. */
static bool would_flatten(const eb_polytope *polytope, uint32_t edge, const double *point) {
    const eb_facet *facet = eb_facet_at(polytope, edge / 3);
    uint32_t vertex = facet->corners[edge % 3];
    const eb_facet *other = eb_facet_at(polytope, eb_vertex_at(polytope, vertex)->link);
    for (bool has_met = false; !has_met;) {
        if (side_of(polytope, facet, point) != COPLANAR ||
            side_of(polytope, other, point) != COPLANAR) {
            return false;
        }
        const eb_facet *next =
            eb_facet_at(polytope, facet->across[(eb_corner_of(facet, vertex) + 2) % 3]);
        has_met = facet == other || next == other;
        facet = next;
        other = eb_facet_at(polytope, other->across[eb_corner_of(other, vertex)]);
    }
    return true;
}

/* Counts a facet as visible if it is coplanar with the point. Returns false if memory runs out. */
static bool take_if_coplanar(eb_polytope *polytope, uint32_t number, const double *point) {
    eb_facet *facet = eb_facet_at(polytope, number);
    if (side_of(polytope, facet, point) != COPLANAR) {
        return true;
    }
    facet->mark = VISIBLE;
    return eb_number_list_push(&polytope->visible, number);
}

/* Removes each vertex that would stop being a true corner, by counting the whole of the flat faces
 * at it as visible. Other coplanar faces keep their triangles. Otherwise a large face that grows by
 * one corner at a time would take quadratic time. */
static bool take_flattened(eb_polytope *polytope, const double *point) {
    uint32_t *edges = eb_number_list_items(&polytope->horizon);
    bool has_coplanar = false;
    for (uint32_t i = 0; i < polytope->horizon.count; i++) {
        const eb_facet *facet = eb_facet_at(polytope, edges[i] / 3);
        eb_vertex_at(polytope, facet->corners[(edges[i] + 1) % 3])->link = edges[i] / 3;
        has_coplanar |= facet->mark == COPLANAR;
    }
    uint32_t first = polytope->visible.count;
    for (uint32_t i = 0; has_coplanar && i < polytope->horizon.count; i++) {
        if (would_flatten(polytope, edges[i], point) &&
            !eb_number_list_push(&polytope->visible, edges[i] / 3)) {
            return false;
        }
    }
    /* The facets just listed are seeds. They are marked only now, so that every vertex was judged
     * by the same marks. Listing them again from the start drops the duplicates. */
    uint32_t seeds = polytope->visible.count;
    bool taken = true;
    polytope->visible.count = first;
    for (uint32_t i = first; i < seeds; i++) {
        taken &= take_if_coplanar(polytope, eb_number_list_items(&polytope->visible)[i], point);
    }
    /* Flood each flat face from its seed. */
    for (uint32_t next = 3 * first; taken && next < 3 * polytope->visible.count; next++) {
        const eb_facet *facet =
            eb_facet_at(polytope, eb_number_list_items(&polytope->visible)[next / 3]);
        taken = take_if_coplanar(polytope, facet->across[next % 3], point);
    }
    return taken && (seeds == first || find_horizon(polytope, point));
}

bool eb_polytope_insert_vertex(eb_polytope *polytope, uint32_t facet, const double *point) {
    EB_ASSERT(eb_facet_is_live(eb_facet_at(polytope, facet)));
    polytope->visible.count = 0;
    eb_facet_at(polytope, facet)->mark = VISIBLE;
    if (!eb_number_list_push(&polytope->visible, facet) || !find_horizon(polytope, point) ||
        !take_flattened(polytope, point)) {
        return false;
    }
    EB_ASSERT(polytope->horizon.count >= 3);
    uint32_t apex = eb_vertex_make(polytope, point);
    if (apex == EB_NONE) {
        return false;
    }
    uint32_t first_new = polytope->unsettled.count;
    for (uint32_t i = 0; i < polytope->horizon.count; i++) {
        uint32_t edge = eb_number_list_items(&polytope->horizon)[i];
        eb_facet *kept = eb_facet_at(polytope, edge / 3);
        uint32_t start = kept->corners[(edge + 1) % 3];
        kept->mark = UNSEEN;
        uint32_t made = eb_facet_make(polytope, start, kept->corners[edge % 3], apex);
        if (made == EB_NONE) {
            return false;
        }
        eb_edges_join(polytope, 3 * made, edge);
        eb_vertex_at(polytope, start)->link = made;
    }
    /* Join the new facets to each other. Each vertex of the horizon now links to the new facet that
     * starts at it. */
    for (uint32_t i = first_new; i < polytope->unsettled.count; i++) {
        uint32_t made = eb_number_list_items(&polytope->unsettled)[i];
        uint32_t next = eb_vertex_at(polytope, eb_facet_at(polytope, made)->corners[1])->link;
        eb_edges_join(polytope, 3 * made + 1, 3 * next + 2);
    }
    return true;
}
