/* The smallest box beside CGAL's, on all its solid sample meshes of some size, turned at random. */
#include <glob.h>
#include <math.h>
#include <string.h>

#include "bench/bench.h"
#include "bench/peer_cgal.h"

enum { RUNS = 3, MAX_MODELS = 256, LEAST_VERTICES = 100, SPHERE_POINTS = 100000 };

typedef struct result {
    double seconds[2]; /* ours, and CGAL's */
    double volume;     /* ours, over CGAL's */
    double plain;      /* the volume of fit=points, over that of our smallest box */
} result;

static void turn(double *points, size_t count, rng *random) {
    double frame[9];
    rng_frame(random, 3, frame);
    for (double *point = points; point < points + 3 * count; point += 3) {
        const double plain[3] = {point[0], point[1], point[2]};
        for (size_t i = 0; i < 3; i++) {
            point[i] = plain[0] * frame[i] + plain[1] * frame[3 + i] + plain[2] * frame[6 + i];
        }
    }
}

/* Both sides start from the bare points, so our time includes making the set. Returns false for a
 * flat mesh. */
static bool race(const char *name, const double *points, size_t count, result *outcome) {
    double times[2][RUNS];
    double volumes[3] = {0};
    eb_box *box = NULL;
    MUST(eb_box_create(3, &box));
    for (size_t run = 0; run < RUNS; run++) {
        double start = seconds_now();
        eb_set *set = set_of(points, count);
        MUST(eb_box_compute(box, set, EB_FIT_MIN_VOLUME, EB_METHOD_EXACT));
        times[0][run] = seconds_now() - start;
        volumes[0] = box->volume;
        MUST(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EXACT));
        volumes[2] = box->volume;
        eb_set_destroy(set);
        start = seconds_now();
        volumes[1] = volumes[0] > 0 ? cgal_peer_volume(points, count) : 0;
        times[1][run] = seconds_now() - start;
    }
    eb_box_destroy(box);
    if (volumes[0] == 0) {
        return false;
    }
    *outcome = (result){{median(times[0], RUNS), median(times[1], RUNS)},
                        volumes[0] / volumes[1],
                        volumes[2] / volumes[0]};
    printf("    %-28s %8zu %9.2f %9.2f %10.6f %8.3f\n", name, count, 1e3 * outcome->seconds[0],
           1e3 * outcome->seconds[1], outcome->volume, outcome->plain);
    return true;
}

static void summarise(const result *results, size_t count) {
    double columns[5][MAX_MODELS];
    for (size_t i = 0; i < count; i++) {
        columns[0][i] = results[i].seconds[1] / results[i].seconds[0];
        columns[1][i] = results[i].volume;
        columns[2][i] = results[i].plain;
        columns[3][i] = results[i].seconds[0];
        columns[4][i] = results[i].seconds[1];
    }
    printf("    %zu meshes, in a median of %.2f ms beside %.1f ms; volumes from %.4f to %.6f of "
           "CGAL's\n",
           count, 1e3 * median(columns[3], count), 1e3 * median(columns[4], count),
           percentile(columns[1], count, 0), percentile(columns[1], count, 100));
    printf("    the fit points is %.2f times as large in the median, and %.2f at most\n",
           median(columns[2], count), percentile(columns[2], count, 100));
    report_target("the largest excess over CGAL's volume, in percent",
                  100 * (percentile(columns[1], count, 100) - 1), AT_MOST, 0.2);
    report_target("times CGAL's speed, in the median", median(columns[0], count), AT_LEAST, 5);
}

void bench_smallest(const mesh *lion) {
    (void)lion;
    static result results[MAX_MODELS];
    size_t count = 0;
    rng random = rng_stream(0);
    glob_t paths;
    printf("fit=min_volume from the bare points, beside CGAL's oriented_bounding_box\n");
    printf("    %-28s %8s %9s %9s %10s %8s\n", "", "points", "ours, ms", "CGAL, ms", "volume",
           "points");
    INSIST(glob("meshes/*.off", 0, NULL, &paths) == 0, "there are no meshes");
    for (size_t i = 0; i < paths.gl_pathc && count < MAX_MODELS; i++) {
        size_t size = 0;
        double *points = mesh_read_vertices(paths.gl_pathv[i], &size);
        turn(points, size, &random);
        count += size >= LEAST_VERTICES &&
                 race(strchr(paths.gl_pathv[i], '/') + 1, points, size, &results[count]);
        free(points);
    }
    globfree(&paths);
    summarise(results, count);
    double *sphere = sphere_sample(&random, SPHERE_POINTS);
    race("a sphere", sphere, SPHERE_POINTS, results);
    free(sphere);
}
