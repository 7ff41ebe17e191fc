#include "hull/beyond.h"

#include "points/tree_walk.h"

/* For a plane that is perpendicular to an axis. Its heights then have exact signs and no error, so
 * the search prunes all points in the plane at once, as on the flat side of a box. */
static void align_with_axis(eb_half_space *half_space, size_t axis, double sign) {
    for (size_t i = 0; i < 3; i++) {
        half_space->normal[i] = i == axis ? copysign(1, sign) : 0;
        half_space->error[i] = 0;
    }
    half_space->floor = 0;
}

void eb_half_space_of_facet(eb_half_space *half_space, const double *a, const double *b,
                            const double *c) {
    *half_space = (eb_half_space){.corners = {a, b, c}, .floor = EB_ORIENT_FLOOR};
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        if (a[i] == b[i] && a[i] == c[i]) {
            align_with_axis(half_space, i, eb_orient2(a, b, c, j, k));
            return;
        }
        double left = (b[j] - a[j]) * (c[k] - a[k]);
        double right = (b[k] - a[k]) * (c[j] - a[j]);
        half_space->normal[i] = left - right;
        half_space->error[i] = EB_ORIENT_ERROR * (fabs(left) + fabs(right));
    }
}

void eb_half_space_of_edge(eb_half_space *half_space, const double *a, const double *b, size_t u,
                           size_t v) {
    *half_space =
        (eb_half_space){.corners = {a, b, NULL}, .u = u, .v = v, .floor = EB_ORIENT_FLOOR};
    half_space->normal[u] = b[v] - a[v];
    half_space->normal[v] = a[u] - b[u];
    half_space->error[u] = EB_ORIENT_ERROR * fabs(half_space->normal[u]);
    half_space->error[v] = EB_ORIENT_ERROR * fabs(half_space->normal[v]);
    if (a[u] == b[u] || a[v] == b[v]) {
        size_t axis = a[u] == b[u] ? u : v;
        align_with_axis(half_space, axis, half_space->normal[axis]);
    }
}

typedef struct beyond_search {
    const eb_tree *tree;
    const eb_half_space *half_space;
    const eb_aabb *region;
    double best; /* the height of found, or 0 before there is such a point */
    eb_point3 *found;
    eb_work *work;
} beyond_search;

/* Takes the point if it is the highest so far. Where rounding leaves the sign of its height in
 * doubt, an exact predicate decides. */
static void consider(beyond_search *self, const eb_point3 *point, double height, double error) {
    const eb_half_space *half_space = self->half_space;
    const double *const *corners = half_space->corners;
    if (height <= error) {
        self->work->spent += EB_WORK_OF_PREDICATE;
        if (corners[2] != NULL) {
            height = eb_orient3(corners[0], corners[1], corners[2], point->at);
        } else {
            height = -eb_orient2(corners[0], corners[1], point->at, half_space->u, half_space->v);
        }
    }
    if (height > self->best) {
        self->best = height;
        *self->found = *point;
    }
}

/* The heights of all lanes come first, in loops that vectorise. Unused lanes get NaN, and lose. */
static void search_leaf(void *context, uint32_t leaf) {
    beyond_search *self = context;
    const eb_half_space *half_space = self->half_space;
    const double *block = eb_tree_block(self->tree, leaf);
    double heights[EB_LEAF_SIZE];
    double errors[EB_LEAF_SIZE];
    self->work->spent += EB_WORK_OF_READ;
    for (size_t lane = 0; lane < EB_LEAF_SIZE; lane++) {
        heights[lane] = 0;
        errors[lane] = half_space->floor;
    }
    for (size_t i = 0; i < self->tree->dim; i++) {
        for (size_t lane = 0; lane < EB_LEAF_SIZE; lane++) {
            double offset = block[i * EB_LEAF_SIZE + lane] - half_space->corners[0][i];
            heights[lane] += half_space->normal[i] * offset;
            errors[lane] += half_space->error[i] * fabs(offset);
        }
    }
    for (size_t lane = 0; lane < EB_LEAF_SIZE; lane++) {
        if (heights[lane] + errors[lane] > self->best) {
            eb_point3 point = {{0}};
            for (size_t i = 0; i < self->tree->dim; i++) {
                point.at[i] = block[i * EB_LEAF_SIZE + lane];
            }
            consider(self, &point, heights[lane], errors[lane]);
        }
    }
}

/* A child's bound is the greatest height, error included, in the part of its AABB that lies in the
 * region. Without the keyword inline, GCC leaves a call for each node in the walk. */
static inline unsigned bound_children(void *context, const eb_node *node,
                                      double bounds[EB_FANOUT]) {
    const beyond_search *self = context;
    const eb_half_space *half_space = self->half_space;
    double overlaps[EB_FANOUT]; /* 0 if the child meets the region, and else negative */
    self->work->spent += EB_WORK_OF_READ;
    for (size_t place = 0; place < EB_FANOUT; place++) {
        bounds[place] = half_space->floor;
        overlaps[place] = 0;
    }
    for (size_t i = 0; i < self->tree->dim; i++) {
        for (size_t place = 0; place < EB_FANOUT; place++) {
            double low = eb_max(node->low[i][place], self->region->low[i]);
            double high = eb_min(node->high[i][place], self->region->high[i]);
            overlaps[place] = eb_min(high - low, overlaps[place]);
            low -= half_space->corners[0][i];
            high -= half_space->corners[0][i];
            bounds[place] +=
                eb_max(half_space->normal[i] * low + half_space->error[i] * fabs(low),
                       half_space->normal[i] * high + half_space->error[i] * fabs(high));
        }
    }
    unsigned places = 0;
    for (unsigned place = 0; place < EB_FANOUT; place++) {
        /* Branchless, because which children count cannot be predicted. */
        places |= (unsigned)((overlaps[place] == 0) & (bounds[place] > self->best)) << place;
    }
    return places;
}

static bool is_worth_visiting(const void *context, double bound) {
    const beyond_search *self = context;
    return bound > self->best && !eb_work_is_over(self->work);
}

bool eb_find_beyond(const eb_tree *tree, const eb_half_space *half_space, const eb_aabb *region,
                    eb_point3 *found, eb_work *work) {
    static const eb_tree_walker walker = {bound_children, is_worth_visiting, search_leaf};
    beyond_search self = {tree, half_space, region, 0, found, work};
    eb_tree_walk_best_first(tree, &walker, &self);
    return self.best > 0;
}
