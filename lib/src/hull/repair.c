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
static bool settle(eb_polytope *solid, const eb_tree *tree, const eb_pocket *pocket) {
    for (uint32_t i = 0; i < solid->unsettled.count; i++) {
        uint32_t number = eb_numbers_of(&solid->unsettled)[i];
        eb_facet *facet = eb_facet_at(solid, number);
        if (!eb_facet_is_live(facet) || facet->is_settled) {
            continue;
        }
        if ((pocket != NULL && eb_work_is_over(&solid->work)) || eb_is_cancelled()) {
            return false;
        }
        eb_wall wall;
        eb_point3 found;
        eb_wall_of_facet(&wall, eb_corner(solid, facet, 0), eb_corner(solid, facet, 1),
                         eb_corner(solid, facet, 2));
        if (pocket == NULL || !eb_find_beyond(tree, &wall, pocket, &found, &solid->work)) {
            eb_facet_settle(solid, facet);
        } else if (eb_facets_raise(solid, number, found.at)) {
            eb_facets_drop_visible(solid);
        } else {
            return false;
        }
    }
    solid->unsettled.count = 0;
    return pocket == NULL || !eb_work_is_over(&solid->work);
}

eb_repair eb_polytope_add(eb_polytope *solid, const eb_tree *tree, const double *point) {
    uint32_t number = eb_polytope_locate(solid, point);
    if (eb_facet_height(solid, eb_facet_at(solid, number), point) <= 0 ||
        !eb_tree_has(tree, point)) {
        return EB_UNTOUCHED;
    }
    if (!eb_facets_raise(solid, number, point)) {
        return EB_BROKEN;
    }
    eb_facets_drop_visible(solid);
    return settle(solid, tree, NULL) ? EB_REPAIRED : EB_BROKEN;
}

/* Lists the facets around a vertex as visible, and the rim's edges as the horizon, both
 * counter-clockwise. */
static bool find_rim(eb_polytope *solid, uint32_t first, uint32_t vertex) {
    solid->visible.count = solid->horizon.count = 0;
    uint32_t number = first;
    do {
        const eb_facet *facet = eb_facet_at(solid, number);
        uint32_t corner = eb_corner_of(facet, vertex);
        uint32_t kept = facet->across[(corner + 1) % 3];
        uint32_t edge = eb_corner_of(eb_facet_at(solid, kept), facet->corners[(corner + 2) % 3]);
        if (!eb_numbers_push(&solid->visible, number) ||
            !eb_numbers_push(&solid->horizon, 3 * kept + edge)) {
            return false;
        }
        number = facet->across[(corner + 2) % 3];
    } while (number != first);
    return true;
}

/* Edge i of the horizon lies between vertices i and i + 1 of the rim. */
static uint32_t rim_vertex(const eb_polytope *solid, uint32_t i) {
    uint32_t edge = eb_numbers_of(&solid->horizon)[i];
    return eb_facet_at(solid, edge / 3)->corners[(edge + 1) % 3];
}

static const double *rim_point(const eb_polytope *solid, uint32_t i) {
    return eb_vertex_at(solid, rim_vertex(solid, i))->at;
}

/* One step of gift wrapping: turns a plane about the chord from rim vertex last to rim vertex
 * first, until no vertex between them is beyond it, and returns the vertex that it rests on. Of
 * coplanar vertices it takes the one nearest the middle, so that a flat cap of k vertices takes O(k
 * log k). */
static uint32_t wrap(const eb_polytope *solid, uint32_t first, uint32_t last) {
    uint32_t middle = first + (last - first) / 2;
    uint32_t best = middle;
    for (uint32_t i = first + 1; i < last; i++) {
        if (i == best) {
            continue;
        }
        double height = eb_orient3(rim_point(solid, first), rim_point(solid, best),
                                   rim_point(solid, last), rim_point(solid, i));
        if (height > 0 || (height == 0 && i < middle && best < i)) {
            best = i;
        }
    }
    return best;
}

/* Caps the part of the rim from vertex first to vertex last, and joins the chord between those two
 * to the edge `chord`. Each new facet splits that part in two. The shorter side is capped by
 * recursion and the longer one by the loop, so that the recursion stays shallow. */
static bool cap(eb_polytope *solid, uint32_t first, uint32_t last, uint32_t chord) {
    EB_ASSERT(first < last && last < solid->horizon.count);
    while (last - first > 1) {
        /* A long rim that splits unevenly takes quadratic time, so this work is counted. */
        solid->work.spent += EB_WORK_OF_PREDICATE * (uint64_t)(last - first);
        if (eb_work_is_over(&solid->work) || eb_is_cancelled()) {
            return false;
        }
        uint32_t tip = wrap(solid, first, last);
        uint32_t made = eb_facet_make(solid, rim_vertex(solid, first), rim_vertex(solid, tip),
                                      rim_vertex(solid, last));
        if (made == EB_NONE) {
            return false;
        }
        eb_edges_join(solid, 3 * made + 2, chord);
        bool is_capped = false;
        if (tip - first < last - tip) {
            is_capped = cap(solid, first, tip, 3 * made);
            first = tip;
            chord = 3 * made + 1;
        } else {
            is_capped = cap(solid, tip, last, 3 * made + 1);
            last = tip;
            chord = 3 * made;
        }
        if (!is_capped) {
            return false;
        }
    }
    eb_edges_join(solid, chord, eb_numbers_of(&solid->horizon)[first]);
    return true;
}

/* Whether the rim has all the vertices but the removed one, and lies in one plane. */
static bool would_fall_flat(const eb_polytope *solid) {
    uint32_t count = solid->horizon.count;
    bool is_flat = count + 1 == eb_polytope_vertex_count(solid);
    for (uint32_t i = 3; is_flat && i < count; i++) {
        is_flat = eb_orient3(rim_point(solid, 0), rim_point(solid, 1), rim_point(solid, 2),
                             rim_point(solid, i)) == 0;
    }
    return is_flat;
}

eb_repair eb_polytope_remove(eb_polytope *solid, const eb_tree *tree, const double *point) {
    uint32_t number = eb_polytope_locate(solid, point);
    const eb_facet *facet = eb_facet_at(solid, number);
    size_t corner = 0;
    while (corner < 3 && !eb_same_point(eb_corner(solid, facet, corner), point)) {
        corner++;
    }
    if (corner == 3 || eb_tree_has(tree, point)) {
        return EB_UNTOUCHED;
    }
    if (!find_rim(solid, number, facet->corners[corner]) || would_fall_flat(solid)) {
        return EB_BROKEN;
    }
    /* Any point that the removal uncovers lies between the rim and the removed vertex. */
    uint32_t last = solid->horizon.count - 1;
    eb_pocket pocket = eb_pocket_at(point);
    for (uint32_t i = 0; i <= last; i++) {
        eb_pocket_widen(&pocket, rim_point(solid, i));
    }
    if (!cap(solid, 0, last, eb_numbers_of(&solid->horizon)[last])) {
        return EB_BROKEN;
    }
    eb_facets_drop_visible(solid);
    return settle(solid, tree, &pocket) ? EB_REPAIRED : EB_BROKEN;
}
