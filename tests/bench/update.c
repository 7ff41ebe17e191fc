/* One point added or deleted, and then the exact box, against peers that start from scratch. */
#include <math.h>

#include "bench/churn.h"
#include "bench/peer_eigen.h"
#include "bench/program.h"
#include "bench/subject.h"

enum {
    /* We and the peer take turns, so that a busy machine slows both. */
    ROUNDS = 15,
    PAIRS_PER_ROUND = 10000,
    REFITS_PER_ROUND = 5,
    HTTP_PAIRS = 5000
};

typedef struct timings {
    double ours;
    double plain;
    double tuned;
} timings;

static double time_refits(eigen_peer *peer, double (*refit)(eigen_peer *), double *volume) {
    double times[REFITS_PER_ROUND];
    for (size_t i = 0; i < REFITS_PER_ROUND; i++) {
        double start = seconds_now();
        *volume = refit(peer);
        times[i] = seconds_now() - start;
    }
    return median(times, REFITS_PER_ROUND);
}

static timings compare_with_eigen(const mesh *lion, size_t count) {
    churn work = churn_begin(lion, count);
    double ours = 0;
    double plain[ROUNDS];
    double tuned[ROUNDS];
    double volumes[2] = {0};
    for (size_t round = 0; round < ROUNDS; round++) {
        /* Our mean against the peer's median: our rare rebuilds count, and its bad luck does not.
         */
        ours += churn_time(&work, PAIRS_PER_ROUND) / ROUNDS;
        double *points = churn_points(&work);
        eigen_peer *peer = eigen_peer_create(points, count);
        plain[round] = time_refits(peer, eigen_peer_refit_plain, &volumes[0]);
        tuned[round] = time_refits(peer, eigen_peer_refit_tuned, &volumes[1]);
        eigen_peer_destroy(peer);
        free(points);
    }
    timings result = {ours, median(plain, ROUNDS), median(tuned, ROUNDS)};
    printf("  %zu points\n", count);
    report_time("Eigenbox", result.ours, "volume", work.box->volume);
    report_time("Eigen refit, plain", result.plain, "volume", volumes[0]);
    report_time("Eigen refit, tuned", result.tuned, "volume", volumes[1]);
    INSIST(fabs(volumes[0] - work.box->volume) + fabs(volumes[1] - work.box->volume) < 1e-10,
           "the volumes differ");
    churn_end(&work);
    return result;
}

void bench_update(const mesh *lion) {
    printf("One point added or deleted, then the exact box, in-process, beside Eigen\n");
    timings small = compare_with_eigen(lion, LION_POINTS);
    timings large = compare_with_eigen(lion, 10 * LION_POINTS);
    report_target("times faster than plain Eigen", small.plain / small.ours, AT_LEAST, 250);
    report_target("times faster than tuned Eigen", small.tuned / small.ours, AT_LEAST, 250);
    report_target("our time at ten times the points, relative", large.ours / small.ours, AT_MOST,
                  2);
}

/* The points are in no order, so deleting them by id deletes them from anywhere. */
static double time_over_http(const mesh *lion, const double *points, double *volume) {
    subject run;
    rng random = rng_stream(1);
    double *fresh = mesh_sample(lion, &random, HTTP_PAIRS);
    double total = 0;
    subject_begin(&run, "--sync=normal");
    must_upload(&run.http, "lion", points, LION_POINTS);
    for (size_t i = 0; i < HTTP_PAIRS; i++) {
        char text[128];
        int size = snprintf(text, sizeof text, "[[%.17g,%.17g,%.17g]]", fresh[3 * i],
                            fresh[3 * i + 1], fresh[3 * i + 2]);
        total +=
            must_send(&run.http, "POST", "/v1/sets/lion/points?return=box", text, (size_t)size);
        (void)snprintf(text, sizeof text, "/v1/sets/lion/points?ids=%zu&return=box", i);
        total += must_send(&run.http, "DELETE", text, NULL, 0);
    }
    *volume = reply_number(&run.http, "volume");
    subject_end(&run);
    free(fresh);
    return total / (2 * HTTP_PAIRS);
}

void bench_open3d(const mesh *lion) {
    printf("The same on 183,408 points, beside Open3D (whose axes are those of the hull's "
           "vertices)\n");
    churn work = churn_begin(lion, LION_POINTS);
    double ours = churn_time(&work, (size_t)ROUNDS * PAIRS_PER_ROUND);
    double *points = churn_points(&work);
    report_time("Eigenbox, in-process", ours, "volume", work.box->volume);
    double volume = 0;
    double remote = time_over_http(lion, points, &volume);
    report_time("Eigenbox, over HTTP, --sync normal", remote, "volume", volume);
    python_result peer = python_peer("open3d", points, LION_POINTS, 3);
    report_time("Open3D get_oriented_bounding_box", peer.seconds, "volume", peer.answer);
    report_target("times faster in-process", peer.seconds / ours, AT_LEAST, 2000);
    report_target("times faster over HTTP", peer.seconds / remote, AT_LEAST, 50);
    free(points);
    churn_end(&work);
}
