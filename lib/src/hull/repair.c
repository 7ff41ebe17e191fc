/* Local repairs of a polytope. An added point replaces the facets that are visible from it. A
 * removed vertex leaves a hole, whose boundary is called the rim. Gift wrapping caps the hole with
 * facets between the rim's vertices. The set's tree then gives the furthest point beyond each new
 * facet, which becomes a vertex, until no facet has such a point. */
#include "base/checkpoint.h"
#include "hull/facets.h"
#include "hull/locate.h"

/* Settles all new facets, inserting the points of the region that are beyond them. region is NULL
 * if no point can be beyond one. Finishing is then quicker than any build, so the limit on work
 * does not apply. Returns false if the repair is abandoned. */
static bool settle(eb_polytope *polytope, const eb_tree *tree, const eb_aabb *region) {
    for (uint32_t i = 0; i < polytope->unsettled.count; i++) {
        uint32_t number = eb_number_list_items(&polytope->unsettled)[i];
        eb_facet *facet = eb_facet_at(polytope, number);
        if (!eb_facet_is_live(facet) || facet->is_settled) {
            continue;
        }
        if ((region != NULL && eb_work_is_over(&polytope->work)) || eb_is_cancelled()) {
            return false;
        }
        eb_half_space plane;
        eb_point3 found;
        eb_half_space_of_facet(&plane, eb_corner(polytope, facet, 0), eb_corner(polytope, facet, 1),
                               eb_corner(polytope, facet, 2));
        if (region == NULL || !eb_find_beyond(tree, &plane, region, &found, &polytope->work)) {
            eb_facet_settle(polytope, facet);
        } else if (eb_polytope_insert_vertex(polytope, number, found.at)) {
            eb_polytope_drop_visible(polytope);
        } else {
            return false;
        }
    }
    polytope->unsettled.count = 0;
    return region == NULL || !eb_work_is_over(&polytope->work);
}

eb_repair eb_polytope_add(eb_polytope *polytope, const eb_tree *tree, const double *point) {
    uint32_t number = eb_polytope_locate(polytope, point);
    if (eb_facet_height(polytope, eb_facet_at(polytope, number), point) <= 0 ||
        !eb_tree_has(tree, point)) {
        return EB_UNTOUCHED;
    }
    if (!eb_polytope_insert_vertex(polytope, number, point)) {
        return EB_BROKEN;
    }
    eb_polytope_drop_visible(polytope);
    return settle(polytope, tree, NULL) ? EB_REPAIRED : EB_BROKEN;
}

/* Lists the facets around a vertex as visible, and the rim's edges as the horizon, both
 * counter-clockwise. */
static bool find_rim(eb_polytope *polytope, uint32_t first, uint32_t vertex) {
    polytope->visible.count = polytope->horizon.count = 0;
    uint32_t number = first;
    do {
        const eb_facet *facet = eb_facet_at(polytope, number);
        uint32_t corner = eb_corner_of(facet, vertex);
        uint32_t kept = facet->across[(corner + 1) % 3];
        uint32_t edge = eb_corner_of(eb_facet_at(polytope, kept), facet->corners[(corner + 2) % 3]);
        if (!eb_number_list_push(&polytope->visible, number) ||
            !eb_number_list_push(&polytope->horizon, 3 * kept + edge)) {
            return false;
        }
        number = facet->across[(corner + 2) % 3];
    } while (number != first);
    return true;
}

/* Edge i of the horizon lies between vertices i and i + 1 of the rim. */
static uint32_t rim_vertex(const eb_polytope *polytope, uint32_t i) {
    uint32_t edge = eb_number_list_items(&polytope->horizon)[i];
    return eb_facet_at(polytope, edge / 3)->corners[(edge + 1) % 3];
}

static const double *rim_point(const eb_polytope *polytope, uint32_t i) {
    return eb_vertex_at(polytope, rim_vertex(polytope, i))->at;
}

