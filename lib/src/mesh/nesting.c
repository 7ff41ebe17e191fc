#include "mesh/nesting.h"

#include <stdlib.h>

#include "base/assertion.h"
#include "base/checkpoint.h"
#include "math/orient.h"
#include "mesh/containment.h"
#include "mesh/faces.h"

/* The limit on tests: about a second's worth, and more for a large mesh. Half of it may go to
 * checking every triangle. */
enum { BASE_TESTS = 100000000, TESTS_PER_TRIANGLE = 1000 };

/* A shell, and its place among the others. */
typedef struct part {
    eb_shell shell;
    const double *apex; /* of the cones that make up its volume */
    bool is_outermost;
    bool is_flipped;
} part;

typedef struct nesting {
    part *parts;
    size_t count;
    size_t triangle_count;
    eb_triangle *triangles;
    eb_aabb_tree tree; /* of the parts */
    eb_containment_work work;
} nesting;

/* On entry, shells has the first face of each face's shell. Replaces that by the shell's number,
 * and returns how many shells there are. */
static size_t number_shells(const eb_mesh *mesh, uint32_t *shells) {
    uint32_t count = 0;
    for (size_t face = 0; face < mesh->face_count; face++) {
        EB_ASSERT(shells[face] <= face);
        if (shells[face] == face) {
            shells[face] = count++;
        } else {
            shells[face] = shells[shells[face]];
        }
    }
    return count;
}

/* Finds each shell's AABB, signed volume and number of triangles. Returns whether there are shells
 * of both windings. */
static bool measure(nesting *self, const eb_mesh *mesh, const uint32_t *shells) {
    const uint32_t *corners = mesh->indices;
    for (size_t face = 0; face < mesh->face_count; corners += eb_face_size(mesh, face++)) {
        part *own = &self->parts[shells[face]];
        const double *hub = eb_mesh_vertex(mesh, corners[0]);
        if (own->apex == NULL) {
            own->apex = hub;
            own->shell.bounds = eb_aabb_at(hub);
        }
        for (size_t i = 0; i < eb_face_size(mesh, face); i++) {
            const double *at = eb_mesh_vertex(mesh, corners[i]);
            eb_aabb_widen(&own->shell.bounds, at);
            if (i >= 2) {
                own->shell.volume -=
                    eb_orient3(hub, eb_mesh_vertex(mesh, corners[i - 1]), at, own->apex) / 6;
                own->shell.count++;
                self->triangle_count++;
            }
        }
    }
    bool has_outward = false;
    bool has_inward = false;
    for (size_t i = 0; i < self->count; i++) {
        has_outward |= self->parts[i].shell.volume > 0;
        has_inward |= self->parts[i].shell.volume < 0;
    }
    return has_outward && has_inward;
}

static bool list_triangles(nesting *self, const eb_mesh *mesh, const uint32_t *shells) {
    self->triangles = calloc(self->triangle_count + 1, sizeof *self->triangles);
    if (self->triangles == NULL) {
        return false;
    }
    for (size_t i = 0, first = 0; i < self->count; i++) {
        self->parts[i].shell.triangles = self->triangles + first;
        first += self->parts[i].shell.count;
        self->parts[i].shell.count = 0;
    }
    const uint32_t *corners = mesh->indices;
    for (size_t face = 0; face < mesh->face_count; corners += eb_face_size(mesh, face++)) {
        eb_shell *shell = &self->parts[shells[face]].shell;
        for (size_t i = 2; i < eb_face_size(mesh, face); i++) {
            shell->triangles[shell->count++] = (eb_triangle){{eb_mesh_vertex(mesh, corners[0]),
                                                              eb_mesh_vertex(mesh, corners[i - 1]),
                                                              eb_mesh_vertex(mesh, corners[i])}};
        }
    }
    return true;
}

static eb_aabb bounds_of_part(const void *parts, uint32_t item) {
    return ((const part *)parts)[item].shell.bounds;
}

