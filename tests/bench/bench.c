#include "bench/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static int compare(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare);
    return values[count / 2];
}

void give_up(const char *message) {
    (void)fprintf(stderr, "bench: %s\n", message);
    exit(EXIT_FAILURE);
}

void report_target(const char *what, double figure, target_kind kind, double target) {
    bool met = kind == AT_LEAST ? figure >= target : figure <= target;
    printf("  %-6s %s: %.*f (target: at %s %g)\n", met ? "met" : "MISSED", what,
           figure < 10 ? 2 : 0, figure, kind == AT_LEAST ? "least" : "most", target);
}
