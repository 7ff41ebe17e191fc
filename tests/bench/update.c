/* One point added or deleted, and then the exact box, against refitting with Eigen. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "bench/bench.h"
#include "bench/peer_eigen.h"

enum {
    /* We and the peer take turns, so that a busy machine slows both. */
    ROUNDS = 15,
    PAIRS_PER_ROUND = 10000,
    REFITS_PER_ROUND = 5
};

typedef struct workload {
    const mesh *lion;
    rng random;
    size_t count;
    eb_set *set;
    eb_box *box;
    eb_id *ids; /* those in the set */
    double *points;
} workload;

typedef struct timings {
    double ours;
    double plain;
    double tuned;
} timings;

/* Adds a new point of the surface and deletes a random one, with a box after each. */
static double time_updates(workload *work) {
    double *fresh = mesh_sample(work->lion, &work->random, PAIRS_PER_ROUND);
    eb_id *doomed = must_allocate(PAIRS_PER_ROUND, sizeof(eb_id));
    for (size_t i = 0; i < PAIRS_PER_ROUND; i++) {
        size_t place = rng_below(&work->random, work->count);
        doomed[i] = work->ids[place];
        work->ids[place] = eb_set_next_id(work->set) + i;
    }
    bool sound = true;
    double start = seconds_now();
    for (size_t i = 0; i < PAIRS_PER_ROUND; i++) {
        sound &= eb_set_put(work->set, fresh + 3 * i, NULL, 1, NULL) == EB_OK;
        sound &= eb_box_compute(work->box, work->set, EB_FIT_POINTS, EB_METHOD_EXACT) == EB_OK;
        sound &= eb_set_remove(work->set, doomed + i, 1, EB_MISSING_FAILS, NULL) == EB_OK;
        sound &= eb_box_compute(work->box, work->set, EB_FIT_POINTS, EB_METHOD_EXACT) == EB_OK;
    }
    double elapsed = seconds_now() - start;
    INSIST(sound, "an update failed");
    free(fresh);
    free(doomed);
    return elapsed / (2 * PAIRS_PER_ROUND);
}

static double time_refits(eigen_peer *peer, double (*refit)(eigen_peer *), double *volume) {
    double times[REFITS_PER_ROUND];
    for (size_t i = 0; i < REFITS_PER_ROUND; i++) {
        double start = seconds_now();
        *volume = refit(peer);
        times[i] = seconds_now() - start;
    }
    return median(times, REFITS_PER_ROUND);
}

static void print_row(const workload *work, const char *who, double seconds, double volume) {
    printf("  %9zu  %-26s %12.2f  %.15f\n", work->count, who, seconds * 1e6, volume);
    INSIST(fabs(volume - work->box->volume) <= 1e-10 * volume, "the volumes differ");
}

static timings compare(workload *work) {
    double ours = 0;
    double plain[ROUNDS];
    double tuned[ROUNDS];
    double plain_volume = 0;
    double tuned_volume = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        /* Our mean against the peer's median: our rare rebuilds count, and its bad luck does not.
         */
        ours += time_updates(work) / ROUNDS;
        size_t cursor = 0;
        eb_set_list_by_age(work->set, &cursor, work->count, NULL, work->points);
        eigen_peer *peer = eigen_peer_create(work->points, work->count);
        plain[round] = time_refits(peer, eigen_peer_refit_plain, &plain_volume);
        tuned[round] = time_refits(peer, eigen_peer_refit_tuned, &tuned_volume);
        eigen_peer_destroy(peer);
    }
    timings result = {ours, median(plain, ROUNDS), median(tuned, ROUNDS)};
    print_row(work, "Eigenbox", result.ours, work->box->volume);
    print_row(work, "Eigen refit, plain", result.plain, plain_volume);
    print_row(work, "Eigen refit, tuned", result.tuned, tuned_volume);
    return result;
}

static timings measure(const mesh *lion, size_t count) {
    workload work = {.lion = lion, .random = rng_stream(0), .count = count};
    work.points = mesh_sample(lion, &work.random, count);
    work.ids = must_allocate(count, sizeof(eb_id));
    for (size_t i = 0; i < count; i++) {
        work.ids[i] = i;
    }
    INSIST(eb_set_create(3, &work.set) == EB_OK && eb_box_create(3, &work.box) == EB_OK &&
               eb_set_put(work.set, work.points, NULL, count, NULL) == EB_OK,
           "the set could not be made");
    timings result = compare(&work);
    eb_box_destroy(work.box);
    eb_set_destroy(work.set);
    free(work.ids);
    free(work.points);
    return result;
}

void bench_update(const mesh *lion) {
    printf("\nOne point added or deleted, then the exact box, in-process, on the lion\n");
    printf("  %9s  %-26s %12s  %s\n", "points", "", "microseconds", "volume");
    timings small = measure(lion, LION_POINTS);
    timings large = measure(lion, 10 * LION_POINTS);
    report_target("times faster than plain Eigen", small.plain / small.ours, AT_LEAST, 250);
    report_target("times faster than tuned Eigen", small.tuned / small.ours, AT_LEAST, 250);
    report_target("our time at ten times the points, relative", large.ours / small.ours, AT_MOST,
                  2);
}
