/* The collider of a mesh. Its tree is first drafted over the triangles' AABBs, top down, and then
 * written depth first into one block of the right size. */
#include "base/assertion.h"
#include "base/checkpoint.h"
#include "collide/collider.h"
#include "collide/sah.h"
#include "collide/turned_node.h"
#include "math/vector3.h"
#include "mesh/faces.h"
#include "mesh/triangulate.h"
#include "simd/kernels.h"

enum {
    /* Below this depth ranges are only halved, which takes EB_MAX_TRIANGLES to a leaf in time. */
    SAH_DEPTH = EB_MESH_MAX_DEPTH - 22,
    /* Each node and leaf starts on a cache line. */
    LEAF_BYTES = (sizeof(eb_triangle_leaf) + 63) / 64 * 64,
    TURNED_BYTES = (sizeof(eb_turned_node) + 63) / 64 * 64
};

/* A node or a leaf. The children of a node are neighbours in the list of drafts. */
typedef struct draft {
    eb_sah_range range;
    uint32_t first_child;
    uint32_t children;
    uint32_t turn; /* its index among the turned bounds, or EB_NONE */
} draft;

typedef struct builder {
    const eb_mesh *mesh;
    eb_array triangles;
    size_t triangle_count;
    eb_array items;
    eb_array drafts;
    uint32_t draft_count;
    eb_array turns; /* eb_turned_node, without children */
    uint32_t turn_count;
    size_t bytes;
    char *next; /* where the next node or leaf is written */
} builder;

static const double *corner_of(const builder *self, size_t triangle, size_t corner) {
    const eb_face_triangle *triangles = self->triangles.items;
    return eb_mesh_vertex(self->mesh, triangles[triangle].corners[corner]);
}

/* Splits the range that is met most often, again and again. Returns how many ranges there are. */
static uint32_t divide(eb_sah_range *ranges, size_t depth) {
    uint32_t count = 1;
    for (; count < EB_BVH_WIDTH; count++) {
        eb_sah_range *widest = NULL;
        for (eb_sah_range *range = ranges; range < ranges + count; range++) {
            if (range->count > EB_BVH_WIDTH &&
                (widest == NULL || eb_sah_measure(&range->aabb) > eb_sah_measure(&widest->aabb))) {
                widest = range;
            }
        }
        if (widest == NULL) {
            break;
        }
        ranges[count] = depth < SAH_DEPTH ? eb_sah_split(widest) : eb_sah_halve(widest);
    }
    return count;
}

static bool draft_subtree(builder *self, uint32_t number, size_t depth) {
    eb_sah_range ranges[EB_BVH_WIDTH] = {((draft *)self->drafts.items)[number].range};
    if (ranges->count <= EB_BVH_WIDTH) {
        self->bytes += LEAF_BYTES;
        return true;
    }
    EB_ASSERT(depth + 1 < EB_MESH_MAX_DEPTH);
    uint32_t first = self->draft_count;
    if (eb_is_cancelled() ||
        !eb_array_reserve(&self->drafts, first + EB_BVH_WIDTH, sizeof(draft)) ||
        !eb_array_reserve(&self->turns, self->turn_count + 1, sizeof(eb_turned_node))) {
        return false;
    }
    draft *drafts = self->drafts.items;
    uint32_t children = divide(ranges, depth);
    for (uint32_t k = 0; k < children; k++) {
        drafts[first + k] = (draft){.range = ranges[k]};
    }
    bool is_turned = eb_turn_node((eb_turned_node *)self->turns.items + self->turn_count,
                                  self->mesh, self->triangles.items, ranges, children);
    drafts[number].first_child = first;
    drafts[number].children = children;
    drafts[number].turn = is_turned ? self->turn_count++ : EB_NONE;
    self->draft_count += children;
    self->bytes += is_turned ? TURNED_BYTES : sizeof(eb_part_node);
    bool drafted = true;
    for (uint32_t k = 0; drafted && k < children; k++) {
        drafted = draft_subtree(self, first + k, depth + 1);
    }
    return drafted;
}

static bool draft_tree(builder *self) {
    if (!eb_array_reserve_briefly(&self->items, self->triangle_count, sizeof(eb_sah_item)) ||
        !eb_array_reserve(&self->drafts, 1 + self->triangle_count / 4, sizeof(draft))) {
        return false;
    }
    eb_sah_item *items = self->items.items;
    for (uint32_t k = 0; k < self->triangle_count; k++) {
        items[k] = (eb_sah_item){eb_aabb_at(corner_of(self, k, 0)), k};
        eb_aabb_widen(&items[k].aabb, corner_of(self, k, 1));
        eb_aabb_widen(&items[k].aabb, corner_of(self, k, 2));
    }
    *(draft *)self->drafts.items = (draft){.range = eb_sah_range_of(items, self->triangle_count)};
    self->draft_count = 1;
    return draft_subtree(self, 0, 0);
}

