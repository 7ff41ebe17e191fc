/* Clocks, and deadlines for timed waits. */
#ifndef SERVER_DEADLINE_H
#define SERVER_DEADLINE_H

#include <stdint.h>
#include <time.h>

/* So many microseconds from now, on the clock that pthread's timed waits use. */
static inline struct timespec deadline_after(long microseconds) {
    const long billion = 1000000000;
    struct timespec when = {0};
    clock_gettime(CLOCK_REALTIME, &when);
    when.tv_nsec += microseconds * 1000;
    when.tv_sec += when.tv_nsec / billion;
    when.tv_nsec %= billion;
    return when;
}

static inline int64_t monotonic_nanoseconds(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline int64_t monotonic_milliseconds(void) {
    return monotonic_nanoseconds() / 1000000;
}

/* The monotonic clock again, up to a few milliseconds behind, but several times quicker to read. */
static inline int64_t coarse_milliseconds(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

#endif
