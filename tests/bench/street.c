/* From a street's points to an upright box for each object, beside Open3D. */
#include "support/street.h"

#include "bench/bench.h"
#include "bench/program.h"

enum { POINTS = 120000, ROAD_POINTS = 78000, RUNS = 15 };

/* Returns the median seconds, and prints them. peers.py has the same settings. */
static double time_objects(const eb_set *set, const char *name, eb_fit fit) {
    const eb_object_options options = {.gap = 0.5,
                                       .min_points = 30,
                                       .ground = 0.15,
                                       .box = {.fit = fit, .has_up = true, .up = {0, 0, 1}}};
    double times[RUNS];
    size_t found = 0;
    for (size_t run = 0; run < RUNS; run++) {
        eb_segments *objects = NULL;
        double start = seconds_now();
        MUST(eb_set_objects(set, &options, &objects));
        times[run] = seconds_now() - start;
        found = objects->count;
        eb_segments_destroy(objects);
    }
    double seconds = median(times, RUNS);
    report_time(name, seconds, "objects", (double)found);
    return seconds;
}

void bench_street(const mesh *lion) {
    (void)lion;
    printf("A street of %d points to the boxes of its %d cars and its wall, on one thread\n",
           POINTS, STREET_CARS);
    rng random = rng_stream(0);
    street scan = street_scan(&random, ROAD_POINTS);
    INSIST(scan.count >= POINTS, "the street has too few points");
    eb_set *set = set_of(scan.points, POINTS);
    (void)time_objects(set, "Eigenbox, upright", EB_FIT_POINTS);
    double ours = time_objects(set, "Eigenbox, upright with fit=edges", EB_FIT_EDGES);
    python_result peer = python_peer("open3d_street", scan.points, POINTS, 3);
    report_time("Open3D, with axis-aligned boxes", peer.seconds, "objects", peer.answer);
    report_target("times Open3D, with fit=edges", peer.seconds / ours, AT_LEAST, 10);
    eb_set_destroy(set);
    free(scan.points);
}
