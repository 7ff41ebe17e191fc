/* The real server's memory, file and start-up time, for each point and for each small set. */
#include <signal.h>

#include "bench/subject.h"

enum { SMALL_SETS = 100000, SMALL_SET_POINTS = 8, BATCH = 1000 };

/* Returns the memory of a server that has done one write. */
static size_t begin(subject *run) {
    subject_begin(run, "--sync=normal");
    must_upload(&run->http, "first", (const double[]){0, 0, 0}, 1);
    return child_memory_bytes(&run->server);
}

/* Returns the growth of memory for each item. */
static double end(subject *run, size_t baseline, const char *what, size_t count) {
    /* By this reply, the server has let go of the request before it. */
    must_send(&run->http, "GET", "/healthz", NULL, 0);
    double each = (double)(child_memory_bytes(&run->server) - baseline) / (double)count;
    child_stop(&run->server, SIGTERM);
    double disk = (double)child_disk_bytes(&run->server) / (double)count;
    double start = seconds_now();
    INSIST(child_start(&run->server, NULL), "the server did not start again");
    double seconds = seconds_now() - start;
    double again = (double)(child_memory_bytes(&run->server) - baseline) / (double)count;
    printf("    %-44s %7.1f %7.1f %7.3f s %7.1f\n", what, each, disk, seconds, again);
    subject_end(run);
    return each;
}

static double one_upload(const mesh *lion, size_t count, const char *what) {
    subject run;
    rng random = rng_stream(0);
    double *points = mesh_sample(lion, &random, count);
    size_t baseline = begin(&run);
    must_upload(&run.http, "lion", points, count);
    free(points);
    return end(&run, baseline, what, count);
}

static double through_a_window(const mesh *lion, size_t count, const char *what) {
    subject run;
    rng random = rng_stream(0);
    char settings[64];
    int length = snprintf(settings, sizeof settings, "{\"name\":\"lion\",\"window\":%zu}", count);
    size_t baseline = begin(&run);
    must_send(&run.http, "POST", "/v1/sets", settings, (size_t)length);
    for (size_t done = 0; done < 3 * count; done += BATCH) {
        double *points = mesh_sample(lion, &random, BATCH);
        must_upload(&run.http, "lion", points, BATCH);
        free(points);
    }
    return end(&run, baseline, what, count);
}

static double small_sets(const mesh *lion, const char *what) {
    subject run;
    rng random = rng_stream(0);
    size_t baseline = begin(&run);
    for (size_t i = 0; i < SMALL_SETS; i++) {
        char name[32];
        double *points = mesh_sample(lion, &random, SMALL_SET_POINTS);
        (void)snprintf(name, sizeof name, "object-%zu", i);
        must_upload(&run.http, name, points, SMALL_SET_POINTS);
        free(points);
    }
    return end(&run, baseline, what, SMALL_SETS);
}

void bench_footprint(const mesh *lion) {
    printf(
        "Bytes for each point or set; then the time to start again, and the memory after that\n");
    printf("    %-44s %7s %7s %9s %7s\n", "", "memory", "file", "start", "memory");
    double point = one_upload(lion, LION_POINTS, "183,408 points in one upload");
    double worn =
        through_a_window(lion, LION_POINTS, "a window of 183,408, filled three times over");
    one_upload(lion, 10000000, "10,000,000 points in one upload");
    double set = small_sets(lion, "100,000 sets of 8 points");
    report_target("bytes of memory a point", point, AT_MOST, 96);
    report_target("the same through the window", worn, AT_MOST, 96);
    report_target("bytes of memory a set of 8 points", set, AT_MOST, 2048);
}
