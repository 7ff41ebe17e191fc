/* O'Rourke's exact method takes cubic time, so this is a multi-start local search. It tries many
 * frames cheaply, on a coreset of about a hundred vertices:
 *
 * 1. frames flush with the coreset's largest facets, each turned by rotating calipers, which is
 *    exact if a face of the best box lies on that facet;
 * 2. the local minima of a grid over all rotations, each after a rough descent;
 * 3. the best of those starts, polished while the coreset takes in the vertices that stick out.
 *
 * The coreset's box is never larger than the true one, so it rules most starts out for good. A
 * round hull has hundreds of local minima that are nearly as deep, and gets a second, wider
 * pass. */
#include "box/search.h"

#include <stdlib.h>
#include <string.h>

#include "base/assertion.h"
#include "base/checkpoint.h"
#include "box/calipers.h"
#include "box/coreset.h"
#include "hull/polytope.h"
#include "math/vector3.h"

enum {
    FACET_STARTS = 24,
    ROUGH_ITERATIONS = 40,
    /* A hull is round if nine tenths of the grid's boxes are within this percentage of the best. */
    ROUND_PERCENT = 12,
    /* A round hull with more vertices gets no second pass, since its boxes hardly differ. */
    MAX_ROUND_VERTICES = 4096,
    MAX_GRID_SIDE = 21,
    MAX_STARTS = 256
};

/* How widely one pass looks. */
typedef struct breadth {
    size_t grid_side;   /* cells along each side of the grid of rotations */
    size_t grid_starts; /* how many of the grid's local minima get a rough descent */
    size_t polished;    /* how many distinct starts are polished */
} breadth;

static const breadth USUAL = {11, 40, 10};
static const breadth WIDE = {MAX_GRID_SIDE, MAX_STARTS, 24};

/* How hard one start is polished. */
typedef struct effort {
    size_t rounds;
    size_t iterations; /* of the descent, in each round */
    double last_step;
} effort;

static const effort POLISH = {8, 60, 1e-6};
static const effort FINISH = {24, 300, 1e-13};

/* Volumes that differ by less than this share are the same. */
static const double SAME_SHARE = 1e-12;

typedef struct search {
    eb_coreset coreset;
    eb_calipers calipers;
    bool has_failed;             /* memory has run out, or the work was cancelled */
    double lower_bound;          /* the volume of the coreset's hull; no box can be smaller */
    eb_trial starts[MAX_STARTS]; /* the least volume first */
    size_t start_count;
    breadth width;
    double volumes[MAX_GRID_SIDE * MAX_GRID_SIDE * MAX_GRID_SIDE]; /* by cell of the grid */
    eb_trial minima[MAX_STARTS];
} search;

/* Turns a trial about one of its axes, to the best angle for the coreset. */
static void turn_about(search *self, eb_trial *trial, size_t axis) {
    const eb_point_list *points = &self->coreset.subset.points;
    double *u = trial->axes + (axis + 1) % 3 * 3;
    double *v = trial->axes + (axis + 2) % 3 * 3;
    if (eb_is_cancelled() ||
        !eb_calipers_turn(&self->calipers, eb_point_list_items(points), points->count, u, v)) {
        self->has_failed = true;
    }
    trial->volume = eb_evaluator_volume(&self->coreset.subset, trial->axes);
}

/* Inserts a trial into a list that is sorted by volume and then by arrival, and that keeps only its
 * first `most` entries. */
