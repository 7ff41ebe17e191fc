/* A box by method=ap, against merely reading as many bytes as the points have. */
#include <string.h>
#include <sys/mman.h>

#include "bench/bench.h"
#include "bench/peer_read.h"

enum { ROUNDS = 9, REPEATS = 15, RUNS = ROUNDS * REPEATS };

/* Our points lie on huge pages, so the peer's do too. */
static uint64_t *on_huge_pages(const double *points, size_t size) {
    const size_t page = 2 << 20;
    size_t room = (size / page + 1) * page;
    uint64_t *copy = aligned_alloc(page, room);
    INSIST(copy != NULL, "out of memory");
    (void)madvise(copy, room, MADV_HUGEPAGE);
    return memcpy(copy, points, size);
}

void bench_scan(const mesh *lion) {
    printf("A box by method=ap on 1,834,080 points, beside a plain read of their 44 MB\n");
    const size_t count = 10 * LION_POINTS;
    rng random = rng_stream(0);
    double *points = mesh_sample(lion, &random, count);
    eb_set *set = set_of(points, count);
    uint64_t *words = on_huge_pages(points, 3 * count * sizeof(double));
    eb_box *box = NULL;
    MUST(eb_box_create(3, &box));
    double ours[RUNS];
    double plain[RUNS];
    uint64_t sum = 0;
    /* Each contender runs several times in a row, so that it has the caches to itself. */
    for (size_t first = 0; first < RUNS; first += REPEATS) {
        for (size_t run = first; run < first + REPEATS; run++) {
            double start = seconds_now();
            MUST(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_AP));
            ours[run] = seconds_now() - start;
        }
        for (size_t run = first; run < first + REPEATS; run++) {
            double start = seconds_now();
            sum = plain_read(words, 3 * count);
            plain[run] = seconds_now() - start;
        }
    }
    report_time("Eigenbox", median(ours, RUNS), "volume", box->volume);
    report_time("a plain read", median(plain, RUNS), "checksum", (double)(sum >> 32));
    report_target("of the read's speed", median(plain, RUNS) / median(ours, RUNS), AT_LEAST, 0.8);
    eb_box_destroy(box);
    eb_set_destroy(set);
    free(words);
    free(points);
}
