/* What the benchmarks share. Each section prints its own table. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include <eigenbox/eigenbox.h>

#include "bench/mesh.h"

/* As many as the lion of the paper has. */
#define LION_POINTS ((size_t)183408)

void bench_update(const mesh *lion);
void bench_memory(const mesh *lion);

double seconds_now(void);

/* Reorders values. */
double median(double *values, size_t count);

/* Ends the program with the message unless the condition holds. */
#define INSIST(condition, message) ((condition) ? (void)0 : give_up(message))
_Noreturn void give_up(const char *message);

typedef enum target_kind { AT_LEAST, AT_MOST } target_kind;

/* Prints a figure beside its target. A miss is reported, and is no error. */
void report_target(const char *what, double figure, target_kind kind, double target);

#endif
