/* The search for the smallest box. O'Rourke's exact method is cubic, so this one tries many starts,
 * cheaply, on a core of some hundred vertices:
 *
 * 1. the core's largest facets, each with calipers, which is exact where a face lies flush;
 * 2. the hollows of a grid over all rotations, each with a rough descent;
 * 3. the best of those, polished while the core takes in the vertices that stick out.
 *
 * The core's box is never larger than the true one, so it rules most starts out for good. */
#include "box/search.h"

#include <stdlib.h>
#include <string.h>

#include "base/vector3.h"
#include "box/calipers.h"
#include "box/gauge.h"
#include "hull/polytope.h"
#include "stats/eigen.h"

enum {
    WHOLE_CORE_UP_TO = 128,
    CORE_FRAMES = 27,
    FACET_STARTS = 24,
    GRID_SIDE = 11,
    GRID_STARTS = 40,
    MAX_STARTS = 1 + FACET_STARTS + GRID_STARTS,
    ROUGH_TURNS = 40,
    POLISHED = 10
};

typedef struct effort {
    size_t rounds;
    size_t turns; /* of the descent, in each */
    double last_step;
} effort;

static const effort POLISH = {8, 60, 1e-6};
static const effort FINISH = {24, 300, 1e-13};

/* tan(pi / 8): by a box's symmetry, no quaternion (step, 1) need have a larger entry. */
static const double WIDEST_STEP = 0.41421356237309503;
static const double GRID_STEP = 2 * 0.41421356237309503 / GRID_SIDE;
/* Volumes that differ by less than this share are the same. */
static const double SAME_SHARE = 1e-12;

typedef struct search {
    eb_gauge all;
    eb_gauge core;
    eb_calipers calipers;
    bool has_failed;
    double frame[9]; /* the vertices' principal axes */
    double floor;    /* no box can be smaller */
    eb_trial starts[MAX_STARTS];
    size_t start_count;
} search;

static void find_frame(search *self, double *spreads) {
    const eb_spots *all = &self->all.spots;
    memset(self->frame, 0, sizeof self->frame);
    for (size_t k = 0; k < all->count; k++) {
        const double *at = eb_spots_of(all)[k].at;
        for (size_t i = 0; i < 9; i++) {
            self->frame[i] += at[i / 3] * at[i % 3];
        }
    }
    (void)eb_eigen_solve(3, self->frame, spreads, true);
    eb_cross3(self->frame, self->frame + 3, self->frame + 6);
}

/* Adds the extremes along three directions, and returns whether one was new. */
static bool widen_core(search *self, const double *directions) {
    size_t places[6];
    size_t before = self->core.spots.count;
    eb_gauge_extremes(&self->all, directions, places);
    for (size_t side = 0; side < 6; side++) {
        eb_spot spot = eb_spots_of(&self->all.spots)[places[side]];
        bool is_new = true;
        for (size_t i = 0; is_new && i < self->core.spots.count; i++) {
            is_new = !eb_same_spot(eb_spots_of(&self->core.spots)[i].at, spot.at);
        }
        self->has_failed |= is_new && !eb_gauge_add(&self->core, spot);
    }
    return self->core.spots.count > before;
}

/* The directions are even for the shape stretched round, so a thin one is covered as well. */
static void choose_core(search *self, const double *spreads) {
    static const double identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    const eb_spots *all = &self->all.spots;
    for (size_t i = 0; all->count <= WHOLE_CORE_UP_TO && i < all->count; i++) {
        self->has_failed |= !eb_gauge_add(&self->core, eb_spots_of(all)[i]);
    }
    for (size_t k = 0; all->count > WHOLE_CORE_UP_TO && k < CORE_FRAMES; k++) {
        double step[3];
        double even[9];
        double directions[9];
        for (size_t i = 0, rest = k; i < 3; i++, rest /= 3) {
            step[i] = ((double)(rest % 3) - 1) * WIDEST_STEP * 2 / 3;
        }
        eb_turn_frame(identity, step, even);
        for (size_t i = 0; i < 9; i++) {
            even[i] /= sqrt(eb_max(spreads[i % 3] / spreads[0], 1e-16));
        }
        for (size_t i = 0; i < 3; i++) {
            eb_from_frame(self->frame, even + 3 * i, directions + 3 * i);
        }
        widen_core(self, directions);
    }
}

