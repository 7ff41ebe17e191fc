#include "unit/form.h"

#include <stdlib.h>
#include <string.h>

#include "support/oracle.h"
#include "support/qhull.h"
#include "unit/simplex.h"

/* The box must hold every corner. Tolerances go by its size, so it must not be far too large. */
static void require_fitting_box(const form *self) {
    eb_obb box = eb_collider_box(self->collider);
    require_frame(box.axes, 3);
    vec first = vec_of(self->vertices + 3 * (size_t)self->cells[0].corners[0]);
    real diagonal = 2 * vec_length(vec_of(box.half_extents));
    real rounding = 1e-14L * (vec_largest(first) + diagonal);
    real spread = 0;
    for (size_t i = 0; i < self->cell_count * self->cell_size; i++) {
        size_t corner = self->cells[i / self->cell_size].corners[i % self->cell_size];
        vec at = vec_of(self->vertices + 3 * corner);
        spread = fmaxl(spread, vec_length(vec_minus(at, first)));
        for (size_t k = 0; k < 3; k++) {
            real along = vec_dot(vec_minus(at, vec_of(box.center)), vec_of(box.axes + 3 * k));
            REQUIRE(fabsl(along) <= box.half_extents[k] + rounding / 20, "a corner is outside");
        }
    }
    REQUIRE(diagonal <= 3.5L * spread + rounding, "a box of %Lg around %Lg", diagonal, spread);
}

static form form_make(const double *points, size_t count, size_t dim, size_t cells,
                      eb_collider *collider) {
    form made = {.vertices = must_allocate(3 * count, sizeof(double)),
                 .vertex_count = count,
                 .cells = must_allocate(cells, sizeof(form_cell)),
                 .cell_size = 3,
                 .collider = collider};
    for (size_t i = 0; i < count; i++) {
        memcpy(made.vertices + 3 * i, points + dim * i, dim * sizeof(double));
    }
    return made;
}

form form_of_mesh(const eb_mesh *mesh, eb_collider *collider) {
    size_t cells = mesh->face_count;
    for (size_t face = 0; mesh->face_sizes != NULL && face < mesh->face_count; face++) {
        cells += mesh->face_sizes[face] - 3;
    }
    form made = form_make(mesh->vertices, mesh->vertex_count, 3, cells, collider);
    const uint32_t *corners = mesh->indices;
    for (size_t face = 0; face < mesh->face_count; face++) {
        size_t size = mesh->face_sizes != NULL ? mesh->face_sizes[face] : 3;
        for (size_t i = 2; i < size; i++) {
            made.cells[made.cell_count++] =
                (form_cell){{corners[0], corners[i - 1], corners[i]}, face};
        }
        corners += size;
    }
    REQUIRE(eb_collider_kind_of(collider) == EB_COLLIDER_MESH, "not a mesh");
    require_fitting_box(&made);
    return made;
}

form form_of_hull(const model *set, eb_collider *collider) {
    form made = form_make(set->points, set->count, set->dim, 2 * set->count + 4, collider);
    uint32_t *faces = must_allocate(3 * (2 * set->count + 4), sizeof *faces);
    made.cell_count = qhull_faces(made.vertices, set->count, faces);
    REQUIRE(made.cell_count > 0, "Qhull has failed");
    for (size_t i = 0; i < made.cell_count; i++) {
        made.cells[i] = (form_cell){{faces[3 * i], faces[3 * i + 1], faces[3 * i + 2]}, EB_NO_ID};
    }
    free(faces);
    made.is_solid = true;
    REQUIRE(eb_collider_kind_of(collider) == EB_COLLIDER_HULL, "not a hull");
    require_fitting_box(&made);
    return made;
}

form form_of_points(const model *set, eb_collider *collider) {
    form made = form_make(set->points, set->count, set->dim, set->count, collider);
    made.cell_size = 1;
    for (uint32_t i = 0; i < set->count; i++) {
        made.cells[made.cell_count++] = (form_cell){{i}, set->ids[i]};
    }
    REQUIRE(eb_collider_kind_of(collider) == EB_COLLIDER_POINTS, "not points");
    require_fitting_box(&made);
    return made;
}

void form_free(form *self) {
    eb_collider_release(self->collider);
    free(self->vertices);
    free(self->cells);
    *self = (form){0};
}