/* Finds the outermost shell that this one lies in, or NULL. All larger shells have been
 * classified. */
static eb_status find_container(nesting *self, part *inner, const part **container) {
    const eb_aabb *bounds = &inner->shell.bounds;
    eb_aabb middle;
    for (size_t i = 0; i < 3; i++) {
        middle.low[i] = middle.high[i] = (bounds->low[i] + bounds->high[i]) / 2;
    }
    *container = NULL;
    uint32_t position = 0;
    while (*container == NULL) {
        uint32_t item = eb_aabb_tree_next(&self->tree, &middle, &position, &self->work.tests);
        if (item == EB_NONE) {
            break;
        }
        part *outer = &self->parts[item];
        bool contains = false;
        if (outer->is_outermost &&
            !eb_shell_contains(&outer->shell, &inner->shell, &self->work, &contains)) {
            return EB_NO_MEMORY;
        }
        if (self->work.tests > 2 * self->work.most_for_all_triangles) {
            return EB_TOO_MANY_TESTS;
        }
        if (contains) {
            *container = outer;
        }
    }
    return eb_is_cancelled() ? EB_CALLED_OFF : EB_OK;
}

static int compare_largest_first(const void *left, const void *right) {
    const part *a = *(const part *const *)left;
    const part *b = *(const part *const *)right;
    double excess = fabs(b->shell.volume) - fabs(a->shell.volume);
    return excess != 0 ? (excess > 0) - (excess < 0) : (a > b) - (a < b);
}

/* Decides which shells are outermost and which must flip. The largest go first, since only a larger
 * shell can contain another. */
static eb_status classify_parts(nesting *self, eb_mesh_repairs *repairs) {
    part **order = malloc(self->count * sizeof(part *));
    if (order == NULL) {
        return EB_NO_MEMORY;
    }
    for (size_t i = 0; i < self->count; i++) {
        order[i] = &self->parts[i];
    }
    qsort((void *)order, self->count, sizeof(part *), compare_largest_first);
    self->work.most_for_all_triangles =
        (BASE_TESTS + TESTS_PER_TRIANGLE * (uint64_t)self->triangle_count) / 2;
    eb_status status = EB_OK;
    for (size_t i = 0; i < self->count && order[i]->shell.volume != 0 && status == EB_OK; i++) {
        const part *container = NULL;
        status = find_container(self, order[i], &container);
        order[i]->is_outermost = container == NULL;
        order[i]->is_flipped = container != NULL
                                   ? container->is_flipped
                                   : (order[i]->shell.volume > 0) != (order[0]->shell.volume > 0);
        if (order[i]->is_outermost && order[i]->is_flipped) {
            repairs->turned_solids++;
        }
    }
    free((void *)order);
    return status;
}

eb_status eb_mesh_orient_shells(const eb_mesh *mesh, uint32_t *shells, bool *is_flipped,
                                eb_mesh_repairs *repairs) {
    nesting self = {.count = number_shells(mesh, shells)};
    if (self.count < 2) {
        return EB_OK;
    }
    self.parts = calloc(self.count, sizeof *self.parts);
    if (self.parts == NULL) {
        return EB_NO_MEMORY;
    }
    eb_status status = EB_OK;
    if (measure(&self, mesh, shells)) {
        bool is_ready = list_triangles(&self, mesh, shells) &&
                        eb_aabb_tree_build(&self.tree, self.count, bounds_of_part, self.parts);
        status = is_ready ? classify_parts(&self, repairs) : EB_NO_MEMORY;
    }
    for (size_t face = 0; face < mesh->face_count; face++) {
        is_flipped[face] = self.parts[shells[face]].is_flipped;
    }
    for (size_t i = 0; i < self.count; i++) {
        eb_aabb_tree_free(&self.parts[i].shell.tree);
    }
    eb_aabb_tree_free(&self.tree);
    free(self.triangles);
    free(self.parts);
    return status;
}
