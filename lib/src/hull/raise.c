/* A new vertex, in place of the facets that it is beyond. */
#include "hull/facets.h"

/* Where a facet lies to the point. */
enum { UNSEEN, VISIBLE, LEVEL, HIDDEN };

static inline uint8_t side_of(const eb_polytope *solid, const eb_facet *facet,
                              const double *point) {
    if (facet->mark != UNSEEN) {
        return facet->mark;
    }
    double height = eb_facet_height(solid, facet, point);
    return height > 0 ? VISIBLE : height == 0 ? LEVEL : HIDDEN;
}

/* Floods the facets that the point is beyond. */
static bool find_horizon(eb_polytope *solid, const double *point) {
    solid->horizon.count = 0;
    for (uint32_t next = 0; next < solid->visible.count; next++) {
        const eb_facet *facet = eb_facet_at(solid, eb_numbers_of(&solid->visible)[next]);
        for (size_t i = 0; i < 3; i++) {
            uint32_t number = facet->across[i];
            eb_facet *other = eb_facet_at(solid, number);
            if (other->mark == VISIBLE) {
                continue;
            }
            other->mark = side_of(solid, other, point);
            uint32_t edge = 3 * number + eb_corner_of(other, facet->corners[(i + 1) % 3]);
            if (!(other->mark == VISIBLE ? eb_numbers_push(&solid->visible, number)
                                         : eb_numbers_push(&solid->horizon, edge))) {
                return false;
            }
        }
    }
    return true;
}

/* Whether the vertex at the start of this edge of the horizon would stop being a corner, as all
 * that is left about it is level. Walks from both ends of that fan, since either may be a long flat
 * face. */
static bool would_flatten(const eb_polytope *solid, uint32_t edge, const double *point) {
    const eb_facet *facet = eb_facet_at(solid, edge / 3);
    uint32_t vertex = facet->corners[edge % 3];
    const eb_facet *other = eb_facet_at(solid, eb_vertex_at(solid, vertex)->link);
    for (bool has_met = false; !has_met;) {
        if (side_of(solid, facet, point) != LEVEL || side_of(solid, other, point) != LEVEL) {
            return false;
        }
        const eb_facet *next =
            eb_facet_at(solid, facet->across[(eb_corner_of(facet, vertex) + 2) % 3]);
        has_met = facet == other || next == other;
        facet = next;
        other = eb_facet_at(solid, other->across[eb_corner_of(other, vertex)]);
    }
    return true;
}

static bool take_if_level(eb_polytope *solid, uint32_t number, const double *point) {
    eb_facet *facet = eb_facet_at(solid, number);
    if (side_of(solid, facet, point) != LEVEL) {
        return true;
    }
    facet->mark = VISIBLE;
    return eb_numbers_push(&solid->visible, number);
}

/* A vertex that would stop being a corner goes, with the whole of the flat faces at it. Other level
 * faces stay as they are cut, or a large one that grows a corner at a time would be quadratic. */
static bool take_flattened(eb_polytope *solid, const double *point) {
    uint32_t *edges = eb_numbers_of(&solid->horizon);
    bool has_level = false;
    for (uint32_t i = 0; i < solid->horizon.count; i++) {
        const eb_facet *facet = eb_facet_at(solid, edges[i] / 3);
        eb_vertex_at(solid, facet->corners[(edges[i] + 1) % 3])->link = edges[i] / 3;
        has_level |= facet->mark == LEVEL;
    }
    uint32_t first = solid->visible.count;
    for (uint32_t i = 0; has_level && i < solid->horizon.count; i++) {
        if (would_flatten(solid, edges[i], point) &&
            !eb_numbers_push(&solid->visible, edges[i] / 3)) {
            return false;
        }
    }
    /* Those are marked only now, so that each vertex was judged alike; and are listed only once. */
    uint32_t seeds = solid->visible.count;
    bool taken = true;
    solid->visible.count = first;
    for (uint32_t i = first; i < seeds; i++) {
        taken &= take_if_level(solid, eb_numbers_of(&solid->visible)[i], point);
    }
    for (uint32_t next = 3 * first; taken && next < 3 * solid->visible.count; next++) {
        const eb_facet *facet = eb_facet_at(solid, eb_numbers_of(&solid->visible)[next / 3]);
        taken = take_if_level(solid, facet->across[next % 3], point);
    }
    return taken && (seeds == first || find_horizon(solid, point));
}

bool eb_facets_raise(eb_polytope *solid, uint32_t facet, const double *point) {
    solid->visible.count = 0;
    eb_facet_at(solid, facet)->mark = VISIBLE;
    if (!eb_numbers_push(&solid->visible, facet) || !find_horizon(solid, point) ||
        !take_flattened(solid, point)) {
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
