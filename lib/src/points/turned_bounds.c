#include "points/turned_bounds.h"

#include <stdlib.h>
#include <string.h>

#include "points/tree_build.h"

/* A height that is computed through the turned frame differs from one computed directly. It usually
 * differs by no more than the first of these, and never by as much as the second. The unit is one
 * rounding of the point's distance from the two origins. */
static const double USUAL_DISAGREEMENT = 8;
static const double WORST_DISAGREEMENT = 64;

/* How far axes may be from orthonormal. The one step of refinement in turn_direction takes an error
 * of this size down to a rounding. */
static const double MOST_SKEW = 1e-12;

/* Below this the squares of lengths underflow, and errors are no longer relative. */
static const double LEAST_RADIUS = 1e-100;

static const double ZERO[EB_LOW_DIM] = {0};

static bool are_orthonormal(const double *axes, size_t dim) {
    for (size_t a = 0; a < dim; a++) {
        for (size_t b = 0; b <= a; b++) {
            double dot = eb_height(axes + a * dim, 1, dim, ZERO, axes + b * dim);
            double wanted = a == b ? 1 : 0;
            if (!(fabs(dot - wanted) <= MOST_SKEW)) {
                return false;
            }
        }
    }
    return true;
}

/* Writes the middle of the tree's AABB, and returns its longest side. */
static double find_middle(const eb_tree *tree, double *middle) {
    double low[EB_LOW_DIM];
    double high[EB_LOW_DIM];
    double longest = 0;
    eb_tree_bounds(tree, low, high);
    for (size_t i = 0; i < tree->dim; i++) {
        middle[i] = (low[i] + high[i]) / 2;
        longest = eb_max(high[i] - low[i], longest);
    }
    return longest;
}

/* Whether the points have moved away from the origin of the turned bounds. Heights round in
 * proportion to their distance from that origin, so the origin has to stay near the points. */
static bool have_points_drifted(const eb_tree *tree) {
    double offset[EB_LOW_DIM] = {0};
    double longest = find_middle(tree, offset);
    for (size_t i = 0; i < tree->dim; i++) {
        offset[i] -= tree->turned->origin[i];
    }
    return eb_max_abs(offset, tree->dim) > longest / 2;
}

static void refit(eb_tree *tree, uint32_t number);

static void refit_place(eb_tree *tree, const eb_node *node, unsigned place, eb_node *copy) {
    const eb_turned_bounds *turned = tree->turned;
    double low[EB_LOW_DIM] = {EB_FAR, EB_FAR, EB_FAR};
    double high[EB_LOW_DIM] = {-EB_FAR, -EB_FAR, -EB_FAR};
    uint32_t child = node->child[place];
    copy->child[place] = child;
    if (child != EB_NONE && node->bottom) {
        tree->kernels->extremes->scan(eb_tree_block(tree, child), 1, tree->dim, turned->origin,
                                      turned->axes, low, high);
        tree->reads++;
    } else if (child != EB_NONE) {
        refit(tree, child);
        eb_node_bounds((const eb_node *)turned->nodes.items + child, tree->dim, low, high);
    }
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        copy->low[i][place] = low[i];
        copy->high[i][place] = high[i];
    }
}

static void refit(eb_tree *tree, uint32_t number) {
    EB_ASSERT(number < tree->turned->marks.node_count);
    const eb_node *node = eb_tree_node(tree, number);
    eb_node *copy = (eb_node *)tree->turned->nodes.items + number;
    uint8_t *stale = (uint8_t *)tree->turned->marks.places.items + number;
    copy->bottom = node->bottom;
    for (unsigned places = *stale; places != 0; places &= places - 1) {
        refit_place(tree, node, (unsigned)__builtin_ctz(places), copy);
    }
    *stale = 0;
    tree->reads++;
}

/* Extends the bounds to count nodes, and marks the new ones as stale. */
static bool make_room(eb_turned_bounds *turned, uint32_t count) {
    return eb_array_reserve(&turned->nodes, count, sizeof(eb_node)) &&
           eb_stale_marks_extend(&turned->marks, count);
}

