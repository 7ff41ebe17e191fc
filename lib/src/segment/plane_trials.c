#include "segment/plane_trials.h"

#include "base/checkpoint.h"
#include "math/vector3.h"

enum {
    FIRST_SAMPLE = 128,
    /* A sample grows until it has so many inliers or so many points: to screen a trial, to improve
     * the best of a batch, and to measure the result. */
    SCREENED_INLIERS = 96,
    SCREENED_POINTS = 8192,
    IMPROVED_INLIERS = 256,
    IMPROVED_POINTS = 32768,
    MEASURED_INLIERS = 1024,
    MEASURED_POINTS = 131072,
    IMPROVING_ROUNDS = 6,
    TRIALS_PER_ROUND = 8,
    /* Drawing a trial takes about as long as this many tests of a point. */
    DRAWING_WORK = 2048
};

/* By turns, a trial's neighbours are the nearest of so many points. */
static const size_t RUNS[] = {2, 8, 32, 128, 128, 512, 512, 2048};

/* A plane through three noisy points has fewer inliers than it will have once it is improved. So it
 * is kept if it has this much of the largest share that is known. */
static const double PROMISING = 0.4;
/* A trial is dropped once its inliers are so many standard deviations short of what it needs. */
static const double DEVIATIONS = 1.5;

/* Estimates a band's share on a sample that doubles, and returns the sample's size. The share is 0
 * if it is plainly below needed, which for most trials shows in the first few hundred points. */
static size_t estimate(const eb_free_points *points, eb_candidate *plane, double needed,
                       size_t enough_inliers, size_t most_points) {
    most_points = eb_min_size(most_points, points->count);
    size_t inliers = 0;
    size_t size = 0;
    plane->share = 0;
    while (size < most_points && inliers < enough_inliers) {
        size_t end = eb_min_size(eb_max_size(2 * size, FIRST_SAMPLE), most_points);
        inliers += points->kernels->count(&plane->band, points->columns, size, end);
        size = end;
        double expected = needed * (double)size;
        if ((double)inliers < expected - DEVIATIONS * sqrt(expected)) {
            return size;
        }
    }
    plane->share = (double)inliers / (double)size;
    return size;
}

size_t eb_candidate_measure(const eb_free_points *points, eb_candidate *plane) {
    return estimate(points, plane, 0, MEASURED_INLIERS, MEASURED_POINTS);
}

/* Draws a point, and its two nearest among some random others. Three points from anywhere would
 * rarely share a small plane, while close neighbours give a poor normal, so trials take turns at
 * several scales. The free points are shuffled, so a run of them is a random choice. */
static void draw_corners(eb_trial_batch *batch, size_t trial, double corners[3][3]) {
    const eb_free_points *points = batch->points;
    eb_free_point(points, eb_random_below(&batch->random, points->count), corners[0]);
    size_t nearest[2] = {eb_random_below(&batch->random, points->count),
                         eb_random_below(&batch->random, points->count)};
    size_t run = RUNS[trial % (sizeof RUNS / sizeof *RUNS)];
    if (run > 2 && run < points->count) {
        double squares[2] = {INFINITY, INFINITY};
        size_t first = eb_random_below(&batch->random, points->count - run + 1);
        for (size_t i = first; i < first + run; i++) {
            double offset[3];
            eb_free_point(points, i, offset);
            eb_subtract3(offset, corners[0], offset);
            double square = eb_dot3(offset, offset);
            if (square < squares[1] && square > 0) {
                size_t place = square < squares[0] ? 0 : 1;
                squares[1] = squares[0];
                nearest[1] = nearest[0];
                squares[place] = square;
                nearest[place] = i;
            }
        }
    }
    eb_free_point(points, nearest[0], corners[1]);
    eb_free_point(points, nearest[1], corners[2]);
}

bool eb_find_triangle(const eb_free_points *points, double corners[3][3]) {
    eb_free_point(points, 0, corners[0]);
    double farthest = 0;
    for (size_t i = 1; i < points->count; i++) {
        double offset[3];
        eb_free_point(points, i, offset);
        eb_subtract3(offset, corners[0], offset);
        if (eb_max_abs(offset, 3) > farthest) {
            farthest = eb_max_abs(offset, 3);
            eb_free_point(points, i, corners[1]);
        }
    }
    const eb_plane_rules any_plane = {0};
    for (size_t i = 1; farthest > 0 && i < points->count; i++) {
        if (i % EB_POINTS_PER_TASK == 0 && eb_is_cancelled()) {
            return false;
        }
        eb_candidate plane;
        eb_free_point(points, i, corners[2]);
        if (eb_plane_through(&any_plane, corners[0], corners[1], corners[2], &plane)) {
            return true;
        }
    }
    return false;
}

