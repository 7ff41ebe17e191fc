/* The dynamic hull beside Qhull. */
#include <inttypes.h>
#include <math.h>

#include "bench/subject.h"
#include "support/qhull.h"

enum { BUILDS = 7, DELETIONS = 400, SPHERE_POINTS = 100000 };

typedef struct trial {
    const double *points;
    size_t count;
    eb_id victims[DELETIONS];
    double volume; /* after the last */
} trial;

static double volume_of(eb_set *set, eb_components *components) {
    MUST(eb_hull_components(components, set, EB_OVER_VOLUME, NULL));
    return components->weight;
}

/* Returns ours over Qhull's; *rebuild gets Qhull's. Ours has the moments too, and Qhull's has not.
 */
static double race_builds(const trial *run, eb_components *components, double *rebuild) {
    double times[2][BUILDS];
    double volume = 0;
    peer_hull peer;
    for (size_t round = 0; round < BUILDS; round++) {
        eb_set *set = set_of(run->points, run->count);
        double start = seconds_now();
        volume = volume_of(set, components);
        times[0][round] = seconds_now() - start;
        eb_set_destroy(set);
        start = seconds_now();
        INSIST(qhull_of(run->points, run->count, 3, false, &peer), "Qhull failed");
        times[1][round] = seconds_now() - start;
    }
    INSIST(qhull_of(run->points, run->count, 3, true, &peer), "Qhull failed");
    *rebuild = median(times[1], BUILDS);
    report_time("Qhull, a build", *rebuild, "volume", peer.weight[EB_OVER_VOLUME]);
    report_time("Eigenbox, first build and components", median(times[0], BUILDS), "volume", volume);
    printf("    Qhull's hull has %zu vertices\n", peer.vertex_count);
    return *rebuild / median(times[0], BUILDS);
}

/* Each victim is a vertex of the hull as it is by then. Returns the mean, so that all of them
 * count. */
static double peel(trial *run, eb_components *components) {
    eb_set *set = set_of(run->points, run->count);
    eb_hull *hull = NULL;
    rng random = rng_stream(1);
    double total = 0;
    volume_of(set, components);
    for (size_t i = 0; i < DELETIONS; i++) {
        double point[3];
        /* A hull's vertex stays a vertex until it is deleted, so the list need not be fresh. */
        if (i % 20 == 0) {
            eb_hull_destroy(hull);
            MUST(eb_hull_copy(set, &hull));
        }
        do {
            run->victims[i] = hull->ids[rng_below(&random, hull->vertex_count)];
        } while (eb_set_get(set, run->victims[i], point) != EB_OK);
        double start = seconds_now();
        MUST(eb_set_remove(set, &run->victims[i], 1, EB_MISSING_FAILS, NULL));
        run->volume = volume_of(set, components);
        total += seconds_now() - start;
    }
    peer_hull peer;
    size_t cursor = 0;
    double *left = must_allocate(3 * run->count, sizeof(double));
    size_t count = eb_set_list_by_age(set, &cursor, run->count, NULL, left);
    INSIST(qhull_of(left, count, 3, true, &peer) &&
               fabs(peer.weight[EB_OVER_VOLUME] / run->volume - 1) < 1e-9,
           "Qhull has another volume");
    report_time("delete a vertex, then the components", total / DELETIONS, "last volume",
                run->volume);
    free(left);
    eb_hull_destroy(hull);
    eb_set_destroy(set);
    return total / DELETIONS;
}

static double peel_over_http(const trial *run, const char *flag, const char *name) {
    subject remote;
    double total = 0;
    subject_begin(&remote, flag);
    must_upload(&remote.http, "a", run->points, run->count);
    must_send(&remote.http, "GET", "/v1/sets/a/components?over=hull_volume", NULL, 0);
    for (size_t i = 0; i < DELETIONS; i++) {
        char path[128];
        (void)snprintf(path, sizeof path,
                       "/v1/sets/a/points?ids=%" PRIu64 "&return=components&over=hull_volume",
                       run->victims[i]);
        total += must_send(&remote.http, "DELETE", path, NULL, 0);
    }
    json_t *weight =
        json_object_get(json_object_get(client_json(&remote.http), "components"), "weight");
    report_time(name, total / DELETIONS, "last volume", json_number_value(weight));
    subject_end(&remote);
    return total / DELETIONS;
}

static void race(double *points, size_t count, bool has_targets) {
    trial run = {.points = points, .count = count};
    eb_components *components = NULL;
    MUST(eb_components_create(3, &components));
    double rebuild = 0;
    double build = race_builds(&run, components, &rebuild);
    double local = peel(&run, components);
    double remote = peel_over_http(&run, NULL, "the same over HTTP, synced");
    peel_over_http(&run, "--sync=normal", "the same with --sync normal");
    if (has_targets) {
        report_target("the first build, times Qhull's speed", build, AT_LEAST, 1);
        report_target("a deletion in-process, times a rebuild", rebuild / local, AT_LEAST, 200);
        report_target("over HTTP and synced", rebuild / remote, AT_LEAST, 40);
    }
    eb_components_destroy(components);
    free(points);
}

void bench_hull(const mesh *lion) {
    rng random = rng_stream(0);
    printf("The hull of the lion\n");
    race(mesh_sample(lion, &random, LION_POINTS), LION_POINTS, true);
    printf("  100,000 points of a sphere:\n");
    race(sphere_sample(&random, SPHERE_POINTS), SPHERE_POINTS, false);
}
