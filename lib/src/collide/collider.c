#include "collide/collider.h"

#include <stdlib.h>
#include <string.h>

#include "collide/point_tree.h"
#include "math/box_math.h"
#include "stats/components.h"

/* An AABB costs nothing to find, and is the tightest for a body that is not turned. So it gives way
 * only to a box with at most this share of its surface. */
static const double WORTH_TURNING = 0.8;

eb_collider *eb_collider_create(eb_collider_kind kind, const eb_part_tree *tree) {
    eb_collider *made = malloc(sizeof *made);
    if (made == NULL) {
        return NULL;
    }
    const eb_aabb *aabb = &tree->aabb;
    *made = (eb_collider){.tree = *tree,
                          .largest = eb_max(eb_max_abs(aabb->low, 3), eb_max_abs(aabb->high, 3)),
                          .box.axes = {1, 0, 0, 0, 1, 0, 0, 0, 1},
                          .kind = kind,
                          .references = 1};
    for (size_t i = 0; i < 3; i++) {
        made->box.center[i] = (aabb->low[i] + aabb->high[i]) / 2;
        made->box.half_extents[i] = (aabb->high[i] - aabb->low[i]) / 2;
    }
    return made;
}

static bool is_much_smaller(const double *sides, const double *than) {
    return sides[0] * sides[1] + sides[1] * sides[2] + sides[2] * sides[0] <
           WORTH_TURNING * (than[0] * than[1] + than[1] * than[2] + than[2] * than[0]);
}

bool eb_collider_wants_turning(const eb_moments *moments, double *axes) {
    size_t dim = eb_moments_dim(moments);
    double values[EB_COMPONENTS_VALUES(3)];
    eb_components components;
    eb_components_place(&components, dim, values);
    if (eb_components_compute(&components, moments, 0) != EB_OK) {
        return false;
    }
    double along_principal[3] = {0};
    double along_world[3] = {0};
    for (size_t i = 0; i < dim; i++) {
        along_principal[i] = sqrt(components.eigenvalues[i]);
        along_world[i] = sqrt(eb_max(components.covariance[i * dim + i], 0));
    }
    memcpy(axes, components.axes, dim * dim * sizeof *axes);
    return is_much_smaller(along_principal, along_world);
}

/* A turned box is rounded, and may have been flattened. It grows by as much, because the tests that
 * it prunes need their own slack for themselves. A 2D set's box stays flat. */
void eb_collider_offer_box(eb_collider *collider, const eb_obb *box) {
    if (!is_much_smaller(box->half_extents, collider->box.half_extents)) {
        return;
    }
    collider->box = *box;
    bool is_2d = collider->tree.aabb.low[2] == 0 && collider->tree.aabb.high[2] == 0;
    for (size_t k = 0; k < 3; k++) {
        if (!is_2d || fabs(box->axes[3 * k + 2]) < 1) {
            collider->box.half_extents[k] += EB_SLACK * collider->largest;
        }
    }
}

eb_collider *eb_collider_retain(eb_collider *collider) {
    if (collider != NULL) {
        atomic_fetch_add_explicit(&collider->references, 1, memory_order_relaxed);
    }
    return collider;
}

void eb_collider_release(eb_collider *collider) {
    if (collider == NULL ||
        atomic_fetch_sub_explicit(&collider->references, 1, memory_order_acq_rel) > 1) {
        return;
    }
    if (!collider->tree.has_triangles) {
        eb_point_tree_release(collider->tree.root);
    }
    eb_array_free(&collider->memory);
    free(collider);
}

eb_collider_kind eb_collider_kind_of(const eb_collider *collider) {
    return collider->kind;
}

eb_obb eb_collider_box(const eb_collider *collider) {
    return collider->box;
}

size_t eb_collider_bytes(const eb_collider *collider) {
    return sizeof *collider + (collider->tree.has_triangles
                                   ? collider->memory.capacity
                                   : eb_point_tree_bytes(collider->tree.root));
}