static bool holds(const eb_band *band, const double *point) {
    return fabs(eb_band_height(band, point)) <= band->tolerance;
}

static bool is_known(const eb_trial_batch *batch, const double *a, const double *b,
                     const double *c) {
    for (size_t i = 0; i < batch->known_count; i++) {
        const eb_band *band = &batch->known[i].band;
        if (holds(band, a) && holds(band, b) && holds(band, c)) {
            return true;
        }
    }
    return false;
}

/* Makes rival the batch's best if it has a larger share of the first size points. */
static void challenge(eb_trial_batch *batch, eb_candidate *rival, size_t size) {
    batch->work += estimate(batch->points, rival, batch->best.share, SIZE_MAX, size);
    if (rival->share > batch->best.share) {
        batch->best = *rival;
    }
}

/* Tries planes through the inliers of the batch's best. If that only cuts a true plane at a slant,
 * many of its inliers still lie on the true one, and far apart. */
static void try_inliers(eb_trial_batch *batch, size_t size) {
    uint32_t inliers[IMPROVED_INLIERS];
    size_t count =
        eb_free_points_inliers(batch->points, &batch->best.band, size, IMPROVED_INLIERS, inliers);
    batch->work += size;
    for (size_t trial = 0; count >= 3 && trial < TRIALS_PER_ROUND; trial++) {
        double corners[3][3];
        for (size_t i = 0; i < 3; i++) {
            size_t index = inliers[eb_random_below(&batch->random, count)];
            eb_free_point(batch->points, index, corners[i]);
        }
        eb_candidate rival;
        if (eb_plane_through(batch->rules, corners[0], corners[1], corners[2], &rival)) {
            challenge(batch, &rival, size);
        }
    }
}

static bool refit(eb_trial_batch *batch, eb_candidate *plane, size_t size) {
    eb_scatter inliers = eb_free_points_scatter(batch->points, plane, 0, size);
    batch->work += size + 8 * inliers.count;
    return eb_plane_refit(batch->rules, &inliers, plane);
}

/* Local optimisation, as in LO-RANSAC. It ends with a refit, because planes must be ranked by the
 * points that they will have in the end. */
static void improve(eb_trial_batch *batch) {
    eb_candidate *best = &batch->best;
    size_t size = estimate(batch->points, best, 0, IMPROVED_INLIERS, IMPROVED_POINTS);
    double before = 0;
    for (size_t round = 0; round < IMPROVING_ROUNDS && best->share > 1.02 * before; round++) {
        before = best->share;
        try_inliers(batch, size);
        eb_candidate rival = *best;
        if (refit(batch, &rival, size)) {
            challenge(batch, &rival, size);
        }
    }
    if (refit(batch, best, eb_min_size(4 * size, batch->points->count))) {
        batch->work += size + eb_candidate_measure(batch->points, best);
    } else {
        best->share = 0;
    }
}

void eb_trial_batch_run(eb_trial_batch *batch) {
    double needed = (double)batch->rules->min_points / (double)batch->points->count;
    if (batch->known_count > 0) {
        needed = eb_max(batch->known[0].share, needed);
    }
    needed *= PROMISING;
    batch->best.share = 0;
    batch->work = (size_t)EB_TRIALS_PER_BATCH * DRAWING_WORK;
    for (size_t trial = 0; trial < EB_TRIALS_PER_BATCH; trial++) {
        double corners[3][3];
        eb_candidate plane;
        draw_corners(batch, trial, corners);
        if (is_known(batch, corners[0], corners[1], corners[2]) ||
            !eb_plane_through(batch->rules, corners[0], corners[1], corners[2], &plane)) {
            continue;
        }
        batch->work += estimate(batch->points, &plane, needed, SCREENED_INLIERS, SCREENED_POINTS);
        if (plane.share > needed) {
            batch->best = plane;
            needed = plane.share;
        }
    }
    if (batch->best.share > 0) {
        improve(batch);
    }
}
