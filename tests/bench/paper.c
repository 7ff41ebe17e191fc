/* The experiments of Dimitrov, Holst, Knauer and Kriegel, section 4, on a lion of diameter 1.
 * As there, "static" computes the covariance from scratch and "dynamic" updates it. Both find the
 * extents in the same way, and a grid is there already. */
#include <math.h>

#include "bench/bench.h"
#include "bench/peer_eigen.h"

enum { RUNS = 100, MOST_ADDED = 10000 };
static const double FINE = 0.005;

typedef struct experiment {
    rng random;
    double *points; /* the lion, and room for the added ones */
    eb_set *set;
    eb_moments *moments;
    eb_components *components;
    eb_box *box;
} experiment;

static double distance(const double *a, const double *b) {
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

static double diameter_of(const mesh *lion) {
    double longest = 0;
    for (size_t a = 0; a < lion->vertex_count; a++) {
        for (size_t b = 0; b < a; b++) {
            longest = fmax(longest, distance(lion->vertices + 3 * a, lion->vertices + 3 * b));
        }
    }
    return longest;
}

static experiment begin(const mesh *lion) {
    experiment run = {.random = rng_stream(0)};
    double diameter = diameter_of(lion);
    run.points = mesh_sample(lion, &run.random, LION_POINTS + MOST_ADDED);
    for (size_t i = 0; i < 3 * LION_POINTS; i++) {
        run.points[i] /= diameter;
    }
    run.set = set_of(run.points, LION_POINTS);
    MUST(eb_grid_choose_size(run.set, FINE));
    MUST(eb_moments_create(3, &run.moments));
    MUST(eb_components_create(3, &run.components));
    MUST(eb_box_create(3, &run.box));
    return run;
}

/* Random points of a cube of side 1 about the origin, where the lion is. Returns their ids. */
static eb_id *draw_points(experiment *run, size_t count) {
    eb_id *ids = must_allocate(count, sizeof(eb_id));
    for (size_t i = 0; i < 3 * count; i++) {
        run->points[3 * LION_POINTS + i] = rng_uniform(&run->random) - 0.5;
        ids[i / 3] = eb_set_next_id(run->set) + i / 3;
    }
    return ids;
}

/* This sums in plain doubles, as the paper does: our own more careful sums would flatter the
 * comparison. */
static void recompute(eb_moments *moments, const double *points, size_t count) {
    double mean[3];
    double covariance[9];
    eigen_peer_covariance(points, count, mean, covariance);
    MUST(eb_moments_assign(moments, (double)count, mean, covariance, 0));
}

static void fit(experiment *run, eb_method method, bool from_scratch) {
    if (!from_scratch) {
        MUST(eb_box_compute(run->box, run->set, EB_FIT_POINTS, method));
        return;
    }
    recompute(run->moments, run->points, eb_set_count(run->set));
    MUST(eb_components_compute(run->components, run->moments, 0));
    MUST(eb_box_along(run->box, run->components, &run->set, 1, method));
}

typedef struct outcome {
    double seconds; /* for one change and its box */
    double volume;  /* with the points added */
} outcome;

/* The same points are drawn for every method. */
static outcome add_and_delete(experiment *run, eb_method method, size_t count, bool from_scratch) {
    outcome mean = {0};
    run->random = rng_stream(1);
    fit(run, method, false);
    for (int repeat = 0; repeat < RUNS; repeat++) {
        eb_id *ids = draw_points(run, count);
        double start = seconds_now();
        MUST(eb_set_put(run->set, run->points + 3 * LION_POINTS, NULL, count, NULL));
        fit(run, method, from_scratch);
        mean.volume += run->box->volume / RUNS;
        MUST(eb_set_remove(run->set, ids, count, EB_MISSING_FAILS, NULL));
        fit(run, method, from_scratch);
        mean.seconds += (seconds_now() - start) / (2 * RUNS);
        free(ids);
    }
    return mean;
}

static void time_row(experiment *run, const char *name, eb_method method) {
    printf("    %-11s", name);
    for (size_t count = 1; count <= 1000; count *= count == 1 ? 100 : 10) {
        outcome still = add_and_delete(run, method, count, true);
        outcome moving = add_and_delete(run, method, count, false);
        INSIST(fabs(still.volume - moving.volume) < 1e-10, "static and dynamic differ");
        printf(" %8.1f %7.1f %5.1fx", still.seconds * 1e6, moving.seconds * 1e6,
               still.seconds / moving.seconds);
    }
    printf("\n");
}

static void table_of_times(experiment *run) {
    printf("  Table 1: microseconds, static, dynamic and their ratio, with cells of %g\n", FINE);
    printf("    %-11s %23s %23s %23s\n", "", "1 point", "100 points", "1,000 points");
    time_row(run, "exact", EB_METHOD_EXACT);
    time_row(run, "ap", EB_METHOD_AP);
    double size = 0;
    size_t cells = 0;
    double start = seconds_now();
    MUST(eb_grid_prepare(run->set, &size, &cells));
    double building = seconds_now() - start;
    time_row(run, "agp", EB_METHOD_AGP);
    time_row(run, "egp", EB_METHOD_EGP);
    time_row(run, "grid_exact", EB_METHOD_GRID_EXACT);
    report_time("building the grid", building, "cells", (double)cells);
}

static void volume_row(experiment *run, size_t count, double size) {
    static const eb_method methods[] = {EB_METHOD_EXACT, EB_METHOD_AP, EB_METHOD_AGP, EB_METHOD_EGP,
                                        EB_METHOD_EGP_CENTERS};
    double volumes[sizeof methods / sizeof methods[0]];
    MUST(eb_grid_choose_size(run->set, size));
    printf("    %6zu %6g", count, size);
    for (size_t i = 0; i < sizeof methods / sizeof methods[0]; i++) {
        volumes[i] = add_and_delete(run, methods[i], count, false).volume;
        printf(" %9.5f", volumes[i]);
    }
    printf(" %9.3f\n", volumes[2] / volumes[0]);
}

static void tables_of_volumes(experiment *run) {
    static const double sizes[] = {0.005, 0.01, 0.03, 0.05, 0.1, 0.2};
    const char *heading =
        "     added  cells     exact        ap       agp       egp   centers agp/exact\n";
    printf("  Table 2: mean volumes by points added\n%s", heading);
    for (size_t count = 1; count <= MOST_ADDED; count *= 10) {
        volume_row(run, count, FINE);
    }
    printf("  Table 3: mean volumes by cell size\n%s", heading);
    for (size_t i = 0; i < sizeof sizes / sizeof sizes[0]; i++) {
        volume_row(run, 100, sizes[i]);
    }
}

static void time_common_box(experiment *run, eb_set **sets, const double *both, bool merged,
                            eb_method method, const char *name) {
    double start = seconds_now();
    for (int repeat = 0; repeat < RUNS; repeat++) {
        if (merged) {
            eb_moments_clear(run->moments);
            MUST(eb_moments_merge(run->moments, eb_set_moments(sets[0])));
            MUST(eb_moments_merge(run->moments, eb_set_moments(sets[1])));
        } else {
            recompute(run->moments, both, 2 * LION_POINTS);
        }
        MUST(eb_components_compute(run->components, run->moments, 0));
        MUST(eb_box_along(run->box, run->components, sets, 2, method));
    }
    report_time(name, (seconds_now() - start) / RUNS, "volume", run->box->volume);
}

static void common_box(experiment *run) {
    printf("  The common box of the lion and a turned copy beside it\n");
    double *both = must_allocate(6 * LION_POINTS, sizeof(double));
    double *other = both + 3 * LION_POINTS;
    for (size_t i = 0; i < 3 * LION_POINTS; i++) {
        both[i] = run->points[i];
        other[i] = run->points[i - i % 3 + (i + 1) % 3] + 0.6;
    }
    eb_set *sets[] = {set_of(run->points, LION_POINTS), set_of(other, LION_POINTS)};
    time_common_box(run, sets, both, false, EB_METHOD_AP, "recomputed, ap");
    time_common_box(run, sets, both, true, EB_METHOD_AP, "merged, ap");
    time_common_box(run, sets, both, true, EB_METHOD_EXACT, "merged, exact");
    eb_set_destroy(sets[0]);
    eb_set_destroy(sets[1]);
    free(both);
}

void bench_paper(const mesh *lion) {
    printf("The paper's experiments on 183,408 points, each the mean of %d runs\n", RUNS);
    experiment run = begin(lion);
    table_of_times(&run);
    tables_of_volumes(&run);
    common_box(&run);
    eb_box_destroy(run.box);
    eb_components_destroy(run.components);
    eb_moments_destroy(run.moments);
    eb_set_destroy(run.set);
    free(run.points);
}
