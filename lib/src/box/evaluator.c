#include "box/evaluator.h"

#include <string.h>

#include "base/assertion.h"
#include "math/vector3.h"

enum { BLOCK_VALUES = 3 * EB_LEAF_SIZE };

static const double ORIGIN[3] = {0};

static void write_lane(eb_gauge *gauge, size_t index, const double *at) {
    double *lane =
        (double *)gauge->blocks.items + index / EB_LEAF_SIZE * BLOCK_VALUES + index % EB_LEAF_SIZE;
    for (size_t i = 0; i < 3; i++) {
        lane[i * EB_LEAF_SIZE] = at[i];
    }
}

void eb_gauge_keep(eb_gauge *gauge, size_t count) {
    EB_ASSERT(count <= gauge->spots.count);
    gauge->spots.count = count;
    for (size_t index = count; index % EB_LEAF_SIZE != 0; index++) {
        write_lane(gauge, index, (const double[]){NAN, NAN, NAN});
    }
}

bool eb_gauge_add(eb_gauge *gauge, eb_point3 spot) {
    size_t index = gauge->spots.count;
    if (!eb_array_reserve(&gauge->blocks, index / EB_LEAF_SIZE + 1,
                          BLOCK_VALUES * sizeof(double)) ||
        !eb_point_list_push(&gauge->spots, spot)) {
        return false;
    }
    write_lane(gauge, index, spot.at);
    if (index % EB_LEAF_SIZE == 0) {
        gauge->kernels = eb_kernels_best();
        eb_gauge_keep(gauge, index + 1); /* pads the new block */
    }
    return true;
}

void eb_gauge_free(eb_gauge *gauge) {
    eb_point_list_free(&gauge->spots);
    eb_array_free(&gauge->blocks);
}

double eb_gauge_volume(const eb_gauge *gauge, const double *axes) {
    EB_ASSERT(gauge->spots.count > 0);
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    gauge->kernels->extremes->scan(gauge->blocks.items,
                                   eb_divide_up(gauge->spots.count, EB_LEAF_SIZE), 3, ORIGIN, axes,
                                   low, high);
    return (high[0] - low[0]) * (high[1] - low[1]) * (high[2] - low[2]);
}

/* The kernel gives heights and not indices. So the blocks are scanned in runs, to find the run that
 * holds each extreme, and only that run is searched point by point. */
void eb_gauge_extremes(const eb_gauge *gauge, const double *directions, size_t *places) {
    size_t count = gauge->spots.count;
    size_t blocks = eb_divide_up(count, EB_LEAF_SIZE);
    size_t run = (size_t)sqrt((double)blocks / 16) + 1;
    double bounds[2][3] = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t first = 0; first < blocks; first += run) {
        double before[2][3];
        memcpy(before, bounds, sizeof bounds);
        gauge->kernels->extremes->scan((const double *)gauge->blocks.items + first * BLOCK_VALUES,
                                       eb_min_size(run, blocks - first), 3, ORIGIN, directions,
                                       bounds[0], bounds[1]);
        for (size_t side = 0; side < 6; side++) {
            bool has_moved = first == 0 || bounds[side % 2][side / 2] != before[side % 2][side / 2];
            if (has_moved) {
                places[side] = first * EB_LEAF_SIZE;
            }
        }
    }
    const eb_point3 *spots = eb_point_list_items(&gauge->spots);
    for (size_t side = 0; side < 6; side++) {
        while (places[side] + 1 < count &&
               eb_dot3(spots[places[side]].at, directions + side / 2 * 3) !=
                   bounds[side % 2][side / 2]) {
            places[side]++;
        }
    }
}

void eb_turn_frame(const double *axes, const double *step, double *turned) {
    double scale = 1 / sqrt(1 + eb_dot3(step, step));
    double turn[9];
    eb_rotation_axes((const double[]){step[0] * scale, step[1] * scale, step[2] * scale, scale},
                     turn);
    for (size_t i = 0; i < 3; i++) {
        eb_from_frame(axes, turn + 3 * i, turned + 3 * i);
    }
}

/* A vertex of the Nelder-Mead simplex: a rotation of the starting frame, and the volume there. */
typedef struct corner {
    double step[3];
    double volume;
} corner;

/* Evaluates the rotation from + ratio * (to - from). */
static corner probe(const eb_gauge *gauge, const double *axes, const double *from, const double *to,
                    double ratio) {
    corner made;
    double turned[9];
    for (size_t i = 0; i < 3; i++) {
        made.step[i] = from[i] + ratio * (to[i] - from[i]);
    }
    eb_turn_frame(axes, made.step, turned);
    made.volume = eb_gauge_volume(gauge, turned);
    return made;
}

/* Sorts the vertices by volume, the least first, and returns the simplex's size. */
static double sort_corners(corner *simplex) {
    for (size_t i = 1; i < 4; i++) {
        for (size_t k = i; k > 0 && simplex[k].volume < simplex[k - 1].volume; k--) {
            corner lower = simplex[k];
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
static void move_worst(const eb_gauge *gauge, const double *axes, corner *simplex) {
    double middle[3];
    for (size_t i = 0; i < 3; i++) {
        middle[i] = (simplex[0].step[i] + simplex[1].step[i] + simplex[2].step[i]) / 3;
    }
    corner *worst = &simplex[3];
    corner mirrored = probe(gauge, axes, middle, worst->step, -1);
    if (mirrored.volume < simplex[2].volume) {
        corner best = mirrored;
        if (mirrored.volume < simplex[0].volume) {
            corner expanded = probe(gauge, axes, middle, worst->step, -2);
            if (expanded.volume < mirrored.volume) {
                best = expanded;
            }
        }
        *worst = best;
        return;
    }
    corner nearer =
        probe(gauge, axes, middle, worst->step, mirrored.volume < worst->volume ? -0.5 : 0.5);
    if (nearer.volume < eb_min(mirrored.volume, worst->volume)) {
        *worst = nearer;
        return;
    }
    for (size_t k = 1; k < 4; k++) {
        simplex[k] = probe(gauge, axes, simplex[0].step, simplex[k].step, 0.5);
    }
}

void eb_gauge_descend(const eb_gauge *gauge, eb_trial *trial, double first_step, double last_step,
                      size_t most_turns) {
    static const double units[4][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    corner simplex[4];
    for (size_t k = 0; k < 4; k++) {
        simplex[k] = probe(gauge, trial->axes, ORIGIN, units[k], first_step);
    }
    for (; sort_corners(simplex) > last_step && most_turns > 0; most_turns--) {
        move_worst(gauge, trial->axes, simplex);
    }
    eb_trial start = *trial;
    eb_turn_frame(start.axes, simplex[0].step, trial->axes);
    trial->volume = simplex[0].volume;
}