static void keep_least(eb_trial *list, size_t *count, size_t most, const eb_trial *trial) {
    size_t place = *count;
    if (*count < most) {
        ++*count;
    }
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

/* The frame of the facet's first edge, the direction across that edge, and the normal. The field
 * volume holds minus twice the facet's area, so that keep_least keeps the largest facets. */
static eb_trial flush_with(const eb_polytope *polytope, const eb_facet *facet) {
    eb_trial trial = {{0}, 0};
    eb_dd cross[3];
    double edge[3];
    eb_cross_value(eb_corner(polytope, facet, 0), eb_corner(polytope, facet, 1),
                   eb_corner(polytope, facet, 2), cross);
    for (size_t i = 0; i < 3; i++) {
        edge[i] = eb_corner(polytope, facet, 1)[i] - eb_corner(polytope, facet, 0)[i];
    }
    (void)eb_normalize(edge, 3, trial.axes);
    trial.volume =
        -eb_normalize((const double[]){cross[0].hi, cross[1].hi, cross[2].hi}, 3, trial.axes + 6);
    eb_cross3(trial.axes + 6, trial.axes, trial.axes + 3);
    return trial;
}

/* Step 1. Also sums the cones under the facets, which gives the lower bound. */
static void start_from_facets(search *self) {
    const eb_point_list *subset = &self->coreset.subset.points;
    eb_affine_hull affine = eb_affine_hull_of(eb_point_list_items(subset), subset->count, 1e-14);
    eb_polytope polytope = {0};
    eb_trial largest[FACET_STARTS];
    size_t count = 0;
    if (affine.dim == 3 &&
        !eb_polytope_build(&polytope, eb_point_list_items(subset), subset->count, &affine)) {
        self->has_failed = true;
    }
    for (uint32_t number = 0; !self->has_failed && number < polytope.facet_pool.used; number++) {
        const eb_facet *facet = eb_facet_at(&polytope, number);
        if (eb_facet_is_live(facet)) {
            eb_trial trial = flush_with(&polytope, facet);
            self->lower_bound -=
                trial.volume * eb_dot3(trial.axes + 6, eb_corner(&polytope, facet, 0)) / 6;
            keep_least(largest, &count, FACET_STARTS, &trial);
        }
    }
    eb_polytope_free(&polytope);
    for (size_t i = 0; i < count && largest[i].volume < 0; i++) {
        turn_about(self, &largest[i], 2);
        add_start(self, &largest[i]);
        if (largest[i].volume <= self->lower_bound * (1 + SAME_SHARE)) {
            return;
        }
    }
}

static double grid_step(const search *self) {
    return 2 * EB_WIDEST_STEP / (double)self->width.grid_side;
}

static void grid_trial(const search *self, size_t cell, eb_trial *trial) {
    size_t side = self->width.grid_side;
    double step[3];
    for (size_t i = 0; i < 3; i++, cell /= side) {
        step[i] = ((double)(cell % side) - (double)(side - 1) / 2) * grid_step(self);
    }
    eb_rotate_frame(self->coreset.frame, step, trial->axes);
}

/* Step 2. Cells that one neighbour beats count as local minima too, with a handicap of 5%. */
static void start_from_grid(search *self) {
    size_t side = self->width.grid_side;
    size_t cells = side * side * side;
    double *volumes = self->volumes;
    eb_trial trial;
    for (size_t cell = 0; cell < cells; cell++) {
        grid_trial(self, cell, &trial);
        volumes[cell] = eb_evaluator_volume(&self->coreset.subset, trial.axes);
    }
    eb_trial *minima = self->minima;
    size_t count = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        size_t lower = 0;
        for (size_t stride = 1; stride < cells; stride *= side) {
            size_t place = cell / stride % side;
            if (place > 0 && volumes[cell - stride] < volumes[cell]) {
                lower++;
            }
            if (place + 1 < side && volumes[cell + stride] < volumes[cell]) {
                lower++;
            }
        }
        if (lower <= 1) {
            grid_trial(self, cell, &trial);
            trial.volume = volumes[cell] * (lower == 0 ? 1 : 1.05);
            keep_least(minima, &count, self->width.grid_starts, &trial);
        }
    }
    for (size_t i = 0; i < count && !self->has_failed; i++) {
        self->has_failed = eb_is_cancelled();
        eb_evaluator_descend(&self->coreset.subset, &minima[i], grid_step(self) / 2, 1e-3,
                             ROUGH_ITERATIONS);
        add_start(self, &minima[i]);
    }
}

