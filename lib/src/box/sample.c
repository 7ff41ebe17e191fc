#include "box/sample.h"

#include "math/vector3.h"
#include "stats/eigen.h"

/* The first subset is the extremes along the axes of so many frames: three rotations about each
 * axis. */
enum { CORE_FRAMES = 27 };

/* Finds the principal axes, and writes their eigenvalues to spreads. */
static void find_frame(eb_sample *self, double *spreads) {
    for (size_t k = 0; k < self->all.spots.count; k++) {
        const double *at = eb_point_list_items(&self->all.spots)[k].at;
        for (size_t i = 0; i < 9; i++) {
            self->frame[i] += at[i / 3] * at[i % 3];
        }
    }
    (void)eb_eigen_solve(3, self->frame, spreads, true);
    eb_cross3(self->frame, self->frame + 3, self->frame + 6);
}

bool eb_sample_widen(eb_sample *self, const double *directions) {
    size_t places[6];
    bool widened = true;
    eb_gauge_extremes(&self->all, directions, places);
    for (size_t side = 0; widened && side < 6; side++) {
        eb_point3 spot = eb_point_list_items(&self->all.spots)[places[side]];
        bool is_new = true;
        for (size_t i = 0; is_new && i < self->core.spots.count; i++) {
            is_new = !eb_same_point(eb_point_list_items(&self->core.spots)[i].at, spot.at);
        }
        widened = !is_new || eb_gauge_add(&self->core, spot);
    }
    return widened;
}

bool eb_sample_take_all(eb_sample *self) {
    bool taken = true;
    eb_gauge_keep(&self->core, 0);
    for (size_t i = 0; taken && i < self->all.spots.count; i++) {
        taken = eb_gauge_add(&self->core, eb_point_list_items(&self->all.spots)[i]);
    }
    return taken;
}

/* The directions would be evenly spread if the hull were stretched until it is round. So a thin
 * hull is covered as well as any other. */
static bool choose_core(eb_sample *self, const double *spreads) {
    static const double identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    bool chosen = true;
    for (size_t k = 0; chosen && k < CORE_FRAMES; k++) {
        double step[3];
        double even[9];
        double directions[9];
        for (size_t i = 0, rest = k; i < 3; i++, rest /= 3) {
            step[i] = ((double)(rest % 3) - 1) * EB_WIDEST_STEP * 2 / 3;
        }
        eb_turn_frame(identity, step, even);
        for (size_t i = 0; i < 9; i++) {
            even[i] /= sqrt(eb_max(spreads[i % 3] / spreads[0], 1e-16));
        }
        for (size_t i = 0; i < 3; i++) {
            eb_from_frame(self->frame, even + 3 * i, directions + 3 * i);
        }
        chosen = eb_sample_widen(self, directions);
    }
    return chosen;
}

bool eb_sample_make(eb_sample *self, const eb_point3 *vertices, size_t count) {
    int exponent = 0;
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = eb_max(eb_largest3(vertices[i].at), largest);
    }
    (void)frexp(largest, &exponent);
    double scale = ldexp(1, -exponent);
    for (size_t i = 0; i < count; i++) {
        const double *at = vertices[i].at;
        if (!eb_gauge_add(&self->all, (eb_point3){{at[0] * scale, at[1] * scale, at[2] * scale}})) {
            return false;
        }
    }
    double spreads[3];
    find_frame(self, spreads);
    return count <= EB_CORE_SIZE ? eb_sample_take_all(self) : choose_core(self, spreads);
}

void eb_sample_free(eb_sample *self) {
    eb_gauge_free(&self->all);
    eb_gauge_free(&self->core);
}