static void turn_about(search *self, eb_trial *trial, size_t axis) {
    self->has_failed |=
        !eb_calipers_turn(&self->calipers, eb_spots_of(&self->core.spots), self->core.spots.count,
                          trial->axes + (axis + 1) % 3 * 3, trial->axes + (axis + 2) % 3 * 3);
    trial->volume = eb_gauge_volume(&self->core, trial->axes);
}

/* Keeps the least few of a list, by volume and then by arrival. */
static void keep_least(eb_trial *list, size_t *count, size_t most, const eb_trial *trial) {
    size_t place = *count;
    *count += *count < most;
    for (; place > 0 && trial->volume < list[place - 1].volume; place--) {
        if (place < most) {
            list[place] = list[place - 1];
        }
    }
    if (place < most) {
        list[place] = *trial;
    }
}

static void add_start(search *self, const eb_trial *trial) {
    keep_least(self->starts, &self->start_count, MAX_STARTS, trial);
}

/* Along the facet's first edge, and across it. Its volume stands for the area, negated. */
static eb_trial flush_with(const eb_polytope *solid, const eb_facet *facet) {
    eb_trial trial = {{0}, 0};
    eb_dd cross[3];
    double edge[3];
    eb_cross_value(eb_corner(solid, facet, 0), eb_corner(solid, facet, 1),
                   eb_corner(solid, facet, 2), cross);
    for (size_t i = 0; i < 3; i++) {
        edge[i] = eb_corner(solid, facet, 1)[i] - eb_corner(solid, facet, 0)[i];
    }
    (void)eb_normalize(edge, 3, trial.axes);
    trial.volume =
        -eb_normalize((const double[]){cross[0].hi, cross[1].hi, cross[2].hi}, 3, trial.axes + 6);
    eb_cross3(trial.axes + 6, trial.axes, trial.axes + 3);
    return trial;
}

static void start_from_facets(search *self) {
    const eb_spots *core = &self->core.spots;
    eb_span span = eb_span_of(eb_spots_of(core), core->count, 1e-14);
    eb_polytope solid = {0};
    eb_trial largest[FACET_STARTS];
    size_t count = 0;
    self->has_failed |=
        span.dim == 3 && !eb_polytope_build(&solid, eb_spots_of(core), core->count, &span);
    for (uint32_t number = 0; !self->has_failed && number < solid.facet_pool.used; number++) {
        const eb_facet *facet = eb_facet_at(&solid, number);
        if (eb_facet_is_live(facet)) {
            eb_trial trial = flush_with(&solid, facet);
            self->floor -= trial.volume * eb_dot3(trial.axes + 6, eb_corner(&solid, facet, 0)) / 6;
            keep_least(largest, &count, FACET_STARTS, &trial);
        }
    }
    eb_polytope_free(&solid);
    for (size_t i = 0; i < count && largest[i].volume < 0; i++) {
        turn_about(self, &largest[i], 2);
        add_start(self, &largest[i]);
        if (largest[i].volume <= self->floor * (1 + SAME_SHARE)) {
            return;
        }
    }
}

static void grid_trial(const search *self, size_t cell, eb_trial *trial) {
    double step[3];
    for (size_t i = 0; i < 3; i++, cell /= GRID_SIDE) {
        step[i] = ((double)(cell % GRID_SIDE) - (GRID_SIDE - 1) / 2.0) * GRID_STEP;
    }
    eb_turn_frame(self->frame, step, trial->axes);
}

/* Cells that no neighbour beats come first, and then those that one does. */
static void start_from_grid(search *self) {
    enum { CELLS = GRID_SIDE * GRID_SIDE * GRID_SIDE };
    double volumes[CELLS];
    eb_trial trial;
    for (size_t cell = 0; cell < CELLS; cell++) {
        grid_trial(self, cell, &trial);
        volumes[cell] = eb_gauge_volume(&self->core, trial.axes);
    }
    eb_trial hollows[GRID_STARTS];
    size_t count = 0;
    for (size_t cell = 0; cell < CELLS; cell++) {
        size_t lower = 0;
        for (size_t stride = 1; stride < CELLS; stride *= GRID_SIDE) {
            size_t place = cell / stride % GRID_SIDE;
            lower += place > 0 && volumes[cell - stride] < volumes[cell];
            lower += place + 1 < GRID_SIDE && volumes[cell + stride] < volumes[cell];
        }
        if (lower <= 1) {
            grid_trial(self, cell, &trial);
            trial.volume = volumes[cell] * (lower == 0 ? 1 : 1.05);
            keep_least(hollows, &count, GRID_STARTS, &trial);
        }
    }
    for (size_t i = 0; i < count; i++) {
        eb_gauge_descend(&self->core, &hollows[i], GRID_STEP / 2, 1e-3, ROUGH_TURNS);
        add_start(self, &hollows[i]);
    }
}

