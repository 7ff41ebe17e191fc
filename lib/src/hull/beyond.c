#include "hull/beyond.h"

#include "points/tree_walk.h"

/* Heights above a wall along an axis are exact, so all that lies in it is pruned at once. */
static void make_exact(eb_wall *wall, size_t axis, double sign) {
    for (size_t i = 0; i < 3; i++) {
        wall->normal[i] = i == axis ? copysign(1, sign) : 0;
        wall->error[i] = 0;
    }
    wall->floor = 0;
}

void eb_wall_of_facet(eb_wall *wall, const double *a, const double *b, const double *c) {
    *wall = (eb_wall){.corners = {a, b, c}, .floor = EB_ORIENT_FLOOR};
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        if (a[i] == b[i] && a[i] == c[i]) {
            make_exact(wall, i, eb_orient2(a, b, c, j, k));
            return;
        }
        double left = (b[j] - a[j]) * (c[k] - a[k]);
        double right = (b[k] - a[k]) * (c[j] - a[j]);
        wall->normal[i] = left - right;
        wall->error[i] = EB_ORIENT_ERROR * (fabs(left) + fabs(right));
    }
}

void eb_wall_of_edge(eb_wall *wall, const double *a, const double *b, size_t u, size_t v) {
    *wall = (eb_wall){.corners = {a, b, NULL}, .u = u, .v = v, .floor = EB_ORIENT_FLOOR};
    wall->normal[u] = b[v] - a[v];
    wall->normal[v] = a[u] - b[u];
    wall->error[u] = EB_ORIENT_ERROR * fabs(wall->normal[u]);
    wall->error[v] = EB_ORIENT_ERROR * fabs(wall->normal[v]);
    if (a[u] == b[u] || a[v] == b[v]) {
        size_t axis = a[u] == b[u] ? u : v;
        make_exact(wall, axis, wall->normal[axis]);
    }
}

typedef struct search {
    const eb_tree *tree;
    const eb_wall *wall;
    const eb_pocket *pocket;
    double best;
    eb_point3 *found;
    eb_work *work;
} search;

static void consider(search *self, const eb_point3 *spot, double height, double error) {
    const eb_wall *wall = self->wall;
    const double *const *corners = wall->corners;
    if (height <= error) {
        self->work->spent += EB_WORK_OF_PREDICATE;
        height = corners[2] != NULL
                     ? eb_orient3(corners[0], corners[1], corners[2], spot->at)
                     : -eb_orient2(corners[0], corners[1], spot->at, wall->u, wall->v);
    }
    if (height > self->best) {
        self->best = height;
        *self->found = *spot;
    }
}

static void search_leaf(void *context, uint32_t leaf) {
    search *self = context;
    const eb_wall *wall = self->wall;
    const double *block = eb_tree_block(self->tree, leaf);
    double heights[EB_LEAF_SIZE];
    double errors[EB_LEAF_SIZE];
    self->work->spent += EB_WORK_OF_READ;
    for (size_t lane = 0; lane < EB_LEAF_SIZE; lane++) {
        heights[lane] = 0;
        errors[lane] = wall->floor;
    }
    for (size_t i = 0; i < self->tree->dim; i++) {
        for (size_t lane = 0; lane < EB_LEAF_SIZE; lane++) {
            double offset = block[i * EB_LEAF_SIZE + lane] - wall->corners[0][i];
            heights[lane] += wall->normal[i] * offset;
            errors[lane] += wall->error[i] * fabs(offset);
        }
    }
    for (size_t lane = 0; lane < EB_LEAF_SIZE; lane++) {
        if (heights[lane] + errors[lane] > self->best) {
            eb_point3 spot = {{0}};
            for (size_t i = 0; i < self->tree->dim; i++) {
                spot.at[i] = block[i * EB_LEAF_SIZE + lane];
            }
            consider(self, &spot, heights[lane], errors[lane]);
        }
    }
}

/* Writes the most that each child's part of the pocket could reach, and returns those that count.
 */
static unsigned bound_children(void *context, const eb_node *node, double bounds[EB_FANOUT]) {
    const search *self = context;
    const eb_wall *wall = self->wall;
    double depths[EB_FANOUT];
    self->work->spent += EB_WORK_OF_READ;
    for (size_t place = 0; place < EB_FANOUT; place++) {
        bounds[place] = wall->floor;
        depths[place] = 0;
    }
    for (size_t i = 0; i < self->tree->dim; i++) {
        for (size_t place = 0; place < EB_FANOUT; place++) {
            double low = eb_max(node->low[i][place], self->pocket->low[i]);
            double high = eb_min(node->high[i][place], self->pocket->high[i]);
            depths[place] = eb_min(high - low, depths[place]);
            low -= wall->corners[0][i];
            high -= wall->corners[0][i];
            bounds[place] += eb_max(wall->normal[i] * low + wall->error[i] * fabs(low),
                                    wall->normal[i] * high + wall->error[i] * fabs(high));
        }
    }
    unsigned places = 0;
    for (unsigned place = 0; place < EB_FANOUT; place++) {
        places |= (unsigned)((depths[place] == 0) & (bounds[place] > self->best)) << place;
    }
    return places;
}

static bool is_worth_visiting(const void *context, double bound) {
    const search *self = context;
    return bound > self->best && !eb_work_is_over(self->work);
}

bool eb_find_beyond(const eb_tree *tree, const eb_wall *wall, const eb_pocket *pocket,
                    eb_point3 *found, eb_work *work) {
    static const eb_tree_walker walker = {bound_children, is_worth_visiting, search_leaf};
    search self = {tree, wall, pocket, 0, found, work};
    eb_tree_walk_best_first(tree, &walker, &self);
    return self.best > 0;
}
