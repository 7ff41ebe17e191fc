#include "collide/gjk.h"

/* Simple cores need a handful of steps, and a hull of a million vertices some thirty. */
enum { MOST_STEPS = 100, COST_OF_STEP = 3 };

/* Finds the point of a - b that is lowest along the normal, and returns its height. */
static inline double lowest_vertex(const eb_convex_pair *pair, const eb_gjk_task *task,
                                   const double *normal, eb_simplex_vertex *vertex) {
    const double down[3] = {-normal[0], -normal[1], -normal[2]};
    eb_convex_support(pair->phase, pair->a, down, vertex->on_a);
    eb_convex_support(pair->phase, pair->b, normal, vertex->on_b);
    for (size_t i = 0; i < 3; i++) {
        vertex->at[i] = (vertex->on_a[i] - vertex->on_b[i]) + task->shift[i];
    }
    if (task->way != NULL && eb_dot3(task->way, down) > 0) {
        eb_add_scaled3(vertex->at, 1, task->way, vertex->at);
    }
    *pair->phase->tests -= COST_OF_STEP;
    return eb_dot3(vertex->at, normal);
}

void eb_gjk_guess(const eb_convex_pair *pair, eb_separation *separation) {
    double *normal = separation->normal;
    separation->simplex.count = 0;
    eb_subtract3(eb_convex_center(pair->a), eb_convex_center(pair->b), normal);
    normal[0] += copysign(pair->slack, normal[0]); /* so that it has a length */
    eb_scale3(1 / sqrt(eb_dot3(normal, normal)), normal, normal);
}

/* Starts the simplex. After a small shift the vertices of the last one are still about the best,
 * and they cost no search. */
static void start(const eb_convex_pair *pair, const eb_gjk_task *task, eb_separation *separation) {
    eb_simplex *simplex = &separation->simplex;
    eb_simplex_vertex old[3];
    size_t count = eb_min_size(simplex->count, 3);
    for (size_t k = 0; k < count; k++) {
        old[k] = simplex->vertices[k];
        for (size_t i = 0; i < 3; i++) {
            old[k].at[i] = (old[k].on_a[i] - old[k].on_b[i]) + task->shift[i];
        }
    }
    separation->lower =
        count > 0 ? -INFINITY : lowest_vertex(pair, task, separation->normal, &old[0]);
    simplex->vertices[0] = old[0];
    simplex->count = 1;
    eb_copy3(old[0].at, simplex->nearest);
    for (size_t k = 1; k < count; k++) {
        const double *nearest = simplex->nearest;
        double upper = sqrt(eb_dot3(nearest, nearest));
        if (upper > task->near &&
            upper - eb_dot3(old[k].at, nearest) / upper > eb_gjk_precision(pair) / 2) {
            eb_simplex_add(simplex, &old[k]);
        }
    }
}

void eb_gjk(const eb_convex_pair *pair, const eb_gjk_task *task, eb_separation *separation) {
    double precision = eb_gjk_precision(pair) / 2;
    eb_simplex *simplex = &separation->simplex;
    start(pair, task, separation);
    for (size_t step = 0;; step++) {
        separation->upper = sqrt(eb_dot3(simplex->nearest, simplex->nearest));
        if (separation->upper <= task->near || separation->lower > task->far ||
            step == MOST_STEPS || *pair->phase->tests < 0) {
            return;
        }
        double normal[3];
        eb_simplex_vertex vertex;
        eb_scale3(1 / separation->upper, simplex->nearest, normal);
        double height = lowest_vertex(pair, task, normal, &vertex);
        double enough =
            eb_max(task->share * (separation->upper - pair->radius - 4 * precision), precision);
        bool is_done = separation->upper - height <= enough || height > task->far;
        if (is_done || height > separation->lower) {
            separation->lower = height;
            eb_copy3(normal, separation->normal);
        }
        if (is_done) {
            return;
        }
        eb_simplex_add(simplex, &vertex);
    }
}

bool eb_convex_touch(const eb_convex_pair *pair, const double *way) {
    double far = pair->radius + pair->slack;
    const eb_gjk_task task = {.way = way, .near = far + eb_gjk_precision(pair) / 2, .far = far};
    eb_separation separation;
    eb_gjk_guess(pair, &separation);
    eb_gjk(pair, &task, &separation);
    return separation.lower <= far;
}

double eb_convex_distance(const eb_convex_pair *pair, double bound) {
    const eb_gjk_task task = {.near = pair->radius + pair->slack,
                              .far = bound + pair->radius + pair->slack};
    eb_separation separation;
    eb_gjk_guess(pair, &separation);
    eb_gjk(pair, &task, &separation);
    return separation.upper > task.near ? separation.upper - pair->radius : 0;
}
