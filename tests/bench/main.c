#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench/bench.h"
#include "support/child.h"

extern void openblas_set_num_threads(int threads) __attribute__((weak));

typedef struct section {
    const char *name;
    section_runner *run;
} section;

static const section SECTIONS[] = {{"update", bench_update},   {"open3d", bench_open3d},
                                   {"scan", bench_scan},       {"incremental", bench_incremental},
                                   {"reads", bench_reads},     {"writes", bench_writes},
                                   {"upload", bench_upload},   {"paper", bench_paper},
                                   {"growth", bench_growth},   {"footprint", bench_footprint},
                                   {"latency", bench_latency}, {"crowd", bench_crowd},
                                   {"town", bench_town},       {"rays", bench_rays},
                                   {"matches", bench_matches}, {"models", bench_models},
                                   {"shots", bench_shots},     {"capsules", bench_capsules},
                                   {"holes", bench_holes},     {"neighbours", bench_neighbours},
                                   {"regions", bench_regions}, {"street", bench_street},
                                   {"hull", bench_hull},       {"smallest", bench_smallest},
                                   {"shapes", bench_shapes},   {"files", bench_files},
                                   {"cluster", bench_cluster}};
enum { SECTION_COUNT = sizeof SECTIONS / sizeof SECTIONS[0] };

static void describe_machine(void) {
    char *facts = read_file("/proc/cpuinfo", NULL);
    const char *line = facts != NULL ? strstr(facts, "model name") : NULL;
    const char *model = line != NULL ? strchr(line, ':') + 2 : "an unknown processor";
    printf("eigenbox %s on %.*s, %ld cores, %s kernels, seed %" PRIu64 "\n", eb_version(),
           (int)strcspn(model, "\n"), model, sysconf(_SC_NPROCESSORS_ONLN), eb_kernels_name(),
           rng_seed());
    free(facts);
}

static const section *find_section(const char *name) {
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        if (strcmp(SECTIONS[i].name, name) == 0) {
            return &SECTIONS[i];
        }
    }
    (void)fprintf(stderr, "bench: no section \"%s\"; there are:", name);
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        (void)fprintf(stderr, " %s", SECTIONS[i].name);
    }
    (void)fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

int main(int argc, char **argv) {
    INSIST(argc >= 2, "usage: bench LION.off [SECTION...]");
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    if (openblas_set_num_threads != NULL) {
        openblas_set_num_threads(1); /* as the server does */
    }
    mesh lion = mesh_read(argv[1]);
    describe_machine();
    size_t count = argc > 2 ? (size_t)argc - 2 : SECTION_COUNT;
    for (size_t i = 0; i < count; i++) {
        const section *next = argc > 2 ? find_section(argv[i + 2]) : &SECTIONS[i];
        printf("\n[%zu/%zu %s] ", i + 1, count, next->name);
        next->run(&lion);
    }
    mesh_free(&lion);
    return EXIT_SUCCESS;
}
