/* The components of a sphere's points, and the upright box, right after a change. */
#include <math.h>

#include "bench/churn.h"
#include "bench/peer_scan.h"

enum { SPHERES = 15, CHANGES_A_SPHERE = 101, SCANS = 11, BOX_ROUNDS = 15, PAIRS = 5000 };

typedef struct sphere_times {
    double ours;
    double scan;
} sphere_times;

/* The radius that takes in a quarter of the points. */
static double quarter_radius(const double *points, size_t count, const double *center) {
    double *distances = must_allocate(count, sizeof(double));
    for (size_t k = 0; k < count; k++) {
        const double *point = points + 3 * k;
        distances[k] =
            hypot(hypot(point[0] - center[0], point[1] - center[1]), point[2] - center[2]);
    }
    double radius = percentile(distances, count, 25) * (1 + 1e-9);
    free(distances);
    return radius;
}

/* Each query follows one point added and one deleted, which are not timed. */
static double time_ours(churn *work, const eb_region *region, eb_components *components) {
    double times[CHANGES_A_SPHERE];
    eb_moments *moments = NULL;
    MUST(eb_moments_create(3, &moments));
    for (size_t i = 0; i < CHANGES_A_SPHERE; i++) {
        churn_replace(work, 1);
        double start = seconds_now();
        MUST(eb_region_moments(moments, work->set, region));
        MUST(eb_components_compute(components, moments, 0));
        times[i] = seconds_now() - start;
    }
    eb_moments_destroy(moments);
    return median(times, CHANGES_A_SPHERE);
}

/* Also raises *error to the largest difference from our covariance, over its trace. */
static double time_scan(const churn *work, const eb_region *region, const eb_components *ours,
                        double *error) {
    double *points = churn_points(work);
    double *columns = must_allocate(3 * work->count, sizeof(double));
    for (size_t i = 0; i < 3 * work->count; i++) {
        columns[i % 3 * work->count + i / 3] = points[i];
    }
    double times[SCANS];
    double covariance[9];
    for (size_t i = 0; i < SCANS; i++) {
        double start = seconds_now();
        double inside =
            scan_sphere(columns, work->count, region->center, region->radius, covariance);
        times[i] = seconds_now() - start;
        INSIST(inside == ours->weight, "the counts differ");
    }
    double trace = covariance[0] + covariance[4] + covariance[8];
    for (size_t i = 0; i < 9; i++) {
        *error = fmax(fabs(covariance[i] - ours->covariance[i]) / trace, *error);
    }
    free(points);
    free(columns);
    return median(times, SCANS);
}

static sphere_times race_spheres(const mesh *lion, size_t count) {
    churn work = churn_begin(lion, count);
    churn_replace(&work, count);
    rng random = rng_stream(1);
    double *centers = mesh_sample(lion, &random, SPHERES);
    double *points = churn_points(&work);
    eb_components *components = NULL;
    MUST(eb_components_create(3, &components));
    double ours[SPHERES];
    double scans[SPHERES];
    double error = 0;
    for (size_t i = 0; i < SPHERES; i++) {
        eb_region region = {.kind = EB_REGION_SPHERE, .center = centers + 3 * i};
        region.radius = quarter_radius(points, count, region.center);
        ours[i] = time_ours(&work, &region, components);
        scans[i] = time_scan(&work, &region, components, &error);
    }
    sphere_times result = {median(ours, SPHERES), median(scans, SPHERES)};
    printf("  A sphere that holds a quarter of %zu points:\n", count);
    report_time("Eigenbox", result.ours, "points in the last sphere", components->weight);
    report_time("a vectorised scan", result.scan, "largest difference, over the trace", error);
    eb_components_destroy(components);
    free(centers);
    free(points);
    churn_end(&work);
    return result;
}

static void race_upright(const mesh *lion) {
    churn plain = churn_begin(lion, PART_POINTS);
    churn upright = churn_begin(lion, PART_POINTS);
    upright.options = (eb_box_options){.has_up = true, .up = {0, 0, 1}};
    churn_replace(&plain, PART_POINTS);
    churn_replace(&upright, PART_POINTS);
    double seconds[2] = {0};
    for (size_t round = 0; round < BOX_ROUNDS; round++) {
        seconds[0] += churn_time(&plain, PAIRS) / BOX_ROUNDS;
        seconds[1] += churn_time(&upright, PAIRS) / BOX_ROUNDS;
    }
    printf("  One point added or deleted, and then:\n");
    report_time("the default box", seconds[0], "volume", plain.box->volume);
    report_time("the upright box", seconds[1], "volume", upright.box->volume);
    report_target("time for the upright box, over the default's", seconds[1] / seconds[0], AT_MOST,
                  3);
    churn_end(&plain);
    churn_end(&upright);
}

void bench_regions(const mesh *lion) {
    printf(
        "Components and boxes right after a change, on the lion after as many adds and deletes\n");
    sphere_times small = race_spheres(lion, PART_POINTS);
    sphere_times large = race_spheres(lion, 10 * PART_POINTS);
    report_target("times the scan", small.scan / small.ours, AT_LEAST, 20);
    report_target("our time at ten times the points, relative", large.ours / small.ours, AT_MOST,
                  5);
    race_upright(lion);
}
