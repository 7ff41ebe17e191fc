/* Union-find over the cells of a k-d tree. A cell whose diagonal is within the gap is connected
 * without a test. Any other is solved by solving its halves, and then linking them in a dual-tree
 * walk. That walk passes over two cells that are too far apart, or already of one component, so
 * neither a small gap nor a large one makes it long.
 *
 * Bounds are measured by the same formula as points. Each of its steps is monotonic, rounding
 * included, so what holds for the bounds holds exactly for the points inside them. */
#include "segment/clusters.h"

#include <stdlib.h>

#include "base/checkpoint.h"
#include "base/parallel.h"
#include "math/square_limit.h"
#include "segment/cell_tree.h"

enum {
    /* One task solves a cell of up to so many points. */
    TASK_POINTS = 8192,
    STEPS_PER_CHECKPOINT = 1024
};

/* No two legal points are this far apart. */
static const double WIDEST_GAP = 4 * EB_MAX_COORDINATE;
/* A cell is tiny if its squared diagonal is at most this share of the squared gap. */
static const double TINY_SHARE = 1.0 / 16;
/* OBBs round otherwise than points do, so they must be apart by this factor more than the gap. */
static const double OBB_MARGIN = 1 + 0x1p-46;

typedef struct clustering {
    eb_cell_tree tree;
    double gap;   /* scaled as the tree's lengths are */
    double limit; /* the largest square whose root is within that gap */
    /* The union-find forest, over positions in the tree. Points change their positions only within
     * a cell that is connected, or that nothing has linked yet, so the forest stays right. */
    uint32_t *parents;
    size_t level; /* the first cell of the level that the tasks work on */
} clustering;

/* One task's copy of the clustering. */
typedef struct walk {
    clustering all;
    size_t steps;
    bool is_cancelled;
} walk;

static uint32_t root_of(const walk *w, uint32_t position) {
    uint32_t *parents = w->all.parents;
    while (parents[position] != position) {
        parents[position] = parents[parents[position]];
        position = parents[position];
    }
    return position;
}

static bool are_joined(const walk *w, uint32_t a, uint32_t b) {
    return root_of(w, a) == root_of(w, b);
}

static void join(const walk *w, uint32_t a, uint32_t b) {
    a = root_of(w, a);
    b = root_of(w, b);
    w->all.parents[a > b ? a : b] = a > b ? b : a;
}

static inline double square_of(const walk *w, double x, double y, double z) {
    double scale = w->all.tree.scale;
    return (x * scale) * (x * scale) + (y * scale) * (y * scale) + (z * scale) * (z * scale);
}

