/* How much the real server's resident memory grows for each point, and for each small set. */
#include <stdio.h>
#include <stdlib.h>

#include "bench/bench.h"
#include "support/child.h"
#include "support/client.h"

enum { SMALL_SETS = 20000, SMALL_SET_POINTS = 8, BATCH = 1000 };

typedef struct subject {
    child server;
    client http;
    size_t baseline;
} subject;

static void upload(subject *run, const char *name, const double *points, size_t count) {
    char path[128];
    (void)snprintf(path, sizeof path, "/v1/sets/%s/points?format=f64", name);
    long status = client_send(&run->http, "POST", path, points, 3 * count * sizeof(double));
    INSIST(status == 200 || status == 201, "an upload failed");
}

static void begin(subject *run) {
    child_prepare(&run->server);
    run->server.flags[0] = "--sync=normal";
    INSIST(child_start(&run->server, NULL), "the server did not start");
    client_open(&run->http, run->server.port);
    upload(run, "first", (const double[]){0, 0, 0}, 1);
    run->baseline = child_memory_bytes(&run->server);
}

static double end(subject *run, const char *what, size_t count) {
    /* By this reply, the server has let go of the request before it. */
    client_send(&run->http, "GET", "/healthz", NULL, 0);
    double each = (double)(child_memory_bytes(&run->server) - run->baseline) / (double)count;
    printf("  %-58s %7.1f %7.1f\n", what, each,
           (double)child_disk_bytes(&run->server) / (double)count);
    client_close(&run->http);
    child_remove(&run->server);
    return each;
}

static double one_upload(const mesh *lion, size_t count, const char *what) {
    subject run;
    rng random = rng_stream(0);
    double *points = mesh_sample(lion, &random, count);
    begin(&run);
    upload(&run, "lion", points, count);
    free(points);
    return end(&run, what, count);
}

static double through_a_window(const mesh *lion, size_t count, const char *what) {
    subject run;
    rng random = rng_stream(0);
    char settings[64];
    int length = snprintf(settings, sizeof settings, "{\"name\":\"lion\",\"window\":%zu}", count);
    begin(&run);
    client_send(&run.http, "POST", "/v1/sets", settings, (size_t)length);
    for (size_t done = 0; done < 3 * count; done += BATCH) {
        double *points = mesh_sample(lion, &random, BATCH);
        upload(&run, "lion", points, BATCH);
        free(points);
    }
    return end(&run, what, count);
}

static double small_sets(const mesh *lion, const char *what) {
    subject run;
    rng random = rng_stream(0);
    begin(&run);
    for (size_t i = 0; i < SMALL_SETS; i++) {
        char name[32];
        double *points = mesh_sample(lion, &random, SMALL_SET_POINTS);
        (void)snprintf(name, sizeof name, "object-%zu", i);
        upload(&run, name, points, SMALL_SET_POINTS);
        free(points);
    }
    return end(&run, what, SMALL_SETS);
}

void bench_memory(const mesh *lion) {
    printf("\nThe server's growth in bytes, for each point or set\n");
    printf("  %-58s %7s %7s\n", "", "memory", "disk");
    double point = one_upload(lion, LION_POINTS, "183,408 points in one upload");
    one_upload(lion, 10 * LION_POINTS, "1,834,080 points in one upload");
    double worn =
        through_a_window(lion, LION_POINTS, "a window of 183,408, filled three times over");
    double set = small_sets(lion, "20,000 sets of 8 points");
    report_target("bytes of memory a point", point, AT_MOST, 96);
    report_target("the same through the window", worn, AT_MOST, 96);
    report_target("bytes of memory a set of 8 points", set, AT_MOST, 2048);
}