/* Step 3. Descends from one start and updates best, until the start stops improving or the coreset
 * shows that it cannot win. The first three rounds always run, one for each axis of the
 * calipers. */
static void polish(search *self, eb_trial trial, effort most, eb_trial *best) {
    double step = grid_step(self) / 4;
    double before = INFINITY;
    for (size_t round = 0; round < most.rounds && !self->has_failed; round++) {
        eb_evaluator_descend(&self->coreset.subset, &trial, round % 2 == 0 ? step : -step,
                             most.last_step, most.iterations);
        turn_about(self, &trial, round % 3);
        if (round >= 2 && trial.volume > best->volume * (1 + 1e-4)) {
            return;
        }
        eb_trial whole = trial;
        whole.volume = eb_evaluator_volume(&self->coreset.all, trial.axes);
        if (whole.volume < best->volume * (1 - SAME_SHARE)) {
            *best = whole;
        }
        size_t size = self->coreset.subset.points.count;
        if (whole.volume > trial.volume && !eb_coreset_add_extremes(&self->coreset, trial.axes)) {
            self->has_failed = true;
        }
        bool has_grown = self->coreset.subset.points.count > size;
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

/* Steps 2 and 3. The coreset is cut back after each start, so that it stays quick to evaluate. */
static void search_pass(search *self, breadth width, eb_trial *best) {
    EB_ASSERT(width.grid_side <= MAX_GRID_SIDE && width.grid_starts <= MAX_STARTS);
    self->width = width;
    start_from_grid(self);
    size_t most = self->coreset.subset.points.count + EB_CORESET_SIZE;
    for (size_t i = 0, polished = 0; i < self->start_count && polished < width.polished; i++) {
        bool is_new = true;
        for (size_t k = 0; is_new && k < i; k++) {
            is_new = !are_alike(&self->starts[i], &self->starts[k]);
        }
        if (is_new) {
            polish(self, self->starts[i], POLISH, best);
            eb_evaluator_truncate(&self->coreset.subset,
                                  eb_min_size(self->coreset.subset.points.count, most));
            polished++;
        }
    }
}

static bool is_round(const search *self, const eb_trial *best) {
    size_t cells = self->width.grid_side * self->width.grid_side * self->width.grid_side;
    size_t near = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        if (self->volumes[cell] <= best->volume * (1 + ROUND_PERCENT / 100.0)) {
            near++;
        }
    }
    return near >= cells - cells / 10 && self->coreset.all.points.count <= MAX_ROUND_VERTICES;
}

static eb_trial find_best(search *self) {
    start_from_facets(self);
    eb_trial best = {.volume = INFINITY};
    memcpy(best.axes, self->coreset.frame, sizeof best.axes);
    for (size_t axis = 0; axis < 3; axis++) {
        turn_about(self, &best, axis);
    }
    add_start(self, &best);
    best = self->starts[0];
    best.volume = eb_evaluator_volume(&self->coreset.all, best.axes);
    if (best.volume <= self->lower_bound * (1 + SAME_SHARE)) {
        return best; /* the hull is itself a box */
    }
    search_pass(self, USUAL, &best);
    if (!self->has_failed && is_round(self, &best)) {
        self->has_failed = !eb_coreset_take_all(&self->coreset);
        self->start_count = 0;
        search_pass(self, WIDE, &best);
    }
    polish(self, best, FINISH, &best);
    return best;
}

bool eb_search_smallest(const eb_point3 *vertices, size_t count, double *axes) {
    search *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return false;
    }
    self->has_failed = !eb_coreset_make(&self->coreset, vertices, count);
    if (!self->has_failed) {
        memcpy(axes, find_best(self).axes, sizeof self->coreset.frame);
    }
    bool found = !self->has_failed;
    eb_coreset_free(&self->coreset);
    eb_calipers_free(&self->calipers);
    free(self);
    return found;
}
