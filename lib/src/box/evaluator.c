#include "box/evaluator.h"

#include <string.h>

#include "base/assertion.h"
#include "math/vector3.h"

enum { BLOCK_VALUES = 3 * EB_LEAF_SIZE };

static const double ORIGIN[3] = {0};

static void write_lane(eb_evaluator *evaluator, size_t index, const double *at) {
    double *lane = (double *)evaluator->blocks.items + index / EB_LEAF_SIZE * BLOCK_VALUES +
                   index % EB_LEAF_SIZE;
    for (size_t i = 0; i < 3; i++) {
        lane[i * EB_LEAF_SIZE] = at[i];
    }
}

void eb_evaluator_truncate(eb_evaluator *evaluator, size_t count) {
    EB_ASSERT(count <= evaluator->points.count);
    evaluator->points.count = count;
    for (size_t index = count; index % EB_LEAF_SIZE != 0; index++) {
        write_lane(evaluator, index, (const double[]){NAN, NAN, NAN});
    }
}

bool eb_evaluator_add(eb_evaluator *evaluator, eb_point3 point) {
    size_t index = evaluator->points.count;
    if (!eb_array_reserve(&evaluator->blocks, index / EB_LEAF_SIZE + 1,
                          BLOCK_VALUES * sizeof(double)) ||
        !eb_point_list_push(&evaluator->points, point)) {
        return false;
    }
    write_lane(evaluator, index, point.at);
    if (index % EB_LEAF_SIZE == 0) {
        evaluator->kernels = eb_kernels_best();
        eb_evaluator_truncate(evaluator, index + 1); /* pads the new block */
    }
    return true;
}

void eb_evaluator_free(eb_evaluator *evaluator) {
    eb_point_list_free(&evaluator->points);
    eb_array_free(&evaluator->blocks);
}

double eb_evaluator_volume(const eb_evaluator *evaluator, const double *axes) {
    EB_ASSERT(evaluator->points.count > 0);
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    evaluator->kernels->extremes->scan(evaluator->blocks.items,
                                       eb_divide_up(evaluator->points.count, EB_LEAF_SIZE), 3,
                                       ORIGIN, axes, low, high);
    return (high[0] - low[0]) * (high[1] - low[1]) * (high[2] - low[2]);
}

/* The kernel gives heights and not indices. So the blocks are scanned in runs, to find the run that
 * holds each extreme, and only that run is searched point by point. */
void eb_evaluator_extremes(const eb_evaluator *evaluator, const double *directions,
                           size_t *indices) {
    size_t count = evaluator->points.count;
    size_t blocks = eb_divide_up(count, EB_LEAF_SIZE);
    size_t run = (size_t)sqrt((double)blocks / 16) + 1;
    double bounds[2][3] = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t first = 0; first < blocks; first += run) {
        double before[2][3];
        memcpy(before, bounds, sizeof bounds);
        evaluator->kernels->extremes->scan(
            (const double *)evaluator->blocks.items + first * BLOCK_VALUES,
            eb_min_size(run, blocks - first), 3, ORIGIN, directions, bounds[0], bounds[1]);
        for (size_t side = 0; side < 6; side++) {
            bool has_moved = first == 0 || bounds[side % 2][side / 2] != before[side % 2][side / 2];
            if (has_moved) {
                indices[side] = first * EB_LEAF_SIZE;
            }
        }
    }
    const eb_point3 *points = eb_point_list_items(&evaluator->points);
    for (size_t side = 0; side < 6; side++) {
        while (indices[side] + 1 < count &&
               eb_dot3(points[indices[side]].at, directions + side / 2 * 3) !=
                   bounds[side % 2][side / 2]) {
            indices[side]++;
        }
    }
}

void eb_rotate_frame(const double *axes, const double *step, double *rotated) {
    double scale = 1 / sqrt(1 + eb_dot3(step, step));
    double rotation[9];
    eb_rotation_axes((const double[]){step[0] * scale, step[1] * scale, step[2] * scale, scale},
                     rotation);
    for (size_t i = 0; i < 3; i++) {
        eb_from_frame(axes, rotation + 3 * i, rotated + 3 * i);
    }
}

/* A vertex of the Nelder-Mead simplex: a rotation of the starting frame, and the volume there. */
typedef struct simplex_vertex {
    double step[3];
    double volume;
} simplex_vertex;

/* Evaluates the rotation from + ratio * (to - from). */
static simplex_vertex evaluate_step(const eb_evaluator *evaluator, const double *axes,
                                    const double *from, const double *to, double ratio) {
    simplex_vertex made;
    double rotated[9];
    for (size_t i = 0; i < 3; i++) {
        made.step[i] = from[i] + ratio * (to[i] - from[i]);
    }
    eb_rotate_frame(axes, made.step, rotated);
    made.volume = eb_evaluator_volume(evaluator, rotated);
    return made;
}

/* Sorts the vertices by volume, the least first, and returns the simplex's size. */
static double sort_simplex(simplex_vertex *simplex) {
    for (size_t i = 1; i < 4; i++) {
        for (size_t k = i; k > 0 && simplex[k].volume < simplex[k - 1].volume; k--) {
            simplex_vertex lower = simplex[k];
            simplex[k] = simplex[k - 1];
            simplex[k - 1] = lower;
        }
    }
    double size = 0;
    for (size_t k = 1; k < 4; k++) {
        for (size_t i = 0; i < 3; i++) {
            size = eb_max(fabs(simplex[k].step[i] - simplex[0].step[i]), size);
        }
    }
    return size;
}

/* One iteration: reflects the worst vertex through the middle of the others, and expands or
 * contracts that step. If none of those helps, the simplex shrinks towards its best vertex. */
static void move_worst(const eb_evaluator *evaluator, const double *axes, simplex_vertex *simplex) {
    double middle[3];
    for (size_t i = 0; i < 3; i++) {
        middle[i] = (simplex[0].step[i] + simplex[1].step[i] + simplex[2].step[i]) / 3;
    }
    simplex_vertex *worst = &simplex[3];
    simplex_vertex reflected = evaluate_step(evaluator, axes, middle, worst->step, -1);
    if (reflected.volume < simplex[2].volume) {
        simplex_vertex best = reflected;
        if (reflected.volume < simplex[0].volume) {
            simplex_vertex expanded = evaluate_step(evaluator, axes, middle, worst->step, -2);
            if (expanded.volume < reflected.volume) {
                best = expanded;
            }
        }
        *worst = best;
        return;
    }
    simplex_vertex contracted = evaluate_step(evaluator, axes, middle, worst->step,
                                              reflected.volume < worst->volume ? -0.5 : 0.5);
    if (contracted.volume < eb_min(reflected.volume, worst->volume)) {
        *worst = contracted;
        return;
    }
    for (size_t k = 1; k < 4; k++) {
        simplex[k] = evaluate_step(evaluator, axes, simplex[0].step, simplex[k].step, 0.5);
    }
}

void eb_evaluator_descend(const eb_evaluator *evaluator, eb_trial *trial, double first_step,
                          double last_step, size_t max_iterations) {
    static const double units[4][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    simplex_vertex simplex[4];
    for (size_t k = 0; k < 4; k++) {
        simplex[k] = evaluate_step(evaluator, trial->axes, ORIGIN, units[k], first_step);
    }
    for (; sort_simplex(simplex) > last_step && max_iterations > 0; max_iterations--) {
        move_worst(evaluator, trial->axes, simplex);
    }
    eb_trial start = *trial;
    eb_rotate_frame(start.axes, simplex[0].step, trial->axes);
    trial->volume = simplex[0].volume;
}
