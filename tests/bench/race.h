/* Levels, played frame by frame on several engines. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include "bench/level.h"

typedef enum engine {
    ENGINE_LIBRARY,
    ENGINE_LIBRARY_SWEPT,
    ENGINE_TCP, /* binary ticks */
    ENGINE_UNIX,
    ENGINE_JSON, /* over TCP */
    ENGINE_BULLET,
    ENGINE_BULLET_DEFERRED
} engine;

typedef struct runner {
    const char *name;
    engine which;
    level game;
    /* Results. */
    double seconds; /* a frame, in the median */
    double pairs;   /* over all timed frames */
    double visible; /* in the last frame, from the library */
} runner;

/* Enough frames to fill the history, so that its memory is in use. */
enum { WARM_FRAMES = 70 };

/* Plays each level from its start, prints the results, and frees the levels. The runners take
 * turns of some frames, so that a busy spell of the machine hits them all. */
void race(runner *runners, size_t count, size_t frames);

#endif
