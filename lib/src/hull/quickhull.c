/* Builds a polytope by Quickhull (Barber, Dobkin and Huhdanpaa). Each point that is still outside
 * is in the conflict list of one facet that it is beyond. The furthest point of a list is kept at
 * its head, and becomes the next vertex. The points of the facets that this vertex replaces are
 * then assigned to the new facets. */
#include "base/checkpoint.h"
#include "hull/facets.h"

typedef struct builder {
    eb_polytope *polytope;
    const eb_point3 *points;
    uint32_t *next;        /* for each point, the next one in its conflict list */
    const uint32_t *fresh; /* the facets that the last vertex brought */
    uint32_t fresh_count;
    eb_array top_heights; /* for each of those, the height of its furthest point */
    uint32_t last_target; /* the one that took the last point; it is tried first for the next */
} builder;

/* Prepares to assign points to the unsettled facets from first_new on. */
static bool begin_assigning(builder *self, uint32_t first_new) {
    const eb_number_list *unsettled = &self->polytope->unsettled;
    self->fresh = eb_number_list_items(unsettled) + first_new;
    self->fresh_count = unsettled->count - first_new;
    self->last_target = 0;
    if (!eb_array_reserve(&self->top_heights, self->fresh_count, sizeof(double))) {
        return false;
    }
    for (uint32_t i = 0; i < self->fresh_count; i++) {
        ((double *)self->top_heights.items)[i] = 0;
    }
    return true;
}

/* Puts a point into the conflict list of a new facet that it is beyond. A point that is beyond none
 * of them is inside the hull, and is forgotten. */
static inline void assign(builder *self, uint32_t point) {
    uint32_t target = self->last_target;
    for (uint32_t tried = 0; tried < self->fresh_count; tried++) {
        eb_facet *facet = eb_facet_at(self->polytope, self->fresh[target]);
        self->polytope->work.spent += EB_WORK_OF_HEIGHT;
        double height = eb_facet_height(self->polytope, facet, self->points[point].at);
        if (height > 0) {
            double *top = (double *)self->top_heights.items + target;
            /* A new furthest point goes to the head of the list, and any other just after it. */
            uint32_t *link = height > *top ? &facet->conflicts : &self->next[facet->conflicts];
            *top = eb_max(height, *top);
            self->next[point] = *link;
            *link = point;
            self->last_target = target;
            return;
        }
        target = target + 1 < self->fresh_count ? target + 1 : 0;
    }
}

static bool make_tetrahedron(eb_polytope *polytope, const eb_affine_hull *affine) {
    static const uint32_t corners[4][3] = {{0, 1, 2}, {1, 0, 3}, {2, 1, 3}, {0, 2, 3}};
    static const uint32_t joins[6][2] = {{0, 3}, {1, 6}, {2, 9}, {4, 11}, {5, 7}, {8, 10}};
    const eb_point3 *points = affine->corners;
    /* The facets above face outward if corner 3 is behind facet 0. If it is not, corners 0 and 1
     * change places. */
    size_t swap = eb_orient3(points[0].at, points[1].at, points[2].at, points[3].at) > 0;
    bool made = true;
    for (size_t i = 0; i < 4; i++) {
        made = made && eb_vertex_make(polytope, points[i < 2 ? i ^ swap : i].at) != EB_NONE;
    }
    for (size_t i = 0; i < 4; i++) {
        made =
            made && eb_facet_make(polytope, corners[i][0], corners[i][1], corners[i][2]) != EB_NONE;
    }
    for (size_t i = 0; made && i < 6; i++) {
        eb_edges_join(polytope, joins[i][0], joins[i][1]);
    }
    return made;
}

/* Makes a vertex of the furthest point in a facet's conflict list. */
static bool insert_furthest(builder *self, uint32_t number) {
    eb_polytope *polytope = self->polytope;
    uint32_t apex = eb_facet_at(polytope, number)->conflicts;
    uint32_t first_new = polytope->unsettled.count;
    if (eb_is_cancelled() || !eb_polytope_insert_vertex(polytope, number, self->points[apex].at) ||
        !begin_assigning(self, first_new)) {
        return false;
    }
    for (uint32_t i = 0; i < polytope->visible.count; i++) {
        uint32_t point =
            eb_facet_at(polytope, eb_number_list_items(&polytope->visible)[i])->conflicts;
        while (point != EB_NONE) {
            uint32_t next = self->next[point];
            if (point != apex) {
                assign(self, point);
            }
            point = next;
        }
    }
    eb_polytope_drop_visible(polytope);
    return true;
}

bool eb_polytope_build(eb_polytope *polytope, const eb_point3 *points, size_t count,
                       const eb_affine_hull *affine) {
    EB_ASSERT(affine->dim == 3 && polytope->facet_pool.used == 0);
    eb_array links = {0};
    builder self = {.polytope = polytope, .points = points};
    bool built = eb_array_reserve_briefly(&links, count, sizeof(uint32_t)) &&
                 make_tetrahedron(polytope, affine) && begin_assigning(&self, 0);
    self.next = links.items;
    for (uint32_t point = 0; built && point < count; point++) {
        assign(&self, point);
    }
    /* The oldest facet goes first, because a hull that grows evenly makes few vertices that it
     * loses again. */
    for (uint32_t i = 0; built && i < polytope->unsettled.count; i++) {
        uint32_t number = eb_number_list_items(&polytope->unsettled)[i];
        eb_facet *facet = eb_facet_at(polytope, number);
        if (eb_facet_is_live(facet)) {
            facet->is_settled = true;
            built = facet->conflicts == EB_NONE || insert_furthest(&self, number);
        }
    }
    eb_array_free(&links);
    eb_array_free(&self.top_heights);
    eb_array_free(&polytope->unsettled.array);
    polytope->unsettled.count = 0;
    return built;
}