/* Improves best from this start, for as long as the core says that it might. */
static void polish(search *self, eb_trial trial, effort most, eb_trial *best) {
    double step = GRID_STEP / 4;
    double before = INFINITY;
    for (size_t round = 0; round < most.rounds && !self->has_failed; round++) {
        eb_gauge_descend(&self->core, &trial, round % 2 == 0 ? step : -step, most.last_step,
                         most.turns);
        turn_about(self, &trial, round % 3);
        if (round >= 2 && trial.volume > best->volume * (1 + 1e-4)) {
            return;
        }
        eb_trial whole = trial;
        whole.volume = eb_gauge_volume(&self->all, trial.axes);
        *best = whole.volume < best->volume * (1 - SAME_SHARE) ? whole : *best;
        bool has_grown = whole.volume > trial.volume && widen_core(self, trial.axes);
        if (!has_grown && round >= 2 && trial.volume > before * (1 - SAME_SHARE)) {
            return;
        }
        before = has_grown ? INFINITY : trial.volume;
        step *= 0.6;
    }
}

/* Whether two frames give nearly the same box, in any order of their axes. */
static bool are_alike(const eb_trial *a, const eb_trial *b) {
    bool alike = true;
    for (size_t i = 0; alike && i < 2; i++) {
        double along[3];
        eb_to_frame(b->axes, a->axes + 3 * i, along);
        alike = eb_largest3(along) > 1 - 2e-4;
    }
    return alike;
}

static eb_trial find_best(search *self) {
    start_from_facets(self);
    eb_trial best = {.volume = INFINITY};
    memcpy(best.axes, self->frame, sizeof best.axes);
    for (size_t axis = 0; axis < 3; axis++) {
        turn_about(self, &best, axis);
    }
    add_start(self, &best);
    best = self->starts[0];
    best.volume = eb_gauge_volume(&self->all, best.axes);
    if (best.volume <= self->floor * (1 + SAME_SHARE)) {
        return best; /* the shape is a box */
    }
    start_from_grid(self);
    size_t base = self->core.spots.count;
    for (size_t i = 0, polished = 0; i < self->start_count && polished < POLISHED; i++) {
        bool is_new = true;
        for (size_t k = 0; is_new && k < i; k++) {
            is_new = !are_alike(&self->starts[i], &self->starts[k]);
        }
        if (is_new) {
            polish(self, self->starts[i], POLISH, &best);
            eb_gauge_keep(&self->core,
                          eb_min_size(self->core.spots.count, base + 2 * WHOLE_CORE_UP_TO));
            polished++;
        }
    }
    polish(self, best, FINISH, &best);
    return best;
}

bool eb_search_smallest(const eb_spot *vertices, size_t count, double *axes) {
    search *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return false;
    }
    /* By a power of two, to about 1: then no volume overflows or vanishes. */
    int exponent = 0;
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = eb_max(eb_largest3(vertices[i].at), largest);
    }
    (void)frexp(largest, &exponent);
    double scale = ldexp(1, -exponent);
    for (size_t i = 0; i < count && !self->has_failed; i++) {
        const double *at = vertices[i].at;
        self->has_failed =
            !eb_gauge_add(&self->all, (eb_spot){{at[0] * scale, at[1] * scale, at[2] * scale}});
    }
    double spreads[3];
    if (!self->has_failed) {
        find_frame(self, spreads);
        choose_core(self, spreads);
    }
    if (!self->has_failed) {
        memcpy(axes, find_best(self).axes, sizeof self->frame);
    }
    bool found = !self->has_failed;
    eb_gauge_free(&self->all);
    eb_gauge_free(&self->core);
    eb_calipers_free(&self->calipers);
    free(self);
    return found;
}
