/* How the cost of a change, and of a merge, grows with the size of a set. */
#include <unistd.h>

#include "bench/churn.h"
#include "bench/peer_eigen.h"
#include "bench/plot.h"

enum { PAIRS = 50000, SPHERE_PAIRS = 5000, WEAR = 1000000, REFITS = 5, MERGES = 200000 };
enum line { EIGEN, SPHERE, WORN, LION, LINES };

static double time_eigen(const churn *work) {
    double *points = churn_points(work);
    eigen_peer *peer = eigen_peer_create(points, work->count);
    double times[REFITS];
    for (size_t i = 0; i < REFITS; i++) {
        double start = seconds_now();
        eigen_peer_refit_tuned(peer);
        times[i] = seconds_now() - start;
    }
    eigen_peer_destroy(peer);
    free(points);
    return median(times, REFITS);
}

static void measure_size(const mesh *lion, size_t count, plot_line *lines, size_t size) {
    churn work = churn_begin(lion, count);
    lines[LION].microseconds[size] = 1e6 * churn_time(&work, PAIRS);
    lines[EIGEN].microseconds[size] = 1e6 * time_eigen(&work);
    churn_wear(&work, WEAR);
    lines[WORN].microseconds[size] = 1e6 * churn_time(&work, PAIRS);
    churn_end(&work);
    work = churn_begin(NULL, count);
    lines[SPHERE].microseconds[size] = 1e6 * churn_time(&work, SPHERE_PAIRS);
    churn_end(&work);
    printf("    %9zu %9.2f %9.2f %9.2f %12.0f\n", count, lines[LION].microseconds[size],
           lines[WORN].microseconds[size], lines[SPHERE].microseconds[size],
           lines[EIGEN].microseconds[size]);
}

static double time_merges(eb_set **sets, eb_components *components, eb_box *box) {
    eb_moments *whole = NULL;
    MUST(eb_moments_create(3, &whole));
    double start = seconds_now();
    for (int i = 0; i < MERGES; i++) {
        eb_moments_clear(whole);
        MUST(eb_moments_merge(whole, eb_set_moments(sets[0])));
        MUST(eb_moments_merge(whole, eb_set_moments(sets[1])));
        MUST(eb_components_compute(components, whole, 0));
        MUST(box != NULL ? eb_box_along(box, components, sets, 2, EB_METHOD_EXACT) : EB_OK);
    }
    eb_moments_destroy(whole);
    return (seconds_now() - start) / MERGES;
}

static void measure_merge(const mesh *lion, size_t count) {
    rng random = rng_stream(0);
    eb_set *sets[2];
    for (size_t part = 0; part < 2; part++) {
        double *points = mesh_sample(lion, &random, count);
        for (size_t i = 0; i < 3 * count; i++) {
            points[i] += (double)part;
        }
        sets[part] = set_of(points, count);
        free(points);
    }
    eb_components *components = NULL;
    eb_box *box = NULL;
    MUST(eb_components_create(3, &components));
    MUST(eb_box_create(3, &box));
    printf("  Merging two sets of %zu points\n", count);
    double seconds = time_merges(sets, components, NULL);
    report_time("the components", seconds, "weight", components->weight);
    seconds = time_merges(sets, components, box);
    report_time("with the common box", seconds, "volume", box->volume);
    eb_box_destroy(box);
    eb_components_destroy(components);
    eb_set_destroy(sets[0]);
    eb_set_destroy(sets[1]);
}

void bench_growth(const mesh *lion) {
    plot_line lines[LINES] = {[EIGEN] = {"Eigen refit, tuned", {0}},
                              [SPHERE] = {"a sphere", {0}},
                              [WORN] = {"the lion, after a million changes", {0}},
                              [LION] = {"the lion", {0}}};
    printf(
        "Microseconds for one change and the exact box; worn is after a million mixed changes\n");
    printf("    %9s %9s %9s %9s %12s\n", "points", "lion", "worn", "sphere", "tuned Eigen");
    for (size_t size = 0, count = 10000; size < PLOT_SIZES; size++, count *= 10) {
        measure_size(lion, count, lines, size);
    }
    plot_write("growth.svg", lines, LINES);
    char *folder = getcwd(NULL, 0);
    printf("  The plot is %s/growth.svg\n", folder);
    free(folder);
    measure_merge(lion, 1000);
    measure_merge(lion, 10000000);
}
