/* What a large upload does to another client's small requests. */
#include <pthread.h>
#include <stdatomic.h>

#include "bench/subject.h"

enum { MAX_SAMPLES = 1000000, QUIET_SAMPLES = 5000, UPLOAD_POINTS = 100000000 / 24 };

typedef struct uploader {
    int port;
    const double *points;
    double seconds;
    atomic_bool done;
} uploader;

static void *upload(void *context) {
    uploader *self = context;
    client http;
    client_open(&http, self->port);
    self->seconds = must_upload(&http, "large", self->points, UPLOAD_POINTS);
    self->done = true;
    client_close(&http);
    return NULL;
}

/* points is NULL for a quiet server. */
static void measure(subject *run, const char *what, bool writes, const double *points) {
    double *times = must_allocate(MAX_SAMPLES, sizeof(double));
    uploader other = {.port = run->server.port, .points = points};
    pthread_t thread = {0};
    INSIST(points == NULL || pthread_create(&thread, NULL, upload, &other) == 0, "no thread");
    size_t count = 0;
    do {
        times[count++] = writes ? must_upload(&run->http, "written", (const double[]){1, 2, 3}, 1)
                                : must_send(&run->http, "GET", "/v1/sets/small/box", NULL, 0);
    } while (!other.done && count < (points != NULL ? MAX_SAMPLES : QUIET_SAMPLES));
    printf("    %-28s %8zu %8.3f %8.3f %8.3f", what, count, 1e3 * median(times, count),
           1e3 * percentile(times, count, 99), 1e3 * percentile(times, count, 100));
    if (points != NULL) {
        pthread_join(thread, NULL);
        printf("   the upload took %.2f s", other.seconds);
        must_send(&run->http, "DELETE", "/v1/sets/large", NULL, 0);
    }
    printf("\n");
    free(times);
}

void bench_latency(const mesh *lion) {
    printf("Milliseconds for small requests, while another client uploads 100 MB of raw points\n");
    printf("    %-28s %8s %8s %8s %8s\n", "", "requests", "median", "99%", "worst");
    subject run;
    rng random = rng_stream(0);
    double *points = mesh_sample(lion, &random, UPLOAD_POINTS);
    subject_begin(&run, NULL);
    must_upload(&run.http, "small", points, 1000);
    measure(&run, "GET box, alone", false, NULL);
    measure(&run, "one-point write, alone", true, NULL);
    measure(&run, "GET box, meanwhile", false, points);
    measure(&run, "one-point write, meanwhile", true, points);
    subject_end(&run);
    free(points);
}