bool eb_turned_refresh(eb_tree *tree) {
    eb_turned_bounds *turned = tree->turned;
    /* Every change marks the root, so if the root is fresh, all nodes are. */
    if (turned->marks.node_count > 0 && *(const uint8_t *)turned->marks.places.items == 0) {
        return true;
    }
    if (have_points_drifted(tree) || !make_room(turned, tree->node_pool.used)) {
        eb_turned_drop(tree);
        return false;
    }
    refit(tree, 0);
    double low[EB_LOW_DIM];
    double high[EB_LOW_DIM];
    double square = 0;
    eb_node_bounds(turned->nodes.items, tree->dim, low, high);
    for (size_t i = 0; i < tree->dim; i++) {
        square += eb_max(low[i] * low[i], high[i] * high[i]);
    }
    turned->radius = sqrt(square);
    if (turned->radius < LEAST_RADIUS) {
        eb_turned_drop(tree);
    }
    return tree->turned != NULL;
}

bool eb_turned_begin(eb_tree *tree, const double *axes) {
    EB_ASSERT(eb_tree_has_nodes(tree));
    size_t dim = tree->dim;
    if (!are_orthonormal(axes, dim)) {
        return false;
    }
    if (tree->turned == NULL) {
        tree->turned = calloc(1, sizeof *tree->turned);
    }
    if (tree->turned == NULL) {
        return false;
    }
    memcpy(tree->turned->axes, axes, dim * dim * sizeof *axes);
    (void)find_middle(tree, tree->turned->origin);
    tree->turned->marks.node_count = 0;
    return eb_turned_refresh(tree);
}

void eb_turned_destroy(eb_turned_bounds *turned) {
    if (turned != NULL) {
        eb_array_free(&turned->nodes);
        eb_array_free(&turned->marks.places);
        free(turned);
    }
}

void eb_turned_drop(eb_tree *tree) {
    eb_turned_destroy(tree->turned);
    tree->turned = NULL;
}

/* Of all vectors of one length, those along an axis have the least L1 norm. So a direction prunes
 * best in the frame where this norm is smaller. */
static double l1_norm(const double *vector, size_t dim) {
    double sum = 0;
    for (size_t i = 0; i < dim; i++) {
        sum += fabs(vector[i]);
    }
    return sum;
}

/* Writes a direction in the frame of the axes. Those are orthonormal only up to some roundings,
 * which one step of iterative refinement makes up for. */
static inline void turn_direction(const double *axes, size_t dim, const double *direction,
                                  double *turned) {
    double rest[EB_LOW_DIM];
    for (size_t axis = 0; axis < dim; axis++) {
        turned[axis] = eb_height(direction, 1, dim, ZERO, axes + axis * dim);
    }
    for (size_t i = 0; i < dim; i++) {
        rest[i] = direction[i] - eb_height(axes + i, dim, dim, ZERO, turned);
    }
    for (size_t axis = 0; axis < dim; axis++) {
        turned[axis] += eb_height(rest, 1, dim, ZERO, axes + axis * dim);
    }
}

static inline void offer_in(size_t dim, const eb_turned_bounds *turned, eb_search *search,
                            double roundings) {
    const eb_ruler *given = &search->for_points;
    eb_ruler ruler = {{0}, {0}};
    turn_direction(turned->axes, dim, given->direction, ruler.direction);
    if (l1_norm(ruler.direction, dim) >= l1_norm(given->direction, dim)) {
        return;
    }
    for (size_t axis = 0; axis < dim; axis++) {
        ruler.origin[axis] =
            eb_height(given->origin, 1, dim, turned->origin, turned->axes + axis * dim);
    }
    /* Moving the origin along the direction lowers every bound by so many roundings. A negative
     * number raises the bounds. */
    double shift = roundings * EB_ROUNDING * (turned->radius + eb_max_abs(ruler.origin, dim));
    for (size_t axis = 0; axis < dim; axis++) {
        ruler.origin[axis] += shift * ruler.direction[axis];
    }
    search->for_bounds = ruler;
    search->nodes = turned->nodes.items;
}

void eb_turned_offer(const eb_turned_bounds *turned, eb_search *search,
                     eb_turned_accuracy accuracy) {
    double roundings = accuracy == EB_WITHIN_ROUNDINGS ? USUAL_DISAGREEMENT : -WORST_DISAGREEMENT;
    if (search->dim == 3) {
        offer_in(3, turned, search, roundings);
    } else if (search->dim == 2) {
        offer_in(2, turned, search, roundings);
    }
}
