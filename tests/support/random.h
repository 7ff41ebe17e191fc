/* Seeded random numbers and point clouds, the same on every machine. */
#ifndef TESTS_RANDOM_H
#define TESTS_RANDOM_H

#include <stddef.h>
#include <stdint.h>

typedef struct rng {
    uint64_t state;
} rng;

/* EIGENBOX_SEED in the environment, or 1. */
uint64_t rng_seed(void);

/* One of many independent streams from that seed. */
rng rng_stream(int stream);

uint64_t rng_bits(rng *random);
size_t rng_below(rng *random, size_t limit);
double rng_uniform(rng *random); /* from 0 to 1 */
double rng_normal(rng *random);

/* Writes dim random orthonormal rows. */
void rng_frame(rng *random, size_t dim, double *axes);

/* A tilted, lopsided cloud of size 1 or so, which the caller frees. */
double *rng_cloud(rng *random, size_t count, size_t dim);

/* calloc, or the end of the program. */
void *must_allocate(size_t count, size_t size);

#endif