/* One step of gift wrapping: turns a plane about the chord from rim vertex last to rim vertex
 * first, until no vertex between them is beyond it, and returns the vertex that it rests on. Among
 * coplanar vertices it prefers the middle, which keeps a flat cap of k vertices at O(k log k). */
static uint32_t gift_wrap(const eb_polytope *polytope, uint32_t first, uint32_t last) {
    uint32_t middle = first + (last - first) / 2;
    uint32_t best = middle;
    for (uint32_t i = first + 1; i < last; i++) {
        if (i == best) {
            continue;
        }
        double height = eb_orient3(rim_point(polytope, first), rim_point(polytope, best),
                                   rim_point(polytope, last), rim_point(polytope, i));
        if (height > 0 || (height == 0 && i < middle && best < i)) {
            best = i;
        }
    }
    return best;
}

/* Caps the part of the rim from vertex first to vertex last, and joins the chord between those two
 * to the edge `chord`. Each new facet splits that part in two. The shorter side is capped by
 * recursion and the longer one by the loop, so that the recursion stays shallow. */
static bool cap(eb_polytope *polytope, uint32_t first, uint32_t last, uint32_t chord) {
    EB_ASSERT(first < last && last < polytope->horizon.count);
    while (last - first > 1) {
        /* A long rim that splits unevenly takes quadratic time, so this work is counted. */
        polytope->work.spent += EB_WORK_OF_PREDICATE * (uint64_t)(last - first);
        if (eb_work_is_over(&polytope->work) || eb_is_cancelled()) {
            return false;
        }
        uint32_t tip = gift_wrap(polytope, first, last);
        uint32_t made = eb_facet_make(polytope, rim_vertex(polytope, first),
                                      rim_vertex(polytope, tip), rim_vertex(polytope, last));
        if (made == EB_NONE) {
            return false;
        }
        eb_edges_join(polytope, 3 * made + 2, chord);
        bool is_capped = false;
        if (tip - first < last - tip) {
            is_capped = cap(polytope, first, tip, 3 * made);
            first = tip;
            chord = 3 * made + 1;
        } else {
            is_capped = cap(polytope, tip, last, 3 * made + 1);
            last = tip;
            chord = 3 * made;
        }
        if (!is_capped) {
            return false;
        }
    }
    eb_edges_join(polytope, chord, eb_number_list_items(&polytope->horizon)[first]);
    return true;
}

/* Whether the rim has all the vertices but the removed one, and lies in one plane. */
static bool would_become_flat(const eb_polytope *polytope) {
    uint32_t count = polytope->horizon.count;
    bool is_flat = count + 1 == eb_polytope_vertex_count(polytope);
    for (uint32_t i = 3; is_flat && i < count; i++) {
        is_flat = eb_orient3(rim_point(polytope, 0), rim_point(polytope, 1), rim_point(polytope, 2),
                             rim_point(polytope, i)) == 0;
    }
    return is_flat;
}

eb_repair eb_polytope_remove(eb_polytope *polytope, const eb_tree *tree, const double *point) {
    uint32_t number = eb_polytope_locate(polytope, point);
    const eb_facet *facet = eb_facet_at(polytope, number);
    size_t corner = 0;
    while (corner < 3 && !eb_same_point(eb_corner(polytope, facet, corner), point)) {
        corner++;
    }
    if (corner == 3 || eb_tree_has(tree, point)) {
        return EB_UNTOUCHED;
    }
    if (!find_rim(polytope, number, facet->corners[corner]) || would_become_flat(polytope)) {
        return EB_BROKEN;
    }
    /* Any point that the removal uncovers lies between the rim and the removed vertex. */
    uint32_t last = polytope->horizon.count - 1;
    eb_aabb region = eb_aabb_at(point);
    for (uint32_t i = 0; i <= last; i++) {
        eb_aabb_widen(&region, rim_point(polytope, i));
    }
    if (!cap(polytope, 0, last, eb_number_list_items(&polytope->horizon)[last])) {
        return EB_BROKEN;
    }
    eb_polytope_drop_visible(polytope);
    return settle(polytope, tree, &region) ? EB_REPAIRED : EB_BROKEN;
}
