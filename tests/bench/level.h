/* A game level for the benchmarks: boxes that stand, and boxes that drift, spin and bounce. */
#ifndef BENCH_LEVEL_H
#define BENCH_LEVEL_H

#include "bench/bench.h"

typedef struct level {
    eb_body *bodies; /* the movers first; ids are places in here */
    size_t count;
    eb_pose *poses; /* of the movers */
    size_t movers;
    double *velocities; /* for each mover, 3 along the axes and 3 about them */
    double size[3];
} level;

/* Boxes that all move, in a cube. */
level level_cube(size_t count, double side, int stream);

/* The same, with about one pair for every ten boxes. */
level level_crowd(size_t count, int stream);

/* A wide, low world of static boxes from pebbles to hills, with movers, some of which observe. */
level level_town(size_t statics, size_t movers, size_t observers);

/* Works out the next frame's poses. */
void level_step(level *game);
void level_free(level *game);

/* A world with the default options, which are the server's too. */
eb_world *level_world(const level *game);

#endif