static eb_subtree write_leaf(builder *self, const eb_sah_range *range) {
    eb_triangle_leaf *leaf = (void *)self->next;
    self->next += LEAF_BYTES;
    leaf->count = (uint32_t)range->count;
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
        uint32_t triangle = range->items[lane < range->count ? lane : 0].number;
        leaf->faces[lane] = ((const eb_face_triangle *)self->triangles.items)[triangle].face;
        for (size_t corner = 0; corner < 3; corner++) {
            for (size_t i = 0; i < 3; i++) {
                leaf->corners[corner][i][lane] = corner_of(self, triangle, corner)[i];
            }
        }
    }
    return eb_subtree_of(leaf, 0);
}

static eb_subtree write_subtree(builder *self, const draft *top) {
    if (top->children == 0) {
        return write_leaf(self, &top->range);
    }
    eb_part_node *node = (void *)self->next;
    const draft *children = (const draft *)self->drafts.items + top->first_child;
    bool is_turned = top->turn != EB_NONE;
    if (is_turned) {
        *(eb_turned_node *)(void *)node = ((const eb_turned_node *)self->turns.items)[top->turn];
    }
    self->next += is_turned ? TURNED_BYTES : sizeof *node;
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
        bool is_used = lane < top->children;
        if (!is_turned) {
            eb_set_lane_aabb(&node->aabbs, lane, &children[is_used ? lane : 0].range.aabb);
        }
        node->child[lane] = is_used ? write_subtree(self, &children[lane]) : NULL;
    }
    return eb_subtree_of(node, top->children + (is_turned ? EB_TURNED_TAG : 0));
}

static double extent_along(const eb_part_tree *tree, const double *axis, double sign) {
    int64_t tests = INT64_MAX;
    eb_support_search search = {
        {sign * axis[0], sign * axis[1], sign * axis[2]}, -INFINITY, .tests = &tests};
    eb_kernels_best()->parts->support(tree, &search);
    return sign * search.height;
}

/* Offers the collider the box along the principal axes of the mesh's vertices. */
static eb_status turn_box(eb_collider *collider, const eb_mesh *mesh) {
    eb_moments *moments = NULL;
    eb_obb box;
    eb_status status = eb_moments_create(3, &moments);
    if (status == EB_OK) {
        status = eb_moments_add(moments, mesh->vertices, mesh->vertex_count);
    }
    if (status == EB_OK && eb_collider_wants_turning(moments, box.axes)) {
        double middle[3];
        for (size_t i = 0; i < 3; i++) {
            double low = extent_along(&collider->tree, box.axes + 3 * i, -1);
            double high = extent_along(&collider->tree, box.axes + 3 * i, 1);
            middle[i] = (low + high) / 2;
            box.half_extents[i] = (high - low) / 2;
        }
        eb_from_frame(box.axes, middle, box.center);
        eb_collider_offer_box(collider, &box);
    }
    eb_moments_destroy(moments);
    return status;
}

static eb_status build(builder *self, eb_collider **collider) {
    eb_array memory = {0};
    if (!draft_tree(self) || !eb_array_reserve(&memory, self->bytes, 1)) {
        return eb_why_abandoned();
    }
    const draft *top = self->drafts.items;
    self->next = memory.items;
    const eb_part_tree tree = {write_subtree(self, top), top->range.aabb, true};
    *collider = eb_collider_create(EB_COLLIDER_MESH, &tree);
    if (*collider == NULL) {
        eb_array_free(&memory);
        return EB_NO_MEMORY;
    }
    (*collider)->memory = memory;
    return turn_box(*collider, self->mesh);
}

eb_status eb_collider_of_mesh(const eb_mesh *mesh, eb_collider **collider, eb_mesh_flaw *flaw) {
    builder self = {.mesh = mesh};
    *collider = NULL;
    eb_status status = eb_mesh_triangulate(mesh, &self.triangles, &self.triangle_count, flaw);
    if (status == EB_OK) {
        status = build(&self, collider);
    }
    if (status != EB_OK) {
        eb_collider_release(*collider);
        *collider = NULL;
    }
    eb_array_free(&self.triangles);
    eb_array_free(&self.items);
    eb_array_free(&self.drafts);
    eb_array_free(&self.turns);
    return status;
}
