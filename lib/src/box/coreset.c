#include "box/coreset.h"

#include "math/vector3.h"
#include "stats/eigen.h"

/* The first subset is the extremes along the axes of so many frames: three rotations about each
 * axis. */
enum { SEED_FRAMES = 27 };

/* Finds the principal axes, and writes their eigenvalues to spreads. */
static void find_frame(eb_coreset *self, double *spreads) {
    for (size_t k = 0; k < self->all.points.count; k++) {
        const double *at = eb_point_list_items(&self->all.points)[k].at;
        for (size_t i = 0; i < 9; i++) {
            self->frame[i] += at[i / 3] * at[i % 3];
        }
    }
    (void)eb_eigen_solve(3, self->frame, spreads, true);
    eb_cross3(self->frame, self->frame + 3, self->frame + 6);
}

bool eb_coreset_add_extremes(eb_coreset *self, const double *directions) {
    size_t indices[6];
    bool widened = true;
    eb_evaluator_extremes(&self->all, directions, indices);
    for (size_t side = 0; widened && side < 6; side++) {
        eb_point3 point = eb_point_list_items(&self->all.points)[indices[side]];
        bool is_new = true;
        for (size_t i = 0; is_new && i < self->subset.points.count; i++) {
            is_new = !eb_same_point(eb_point_list_items(&self->subset.points)[i].at, point.at);
        }
        widened = !is_new || eb_evaluator_add(&self->subset, point);
    }
    return widened;
}

bool eb_coreset_take_all(eb_coreset *self) {
    bool taken = true;
    eb_evaluator_truncate(&self->subset, 0);
    for (size_t i = 0; taken && i < self->all.points.count; i++) {
        taken = eb_evaluator_add(&self->subset, eb_point_list_items(&self->all.points)[i]);
    }
    return taken;
}

/* The directions would be evenly spread if the hull were stretched until it is round. So a thin
 * hull is covered as well as any other. */
static bool choose_subset(eb_coreset *self, const double *spreads) {
    static const double identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    bool chosen = true;
    for (size_t k = 0; chosen && k < SEED_FRAMES; k++) {
        double step[3];
        double even[9];
        double directions[9];
        for (size_t i = 0, rest = k; i < 3; i++, rest /= 3) {
            step[i] = ((double)(rest % 3) - 1) * EB_WIDEST_STEP * 2 / 3;
        }
        eb_rotate_frame(identity, step, even);
        for (size_t i = 0; i < 9; i++) {
            even[i] /= sqrt(eb_max(spreads[i % 3] / spreads[0], 1e-16));
        }
        for (size_t i = 0; i < 3; i++) {
            eb_from_frame(self->frame, even + 3 * i, directions + 3 * i);
        }
        chosen = eb_coreset_add_extremes(self, directions);
    }
    return chosen;
}

bool eb_coreset_make(eb_coreset *self, const eb_point3 *vertices, size_t count) {
    int exponent = 0;
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = eb_max(eb_largest3(vertices[i].at), largest);
    }
    (void)frexp(largest, &exponent);
    double scale = ldexp(1, -exponent);
    for (size_t i = 0; i < count; i++) {
        const double *at = vertices[i].at;
        if (!eb_evaluator_add(&self->all,
                              (eb_point3){{at[0] * scale, at[1] * scale, at[2] * scale}})) {
            return false;
        }
    }
    double spreads[3];
    find_frame(self, spreads);
    return count <= EB_CORESET_SIZE ? eb_coreset_take_all(self) : choose_subset(self, spreads);
}

void eb_coreset_free(eb_coreset *self) {
    eb_evaluator_free(&self->all);
    eb_evaluator_free(&self->subset);
}
