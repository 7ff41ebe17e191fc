#include "hull/closed.h"

#include <stdlib.h>

#include "base/links.h"
#include "hull/winding.h"
#include "points/set.h"

/* Gives each vertex the index of the first in its place: files repeat them at seams, or for every
 * face. The caller frees the result. */
static uint32_t *weld(const eb_mesh *mesh, eb_links *links) {
    uint32_t *firsts = malloc(mesh->vertex_count * sizeof *firsts);
    eb_link *items = eb_links_room(links, mesh->vertex_count);
    for (; items != NULL && links->count < mesh->vertex_count; links->count++) {
        size_t i = links->count;
        items[i] = (eb_link){.a = eb_point_hash(mesh->vertices + 3 * i, 3), .b = i};
    }
    if (firsts == NULL || items == NULL || !eb_links_sort(links, 0)) {
        free(firsts);
        return NULL;
    }
    for (size_t i = 0, run = 0; i < links->count; i++) {
        run = items[run].a == items[i].a ? run : i;
        size_t same = run;
        while (!eb_same_spot(mesh->vertices + 3 * items[same].b, mesh->vertices + 3 * items[i].b)) {
            same++;
        }
        firsts[items[i].b] = (uint32_t)items[same].b;
    }
    links->count = 0;
    return firsts;
}

/* A link has an edge's welded ends, the lower first; twice its face, plus 1 if it runs that
 * way; and its ends as given. */
static bool list_edges(const eb_mesh *mesh, const uint32_t *firsts, eb_links *links) {
    const uint32_t *corners = mesh->indices;
    for (size_t face = 0; face < mesh->face_count; corners += eb_face_size(mesh, face++)) {
        size_t size = eb_face_size(mesh, face);
        if (eb_links_room(links, size) == NULL) {
            return false;
        }
        for (size_t i = 0; i < size; i++) {
            const uint32_t ends[2] = {corners[i], corners[(i + 1) % size]};
            uint64_t from = firsts[ends[0]];
            uint64_t to = firsts[ends[1]];
            ((eb_link *)links->items.items)[links->count] =
                (eb_link){from < to ? from << 32 | to : to << 32 | from,
                          2 * face + (from < to),
                          {ends[0], ends[1]}};
            links->count += from != to;
        }
    }
    return eb_links_sort(links, 0);
}

eb_status eb_mesh_check_closed(const eb_mesh *mesh, eb_mesh_flaw *flaw) {
    eb_links links = {0};
    uint32_t *firsts = weld(mesh, &links);
    eb_status status = firsts != NULL && list_edges(mesh, firsts, &links) ? EB_OK : EB_NO_MEMORY;
    const eb_link *edges = links.items.items;
    /* A hole is reported before a face that is merely turned over. */
    for (size_t first = 0, end = 0;
         first < links.count && (status == EB_OK || status == EB_MIXED_WINDING); first = end) {
        ptrdiff_t balance = 0;
        for (; end < links.count && edges[end].a == edges[first].a; end++) {
            balance += edges[end].b % 2 == 1 ? 1 : -1;
        }
        if (balance % 2 != 0 || (balance != 0 && status == EB_OK)) {
            const eb_link *edge = &edges[end - 1];
            *flaw = (eb_mesh_flaw){edge->b / 2, edge->tags[0], edge->tags[1]};
            status = balance % 2 != 0 ? EB_NOT_CLOSED : EB_MIXED_WINDING;
        }
    }
    eb_links_free(&links);
    status = status == EB_OK ? eb_mesh_check_shells(mesh, firsts) : status;
    free(firsts);
    return status;
}
