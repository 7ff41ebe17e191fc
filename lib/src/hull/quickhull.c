/* Builds a polytope by Quickhull (Barber, Dobkin and Huhdanpaa). Each point that is still outside
 * is in the conflict list of one facet that it is beyond. The furthest point of a list is kept at
 * its head, and becomes the next vertex. The points of the facets that this vertex replaces are
 * then assigned to the new facets. */
#include "base/checkpoint.h"
#include "hull/facets.h"

typedef struct builder {
    eb_polytope *solid;
    const eb_point3 *spots;
    uint32_t *next;        /* for each point, the next one in its conflict list */
    const uint32_t *fresh; /* the facets that the last vertex brought */
    uint32_t fresh_count;
    eb_array tops;      /* for each of those, the height of its furthest point */
    uint32_t last_home; /* the one that took the last point; it is tried first for the next */
} builder;

/* Prepares to assign points to the unsettled facets from first_new on. */
static bool begin_sharing(builder *work, uint32_t first_new) {
    const eb_numbers *unsettled = &work->solid->unsettled;
    work->fresh = eb_numbers_of(unsettled) + first_new;
    work->fresh_count = unsettled->count - first_new;
    work->last_home = 0;
    if (!eb_array_reserve(&work->tops, work->fresh_count, sizeof(double))) {
        return false;
    }
    for (uint32_t i = 0; i < work->fresh_count; i++) {
        ((double *)work->tops.items)[i] = 0;
    }
    return true;
}

/* Puts a point into the conflict list of a new facet that it is beyond. A point that is beyond none
 * of them is inside the hull, and is forgotten. */
static inline void share(builder *work, uint32_t point) {
    uint32_t home = work->last_home;
    for (uint32_t tried = 0; tried < work->fresh_count; tried++) {
        eb_facet *facet = eb_facet_at(work->solid, work->fresh[home]);
        work->solid->work.spent += EB_WORK_OF_HEIGHT;
        double height = eb_facet_height(work->solid, facet, work->spots[point].at);
        if (height > 0) {
            double *top = (double *)work->tops.items + home;
            /* A new furthest point goes to the head of the list, and any other just after it. */
            uint32_t *link = height > *top ? &facet->outside : &work->next[facet->outside];
            *top = eb_max(height, *top);
            work->next[point] = *link;
            *link = point;
            work->last_home = home;
            return;
        }
        home = home + 1 < work->fresh_count ? home + 1 : 0;
    }
}

static bool make_tetrahedron(eb_polytope *solid, const eb_span *span) {
    static const uint32_t corners[4][3] = {{0, 1, 2}, {1, 0, 3}, {2, 1, 3}, {0, 2, 3}};
    static const uint32_t joins[6][2] = {{0, 3}, {1, 6}, {2, 9}, {4, 11}, {5, 7}, {8, 10}};
    const eb_point3 *spots = span->corners;
    /* The facets above face outward if corner 3 is behind facet 0. If it is not, corners 0 and 1
     * change places. */
    size_t swap = eb_orient3(spots[0].at, spots[1].at, spots[2].at, spots[3].at) > 0;
    bool made = true;
    for (size_t i = 0; i < 4; i++) {
        made = made && eb_vertex_make(solid, spots[i < 2 ? i ^ swap : i].at) != EB_NONE;
    }
    for (size_t i = 0; i < 4; i++) {
        made = made && eb_facet_make(solid, corners[i][0], corners[i][1], corners[i][2]) != EB_NONE;
    }
    for (size_t i = 0; made && i < 6; i++) {
        eb_edges_join(solid, joins[i][0], joins[i][1]);
    }
    return made;
}

/* Makes a vertex of the furthest point in a facet's conflict list. */
static bool raise_furthest(builder *work, uint32_t number) {
    eb_polytope *solid = work->solid;
    uint32_t apex = eb_facet_at(solid, number)->outside;
    uint32_t first_new = solid->unsettled.count;
    if (eb_is_cancelled() || !eb_facets_raise(solid, number, work->spots[apex].at) ||
        !begin_sharing(work, first_new)) {
        return false;
    }
    for (uint32_t i = 0; i < solid->visible.count; i++) {
        uint32_t point = eb_facet_at(solid, eb_numbers_of(&solid->visible)[i])->outside;
        while (point != EB_NONE) {
            uint32_t next = work->next[point];
            if (point != apex) {
                share(work, point);
            }
            point = next;
        }
    }
    eb_facets_drop_visible(solid);
    return true;
}

bool eb_polytope_build(eb_polytope *solid, const eb_point3 *spots, size_t count,
                       const eb_span *span) {
    EB_ASSERT(span->dim == 3 && solid->facet_pool.used == 0);
    eb_array links = {0};
    builder work = {.solid = solid, .spots = spots};
    bool built = eb_array_reserve_briefly(&links, count, sizeof(uint32_t)) &&
                 make_tetrahedron(solid, span) && begin_sharing(&work, 0);
    work.next = links.items;
    for (uint32_t point = 0; built && point < count; point++) {
        share(&work, point);
    }
    /* The oldest facet goes first, because a hull that grows evenly makes few vertices that it
     * loses again. */
    for (uint32_t i = 0; built && i < solid->unsettled.count; i++) {
        uint32_t number = eb_numbers_of(&solid->unsettled)[i];
        eb_facet *facet = eb_facet_at(solid, number);
        if (eb_facet_is_live(facet)) {
            facet->is_settled = true;
            built = facet->outside == EB_NONE || raise_furthest(&work, number);
        }
    }
    eb_array_free(&links);
    eb_array_free(&work.tops);
    eb_array_free(&solid->unsettled.array);
    solid->unsettled.count = 0;
    return built;
}
