#include "bench/bench.h"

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

double percentile(double *values, size_t count, double percent) {
    qsort(values, count, sizeof *values, compare);
    return values[(size_t)(percent / 100 * (double)(count - 1))];
}

double median(double *values, size_t count) {
    return percentile(values, count, 50);
}

eb_set *set_of(const double *points, size_t count) {
    eb_set *set = NULL;
    MUST(eb_set_create(3, &set));
    MUST(eb_set_put(set, points, NULL, count, NULL));
    return set;
}

void report_time(const char *who, double seconds, const char *answer, double value) {
    bool is_short = seconds < 1e-3;
    printf("    %-36s %9.2f %s   %s %.15g\n", who, seconds * (is_short ? 1e6 : 1e3),
           is_short ? "us" : "ms", answer, value);
}

void give_up(const char *message) {
    (void)fprintf(stderr, "bench: %s\n", message);
    exit(EXIT_FAILURE);
}

void report_target(const char *what, double figure, target_kind kind, double target) {
    bool met = kind == AT_LEAST ? figure >= target : figure <= target;
    printf("  %-6s %s: %.*f (target: at %s %g)\n", met ? "met" : "MISSED", what,
           figure < 10 ? 2 : figure < 100, figure, kind == AT_LEAST ? "least" : "most", target);
}
