/* A batch of points and then the components, keeping no points, against scikit-learn. */
#include <math.h>

#include "bench/bench.h"
#include "bench/program.h"

enum { BATCH = 1000, BATCHES = 41 };

static void compare(size_t dim) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, (size_t)BATCH * BATCHES, dim);
    eb_moments *moments = NULL;
    eb_components *components = NULL;
    MUST(eb_moments_create(dim, &moments));
    MUST(eb_components_create(dim, &components));
    double times[BATCHES];
    for (size_t batch = 0; batch < BATCHES; batch++) {
        double start = seconds_now();
        MUST(eb_moments_add(moments, points + batch * BATCH * dim, BATCH));
        MUST(eb_components_compute(components, moments, 1));
        times[batch] = seconds_now() - start;
    }
    python_result peer = python_peer("sklearn", points, (size_t)BATCH * BATCHES, dim);
    printf("  %zu dimensions\n", dim);
    report_time("Eigenbox", median(times, BATCHES), "eigenvalue", components->eigenvalues[0]);
    report_time("IncrementalPCA.partial_fit", peer.seconds, "eigenvalue", peer.answer);
    INSIST(fabs(peer.answer - components->eigenvalues[0]) < 1e-9 * peer.answer,
           "the answers differ");
    report_target("times faster", peer.seconds / median(times, BATCHES), AT_LEAST, 5);
    eb_components_destroy(components);
    eb_moments_destroy(moments);
    free(points);
}

void bench_incremental(const mesh *lion) {
    (void)lion;
    printf("1,000 points added, then the components, in-process, beside scikit-learn\n");
    compare(3);
    compare(64);
    compare(EB_MAX_DIM);
}
