/* Copies a hull out for the caller, in an order that does not depend on the set's history. */
#include <stdlib.h>
#include <string.h>

#include "base/checkpoint.h"
#include "base/sort_list.h"
#include "hull/hull.h"

typedef struct id_search {
    const eb_set *set;
    eb_id lowest;
} id_search;

static bool note_id(void *context, uint32_t slot) {
    id_search *search = context;
    eb_id id = eb_ledger_id(&search->set->ledger, slot);
    if (id < search->lowest) {
        search->lowest = id;
    }
    return true;
}

typedef struct listed_vertex {
    eb_id id;
    uint64_t index; /* in the list of the hull's vertices */
    uint64_t unused;
} listed_vertex;

typedef struct listed_face {
    uint64_t first;
    uint64_t second;
    uint64_t third;
} listed_face;

EB_SORTED_BY(listed_vertex, id, index);
EB_SORTED_BY(listed_face, first, second);

/* Fills order with a listed_vertex for each vertex, in the order of the copy. A polytope's vertices
 * are sorted by id. A polygon's keep their cycle and start at the lowest id; they are written twice
 * in a row, so that one move rotates them. */
static bool order_vertices(const eb_set *set, size_t hull_dim, const eb_point_list *vertices,
                           eb_sort_list *order) {
    size_t count = vertices->count;
    listed_vertex *items = eb_sort_list_room(order, 2 * count);
    if (items == NULL) {
        return false;
    }
    size_t first = 0;
    for (size_t i = 0; i < count; i++) {
        if (eb_is_cancelled()) {
            return false;
        }
        const double *at = eb_point_list_items(vertices)[i].at;
        id_search search = {set, EB_NO_ID};
        eb_tree_visit(&set->tree, (eb_range){at, at, false}, note_id, &search);
        items[i] = items[count + i] = (listed_vertex){.id = search.lowest, .index = i};
        if (items[i].id < items[first].id) {
            first = i;
        }
    }
    memmove(items, items + first, count * sizeof *items);
    order->count = count;
    return hull_dim < 3 || eb_sort_list_sort(order, 0);
}

/* Writes the facets in sorted order, each starting at its lowest index. indices has the index in
 * the copy of each live vertex, in the polytope's order. */
static bool copy_faces(eb_polytope *polytope, const uint32_t *indices, uint32_t *faces) {
    for (uint32_t number = 0, live = 0; number < polytope->vertex_pool.used; number++) {
        eb_vertex *vertex = eb_vertex_at(polytope, number);
        if (vertex->degree > 0) {
            vertex->link = indices[live++];
        }
    }
    eb_sort_list sorted = {0};
    listed_face *items = eb_sort_list_room(&sorted, polytope->facet_pool.used);
    for (uint32_t number = 0; items != NULL && number < polytope->facet_pool.used; number++) {
        const eb_facet *facet = eb_facet_at(polytope, number);
        if (!eb_facet_is_live(facet)) {
            continue;
        }
        uint32_t corners[3];
        size_t least = 0;
        for (size_t i = 0; i < 3; i++) {
            corners[i] = eb_vertex_at(polytope, facet->corners[i])->link;
            if (corners[i] < corners[least]) {
                least = i;
            }
        }
        items[sorted.count++] =
            (listed_face){corners[least], corners[(least + 1) % 3], corners[(least + 2) % 3]};
    }
    bool copied = items != NULL && eb_sort_list_sort(&sorted, 0);
    for (size_t i = 0; copied && i < sorted.count; i++) {
        faces[3 * i] = (uint32_t)items[i].first;
        faces[3 * i + 1] = (uint32_t)items[i].second;
        faces[3 * i + 2] = (uint32_t)items[i].third;
    }
    eb_sort_list_free(&sorted);
    return copied;
}

/* The copy is one block: the struct, the vertices, the ids, the faces, and scratch for
 * copy_faces. */
static eb_hull *make_copy(eb_dynamic_hull *live, size_t dim, const eb_point_list *vertices,
                          const eb_sort_list *order) {
    size_t count = vertices->count;
    size_t faces = live->affine.dim == 3 ? 2 * count - 4 : 0; /* by Euler's formula */
    eb_hull *copy = malloc(sizeof *copy + count * (dim + 1) * sizeof(double) +
                           (3 * faces + count) * sizeof(uint32_t));
    if (copy == NULL) {
        return NULL;
    }
    *copy = (eb_hull){dim, live->affine.dim, count, (double *)(copy + 1), .face_count = faces};
    copy->ids = (eb_id *)(void *)(copy->vertices + count * dim);
    copy->faces = (uint32_t *)(void *)(copy->ids + count);
    uint32_t *indices = copy->faces + 3 * faces;
    for (uint32_t i = 0; i < count; i++) {
        const listed_vertex *item = (const listed_vertex *)order->items.items + i;
        copy->ids[i] = item->id;
        indices[item->index] = i;
        memcpy(copy->vertices + i * dim, eb_point_list_items(vertices)[item->index].at,
               dim * sizeof(double));
    }
    if (faces > 0 && !copy_faces(&live->polytope, indices, copy->faces)) {
        free(copy);
        return NULL;
    }
    return copy;
}

eb_status eb_hull_copy(eb_set *set, eb_hull **hull) {
    eb_dynamic_hull *live = NULL;
    eb_point_list vertices = {0};
    eb_sort_list order = {0};
    *hull = NULL;
    eb_status status = eb_hull_of(set, &live);
    if (status == EB_OK && eb_hull_list_vertices(live, &vertices) &&
        order_vertices(set, live->affine.dim, &vertices, &order)) {
        *hull = make_copy(live, set->dim, &vertices, &order);
    }
    eb_point_list_free(&vertices);
    eb_sort_list_free(&order);
    return status == EB_OK && *hull == NULL ? eb_why_abandoned() : status;
}

void eb_hull_destroy(eb_hull *hull) {
    free(hull);
}
