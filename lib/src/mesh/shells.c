#include "mesh/shells.h"

#include <stdlib.h>

#include "base/assertion.h"
#include "base/sort_list.h"
#include "mesh/faces.h"
#include "mesh/precision.h"
#include "mesh/weld.h"

/* One face's use of one edge. */
typedef struct edge_use {
    uint64_t edge; /* its two welded ends, the lower in the high 32 bits */
    /* Twice the face's number, plus 1 if the face runs from the lower end to the higher. */
    uint64_t directed_face;
    uint32_t ends[2]; /* as the face gives them */
} edge_use;

EB_SORTED_BY(edge_use, edge, directed_face);

/* Lists each use of an edge by a face, sorted so that the uses of one edge are together. Edges that
 * welding has shrunk to a point are left out. */
static bool list_edges(const eb_mesh *mesh, const uint32_t *firsts, eb_sort_list *list) {
    const uint32_t *corners = mesh->indices;
    list->count = 0;
    for (size_t face = 0; face < mesh->face_count; corners += eb_face_size(mesh, face++)) {
        size_t size = eb_face_size(mesh, face);
        if (eb_sort_list_room(list, size) == NULL) {
            return false;
        }
        for (size_t i = 0; i < size; i++) {
            const uint32_t ends[2] = {corners[i], corners[(i + 1) % size]};
            uint64_t from = firsts[ends[0]];
            uint64_t to = firsts[ends[1]];
            if (from == to) {
                continue;
            }
            bool runs_up = from < to;
            uint64_t edge = runs_up ? from << 32 | to : to << 32 | from;
            ((edge_use *)list->items.items)[list->count++] =
                (edge_use){edge, 2 * face + runs_up, {ends[0], ends[1]}};
        }
    }
    return eb_sort_list_sort(list, 0);
}

/* Returns how many more of an edge's uses run one way than the other, and steps past them. */
static ptrdiff_t take_edge(const eb_sort_list *list, size_t *next) {
    const edge_use *uses = list->items.items;
    ptrdiff_t balance = 0;
    for (uint64_t edge = uses[*next].edge; *next < list->count && uses[*next].edge == edge;
         ++*next) {
        balance += uses[*next].directed_face % 2 == 1 ? 1 : -1;
    }
    return balance;
}

/* A hole is reported before a face that is merely turned over. */
static eb_status check_edges(const eb_sort_list *list, eb_mesh_flaw *flaw) {
    eb_status status = EB_OK;
    for (size_t next = 0; next < list->count && status != EB_NOT_CLOSED;) {
        ptrdiff_t balance = take_edge(list, &next);
        if (balance % 2 != 0 || (balance != 0 && status == EB_OK)) {
            const edge_use *use = (const edge_use *)list->items.items + next - 1;
            *flaw = (eb_mesh_flaw){use->directed_face / 2, use->ends[0], use->ends[1]};
            status = balance % 2 != 0 ? EB_NOT_CLOSED : EB_MIXED_WINDING;
        }
    }
    return status;
}

/* Only the ends of open edges are welded, so that fine detail elsewhere stays as it is. */
static bool weld_open_edges(const eb_mesh *mesh, const eb_sort_list *list, uint32_t *firsts,
                            eb_mesh_repairs *repairs) {
    bool *is_open = calloc(mesh->vertex_count, sizeof *is_open);
    for (size_t next = 0; is_open != NULL && next < list->count;) {
        uint64_t edge = ((const edge_use *)list->items.items)[next].edge;
        if (take_edge(list, &next) != 0) {
            is_open[edge >> 32] = is_open[edge & UINT32_MAX] = true;
        }
    }
    bool welded = is_open != NULL &&
                  eb_weld_near(mesh, is_open, eb_mesh_weld_distance(mesh), firsts, repairs);
    free(is_open);
    return welded;
}

/* Finds the shells, by pairing each use of an edge with one that runs the other way. Where shells
 * touch, an edge has more than two uses. A file lists the faces of one part together, so each use
 * is paired with the latest one that is still free. */
static void join_faces(const eb_mesh *mesh, eb_sort_list *list, uint32_t *shells) {
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        shells[face] = face;
    }
    edge_use *uses = list->items.items;
    size_t waiting = 0; /* the free uses are a stack, which overwrites those already read */
    for (size_t i = 0; i < list->count; i++) {
        if (waiting > 0 && uses[waiting - 1].directed_face % 2 != uses[i].directed_face % 2) {
            waiting--;
            eb_groups_join(shells, (uint32_t)(uses[waiting].directed_face / 2),
                           (uint32_t)(uses[i].directed_face / 2));
        } else {
            uses[waiting++] = uses[i];
        }
    }
    EB_ASSERT(waiting == 0);
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        shells[face] = eb_group_of(shells, face);
    }
}

eb_status eb_mesh_find_shells(const eb_mesh *mesh, uint32_t *shells, eb_mesh_flaw *flaw,
                              eb_mesh_repairs *repairs) {
    eb_sort_list list = {0};
    uint32_t *firsts = malloc(mesh->vertex_count * sizeof *firsts);
    bool is_listed =
        firsts != NULL && eb_weld_equal(mesh, firsts) && list_edges(mesh, firsts, &list);
    eb_status status = is_listed ? check_edges(&list, flaw) : EB_NO_MEMORY;
    if (status == EB_NOT_CLOSED) {
        is_listed =
            weld_open_edges(mesh, &list, firsts, repairs) && list_edges(mesh, firsts, &list);
        status = is_listed ? check_edges(&list, flaw) : EB_NO_MEMORY;
    }
    if (status == EB_OK) {
        join_faces(mesh, &list, shells);
    }
    eb_sort_list_free(&list);
    free(firsts);
    return status;
}
