/* A million points from a file in the page cache to an array, beside Open3D and NumPy. */
#include <malloc.h>
#include <math.h>
#include <unistd.h>

#include "bench/bench.h"
#include "bench/program.h"
#include "formats.h"
#include "support/child.h"
#include "support/samples.h"

enum { COUNT = 1000000, ROUNDS = 5 };

typedef struct outcome {
    double seconds;
    double sum;    /* of all coordinates */
    double memory; /* at its peak, beyond the body, in the bytes of the points */
} outcome;

static double status_bytes(const char *field) {
    char *status = read_file("/proc/self/status", NULL);
    double bytes = 1024 * number_after(status, field);
    free(status);
    return bytes;
}

/* Reads a file into the kind of buffer that holds a request's body. */
static buffer load(const char *name, size_t size) {
    buffer body = {0};
    FILE *file = fopen(name, "rb");
    INSIST(file != NULL && buffer_room(&body, size) != NULL, "cannot read a sample");
    body.size = fread(body.data, 1, size, file);
    (void)fclose(file);
    return body;
}

static outcome read_once(const char *name, size_t size) {
    static const char *const fields[] = {"points", NULL};
    read_options options = {.fields = fields, .max_unpacked = SIZE_MAX};
    point_list list;
    fault error;
    malloc_trim(0);
    write_file("/proc/self/clear_refs", "5", 1); /* resets the peak */
    double before = status_bytes("VmHWM:");
    double start = seconds_now();
    buffer bytes = load(name, size);
    span body = {bytes.data, bytes.data + bytes.size};
    INSIST(format_detect(body, &options.format, &error) &&
               point_list_read(&list, body, &options, &error),
           error.detail);
    outcome result = {.seconds = seconds_now() - start};
    result.memory = (status_bytes("VmHWM:") - before - (double)size) / (24.0 * (double)list.count);
    for (size_t i = 0; i < list.value_count; i++) {
        result.sum += list.values[i];
    }
    point_list_free(&list);
    buffer_free(&bytes);
    return result;
}

/* Returns the most memory of any round. */
static double measure(const sample_kind *kind, const sample_shape *cloud) {
    bool is_csv = strcmp(kind->name, "points.csv") == 0;
    bool has_peer = strcmp(kind->format, "ply") == 0 || strcmp(kind->format, "pcd") == 0 ||
                    strcmp(kind->name, "points.xyz") == 0 || is_csv;
    bool is_soup = strcmp(kind->format, "stl") == 0;
    buffer file = sample_write(
        kind, is_soup ? cloud : &(sample_shape){.points = cloud->points, .count = cloud->count});
    write_file(kind->name, file.data, file.size);
    size_t size = file.size;
    buffer_free(&file);
    double times[ROUNDS];
    outcome ours = {0};
    double memory = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        ours = read_once(kind->name, size);
        times[round] = ours.seconds;
        memory = fmax(memory, ours.memory);
    }
    printf("  %s, with %.2f times the points' bytes beyond the body\n", kind->name, memory);
    report_time("Eigenbox", median(times, ROUNDS), "sum", ours.sum);
    if (has_peer) {
        python_result peer = python_file_peer(is_csv ? "loadtxt" : "open3d_read", kind->name);
        report_time(is_csv ? "numpy.loadtxt" : "Open3D", peer.seconds, "sum", peer.answer);
        INSIST(fabs(peer.answer - ours.sum) < 1e-6 * COUNT, "the answers differ");
        report_target("times faster", peer.seconds / median(times, ROUNDS), AT_LEAST,
                      is_csv ? 2 : 1);
    }
    unlink(kind->name);
    return memory;
}

void bench_files(const mesh *lion) {
    printf("1,000,000 points from a file to an array, in-process\n");
    mallopt(M_MMAP_THRESHOLD, 512 << 10); /* as the server does */
    rng random = rng_stream(0);
    double *points = mesh_sample(lion, &random, COUNT);
    uint32_t *triangles = must_allocate(COUNT + 2, sizeof(uint32_t));
    for (uint32_t i = 0; i < COUNT; i++) {
        triangles[i] = i;
    }
    sample_shape cloud = {points, COUNT, triangles, (COUNT + 2) / 3};
    double memory = 0;
    for (const sample_kind *kind = SAMPLE_KINDS; strcmp(kind->format, "f64") != 0; kind++) {
        memory = fmax(memory, measure(kind, &cloud));
    }
    report_target("most memory beyond the body", memory, AT_MOST, 3);
    free(triangles);
    free(points);
}
