#include "mesh/weld.h"

#include "base/sort_list.h"
#include "mesh/faces.h"
#include "points/set.h"

/* Says what a vertex's place is: its own coordinates, or those of its cell in a grid. */
typedef struct placing {
    const eb_mesh *mesh;
    double cell_size; /* 0 for no grid */
    unsigned shifts;  /* a bit for each axis along which the grid is moved by half a cell */
} placing;

static eb_point3 place_of(const placing *how, size_t vertex) {
    const double *at = eb_mesh_vertex(how->mesh, vertex);
    eb_point3 place = {{at[0], at[1], at[2]}};
    for (size_t i = 0; how->cell_size > 0 && i < 3; i++) {
        place.at[i] = floor(at[i] / how->cell_size + 0.5 * (how->shifts >> i & 1));
    }
    return place;
}

typedef struct hashed_vertex {
    uint64_t hash; /* of its place */
    uint64_t index;
    uint64_t unused;
} hashed_vertex;

EB_SORTED_BY(hashed_vertex, hash, index);

/* Joins the marked vertices that share a place, which it finds by sorting their hashes. If
 * is_marked is NULL, all vertices count as marked. */
static bool join_by_place(const placing *how, const bool *is_marked, uint32_t *firsts) {
    eb_sort_list list = {0};
    hashed_vertex *items = eb_sort_list_room(&list, how->mesh->vertex_count);
    for (size_t i = 0; items != NULL && i < how->mesh->vertex_count; i++) {
        if (is_marked == NULL || is_marked[i]) {
            eb_point3 place = place_of(how, i);
            items[list.count++] = (hashed_vertex){.hash = eb_point_hash(place.at, 3), .index = i};
        }
    }
    bool is_sorted = items != NULL && eb_sort_list_sort(&list, 0);
    for (size_t i = 0, run = 0; is_sorted && i < list.count; i++) {
        if (items[run].hash != items[i].hash) {
            run = i; /* a new run of equal hashes starts here */
        }
        for (size_t same = run; same < i; same++) {
            eb_point3 places[2] = {place_of(how, items[same].index), place_of(how, items[i].index)};
            if (eb_same_point(places[0].at, places[1].at)) {
                eb_groups_join(firsts, (uint32_t)items[same].index, (uint32_t)items[i].index);
                break;
            }
        }
    }
    eb_sort_list_free(&list);
    return is_sorted;
}

bool eb_weld_equal(const eb_mesh *mesh, uint32_t *firsts) {
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        firsts[i] = i;
    }
    return join_by_place(&(placing){mesh, 0, 0}, NULL, firsts);
}

/* Two points within half a cell of each other share a cell in one of the eight shifted grids. */
bool eb_weld_near(const eb_mesh *mesh, const bool *is_marked, double distance, uint32_t *firsts,
                  eb_mesh_repairs *repairs) {
    for (unsigned shifts = 0; shifts < 8; shifts++) {
        if (!join_by_place(&(placing){mesh, 2 * distance, shifts}, is_marked, firsts)) {
            return false;
        }
    }
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        firsts[i] = eb_group_of(firsts, i);
        const double *a = eb_mesh_vertex(mesh, i);
        const double *b = eb_mesh_vertex(mesh, firsts[i]);
        double gap = eb_max_abs((const double[]){b[0] - a[0], b[1] - a[1], b[2] - a[2]}, 3);
        if (is_marked[i] && gap > 0) {
            repairs->welded_vertices++;
        }
        repairs->weld_distance = eb_max(gap, repairs->weld_distance);
    }
    return true;
}
