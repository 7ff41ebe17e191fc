/* What the benchmarks share. Each section prints its own table. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include <eigenbox/eigenbox.h>
#include <stdio.h>
#include <stdlib.h>

#include "bench/mesh.h"

/* The number of points in the paper's lion. */
#define LION_POINTS ((size_t)183408)
/* The number of points in the benchmarks of a set's parts. */
#define PART_POINTS ((size_t)200000)

typedef void section_runner(const mesh *lion);

section_runner bench_update, bench_open3d, bench_scan, bench_incremental; /* in-process */
section_runner bench_reads, bench_writes, bench_upload;                   /* over HTTP */
section_runner bench_paper, bench_growth, bench_footprint, bench_latency;
section_runner bench_crowd, bench_town, bench_rays, bench_matches;     /* worlds */
section_runner bench_models, bench_shots, bench_capsules, bench_holes; /* true shapes */
section_runner bench_neighbours, bench_regions, bench_street;          /* parts of a set */
section_runner bench_hull, bench_smallest, bench_shapes, bench_files, bench_cluster;

double seconds_now(void);

/* Both reorder values. */
double percentile(double *values, size_t count, double percent);
double median(double *values, size_t count);

/* Ends the program with the message unless the condition holds. */
#define INSIST(condition, message) ((condition) ? (void)0 : give_up(message))
#define MUST(call) INSIST((call) == EB_OK, #call " failed")
_Noreturn void give_up(const char *message);

/* Prints a time in a fitting unit, beside the result of the timed work. */
void report_time(const char *who, double seconds, const char *answer, double value);

typedef enum target_kind { AT_LEAST, AT_MOST } target_kind;

/* Prints a figure beside its target. A miss is reported, and is no error. */
void report_target(const char *what, double figure, target_kind kind, double target);

/* A new set of points in 3 dimensions. */
eb_set *set_of(const double *points, size_t count);

#endif