static inline double square_between(const walk *w, const double *a, const double *b) {
    return square_of(w, a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

static inline bool are_linked(const walk *w, uint32_t a, uint32_t b) {
    const eb_item *items = w->all.tree.items;
    return square_between(w, items[a].at, items[b].at) <= w->all.limit;
}

static inline double square_diagonal(const walk *w, const eb_aabb *bounds) {
    return square_between(w, bounds->high, bounds->low);
}

static inline double square_apart(const walk *w, const eb_aabb *a, const eb_aabb *b) {
    double apart[3];
    for (size_t i = 0; i < 3; i++) {
        apart[i] = eb_max(a->low[i], b->low[i]) - eb_min(a->high[i], b->high[i]);
        apart[i] = (apart[i] + fabs(apart[i])) / 2; /* 0 where they overlap, without a branch */
    }
    return square_of(w, apart[0], apart[1], apart[2]);
}

static eb_kd_cell *cell_at(const walk *w, size_t index) {
    return eb_cell_at(&w->all.tree, index);
}

static bool should_stop(walk *w) {
    if (++w->steps % STEPS_PER_CHECKPOINT == 0) {
        w->is_cancelled = eb_is_cancelled();
    }
    return w->is_cancelled;
}

/* A tiny cell has many others at about the gap's distance. If two slanting sheets are just over the
 * gap apart, the AABBs of all those reach across, but the OBBs of only a few do. */
static bool is_tiny(const walk *w, const eb_kd_cell *cell) {
    return square_diagonal(w, &cell->bounds) <= TINY_SHARE * w->all.limit;
}

static bool is_beyond_gap(const walk *w, const eb_cell_obb *obb, size_t index) {
    const eb_cell_tree *tree = &w->all.tree;
    return eb_cell_obb_separation(tree, obb, eb_cell_obb_of(tree, index)) > OBB_MARGIN * w->all.gap;
}

/* Writes those halves of a cell that are within the gap of bounds, the nearer first, and returns
 * how many. A cell that was connected without a test is only split here, on demand. */
static size_t halves_near(const walk *w, size_t index, const eb_aabb *bounds, size_t halves[2]) {
    if (!cell_at(w, index)->is_split) {
        eb_cell_split(&w->all.tree, index);
        eb_cell_bound(&w->all.tree, 2 * index);
        eb_cell_bound(&w->all.tree, 2 * index + 1);
    }
    double left = square_apart(w, bounds, &cell_at(w, 2 * index)->bounds);
    double right = square_apart(w, bounds, &cell_at(w, 2 * index + 1)->bounds);
    halves[0] = 2 * index + (right < left);
    halves[1] = halves[0] ^ 1;
    if (eb_max(left, right) <= w->all.limit) {
        return 2;
    }
    return eb_min(left, right) <= w->all.limit ? 1 : 0;
}

/* Joins a point with all the points of a cell that are within the gap of it. */
static void link_point(walk *w, uint32_t position, size_t index) {
    const eb_kd_cell *cell = cell_at(w, index);
    if (cell->is_connected && are_joined(w, position, cell->first)) {
        return;
    }
    if (eb_cell_is_leaf(cell)) {
        for (uint32_t other = cell->first; other < cell->first + cell->count; other++) {
            if (are_linked(w, position, other)) {
                join(w, position, other);
                if (cell->is_connected) {
                    return;
                }
            }
        }
        return;
    }
    const double *at = w->all.tree.items[position].at;
    if (should_stop(w) ||
        (is_tiny(w, cell) &&
         is_beyond_gap(w, &(eb_cell_obb){.origin = {at[0], at[1], at[2]}}, index))) {
        return;
    }
    eb_aabb bounds = eb_aabb_at(at);
    size_t halves[2];
    for (size_t i = 0, count = halves_near(w, index, &bounds, halves); i < count; i++) {
        link_point(w, position, halves[i]);
    }
}

static void link_leaf(walk *w, const eb_kd_cell *leaf, size_t index) {
    const eb_aabb *bounds = &cell_at(w, index)->bounds;
    for (uint32_t position = leaf->first; position < leaf->first + leaf->count; position++) {
        eb_aabb point = eb_aabb_at(w->all.tree.items[position].at);
        if (square_apart(w, &point, bounds) <= w->all.limit) {
            link_point(w, position, index);
        }
    }
}

/* Whether two cells are known to need no more links, if need be after one lucky try. */
static bool are_settled(const walk *w, size_t a, size_t b) {
    const eb_kd_cell *one = cell_at(w, a);
    const eb_kd_cell *other = cell_at(w, b);
    if (!one->is_connected || !other->is_connected) {
        return false;
    }
    if (are_joined(w, one->first, other->first)) {
        return true;
    }
    if (are_linked(w, one->first, other->first)) {
        join(w, one->first, other->first);
        return true;
    }
    return is_tiny(w, one) && is_tiny(w, other) &&
           is_beyond_gap(w, eb_cell_obb_of(&w->all.tree, a), b);
}

/* Joins all pairs of points, one from each cell, that are within the gap. */
static void link_cells(walk *w, size_t a, size_t b) {
    if (should_stop(w) || are_settled(w, a, b)) {
        return;
    }
    bool is_a_larger =
        square_diagonal(w, &cell_at(w, a)->bounds) > square_diagonal(w, &cell_at(w, b)->bounds);
    size_t larger = is_a_larger ? a : b;
    size_t smaller = is_a_larger ? b : a;
    if (eb_cell_is_leaf(cell_at(w, larger))) {
        link_leaf(w, cell_at(w, larger), smaller);
        return;
    }
    size_t halves[2];
    size_t count = halves_near(w, larger, &cell_at(w, smaller)->bounds, halves);
    for (size_t i = 0; i < count; i++) {
        link_cells(w, halves[i], smaller);
    }
}

/* Connects a cell if its diagonal is within the gap. For a wider one, a few points tell. */
static bool connect_if_narrow(const walk *w, eb_kd_cell *cell) {
    const eb_item *items = w->all.tree.items + cell->first;
    eb_aabb bounds = eb_aabb_at(items[0].at);
    for (size_t i = 1; i < cell->count; i++) {
        eb_aabb_widen(&bounds, items[i].at);
        if (square_diagonal(w, &bounds) > w->all.limit) {
            return false;
        }
    }
    for (size_t i = 0; i < cell->count; i++) {
        w->all.parents[cell->first + i] = cell->first;
    }
    cell->bounds = bounds;
    cell->is_connected = true;
    return true;
}

/* Finds a leaf's components by a flood fill over the bits of its links. */
static void solve_leaf(const walk *w, size_t index) {
    eb_kd_cell *cell = cell_at(w, index);
    uint32_t unreached = (UINT32_C(1) << cell->count) - 1;
    size_t components = 0;
    for (; unreached != 0; components++) {
        uint32_t root = cell->first + (uint32_t)__builtin_ctz(unreached);
        uint32_t front = unreached & -unreached;
        unreached ^= front;
        while (front != 0) {
            uint32_t position = cell->first + (uint32_t)__builtin_ctz(front);
            front &= front - 1;
            w->all.parents[position] = root;
            for (uint32_t rest = unreached; rest != 0; rest &= rest - 1) {
                uint32_t other = (uint32_t)__builtin_ctz(rest);
                front |= (uint32_t)are_linked(w, position, cell->first + other) << other;
            }
            unreached &= ~front;
        }
    }
    eb_cell_bound(&w->all.tree, index);
    cell->is_connected = components == 1;
}

/* Solves a cell whose halves are solved. */
static void merge_halves(walk *w, size_t index) {
    eb_kd_cell *cell = cell_at(w, index);
    const eb_kd_cell *left = cell_at(w, 2 * index);
    const eb_kd_cell *right = left + 1;
    if (square_apart(w, &left->bounds, &right->bounds) <= w->all.limit) {
        link_cells(w, 2 * index, 2 * index + 1);
    }
    cell->bounds = left->bounds;
    eb_aabb_widen(&cell->bounds, right->bounds.low);
    eb_aabb_widen(&cell->bounds, right->bounds.high);
    cell->is_connected =
        left->is_connected && right->is_connected && are_joined(w, left->first, right->first);
}

static void solve(walk *w, size_t index) {
    eb_kd_cell *cell = cell_at(w, index);
    if (eb_cell_is_leaf(cell)) {
        solve_leaf(w, index);
    } else if (!connect_if_narrow(w, cell)) {
        eb_cell_split(&w->all.tree, index);
        solve(w, 2 * index);
        solve(w, 2 * index + 1);
        merge_halves(w, index);
    }
}

/* Whether a cell was left to be merged on the way up. One whose ancestor is not split does not
 * exist. */
static bool is_open(const walk *w, size_t index) {
    if (index < EB_ROOT_CELL) {
        return true;
    }
    return is_open(w, index / 2) && cell_at(w, index)->is_split &&
           cell_at(w, index)->count > TASK_POINTS;
}

static bool descend(void *context, size_t task) {
    walk w = {.all = *(const clustering *)context};
    size_t index = w.all.level + task;
    if (!is_open(&w, index / 2)) {
        return true;
    }
    if (cell_at(&w, index)->count <= TASK_POINTS) {
        solve(&w, index);
    } else if (!connect_if_narrow(&w, cell_at(&w, index))) {
        eb_cell_split(&w.all.tree, index);
    }
    return !w.is_cancelled;
}

static bool ascend(void *context, size_t task) {
    walk w = {.all = *(const clustering *)context};
    if (is_open(&w, w.all.level + task)) {
        merge_halves(&w, w.all.level + task);
    }
    return !w.is_cancelled;
}

/* The upper levels of the tree are split one by one, and later merged one by one. The cells of a
 * level share no points and no trees of the forest, so their tasks need no locks. */
static eb_status solve_levels(clustering *all, size_t level, size_t count) {
    all->level = level;
    eb_status status = eb_run_tasks(level, descend, all);
    if (status != EB_OK || level * TASK_POINTS >= count) {
        return status;
    }
    status = solve_levels(all, 2 * level, count);
    all->level = level;
    return status == EB_OK ? eb_run_tasks(level, ascend, all) : status;
}

eb_status eb_label_clusters(eb_item *items, size_t count, double gap, uint32_t *labels) {
    if (count == 0) {
        return EB_OK;
    }
    /* Lengths are scaled to make the gap about 1. A square may then overflow or underflow, but only
     * where that cannot change how it compares with the gap's. */
    gap = eb_min(gap, WIDEST_GAP);
    double scale = ldexp(1, -ilogb(eb_max(gap, 0x1p-1000)));
    clustering all = {.gap = gap * scale, .limit = eb_square_limit(gap * scale)};
    all.parents = malloc(count * sizeof *all.parents);
    eb_status status = EB_NO_MEMORY;
    if (all.parents != NULL && eb_cell_tree_init(&all.tree, items, count, scale)) {
        status = solve_levels(&all, EB_ROOT_CELL, count);
    }
    for (size_t i = 0; status == EB_OK && i < count; i++) {
        /* A parent comes before its children, so it already points to its root. */
        all.parents[i] = all.parents[all.parents[i]];
        labels[items[i].slot] = all.parents[i];
    }
    eb_cell_tree_free(&all.tree);
    free(all.parents);
    return status;
}
