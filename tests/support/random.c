#include "support/random.h"

#include <math.h>
#include <stdlib.h>

uint64_t rng_seed(void) {
    const char *text = getenv("EIGENBOX_SEED");
    return text != NULL ? strtoull(text, NULL, 10) : 1;
}

rng rng_stream(int stream) {
    rng random = {rng_seed()};
    random.state = rng_bits(&random) + (uint64_t)stream;
    random.state = rng_bits(&random);
    return random;
}

uint64_t rng_bits(rng *random) {
    random->state += UINT64_C(0x9e3779b97f4a7c15);
    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 32)) * UINT64_C(0xd6e8feb86659fd93);
    bits = (bits ^ (bits >> 32)) * UINT64_C(0xd6e8feb86659fd93);
    return bits ^ (bits >> 32);
}

size_t rng_below(rng *random, size_t limit) {
    return limit == 0 ? 0 : (size_t)(rng_bits(random) % limit);
}

double rng_uniform(rng *random) {
    return (double)(rng_bits(random) >> 11) * 0x1p-53;
}

double rng_normal(rng *random) {
    double radius = sqrt(-2 * log(1 - rng_uniform(random)));
    return radius * cos(2 * acos(-1) * rng_uniform(random));
}

static double dot(const double *a, const double *b, size_t dim) {
    double sum = 0;
    for (size_t i = 0; i < dim; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

void rng_frame(rng *random, size_t dim, double *axes) {
    for (size_t row = 0; row < dim; row++) {
        double *axis = axes + row * dim;
        for (size_t i = 0; i < dim; i++) {
            axis[i] = rng_normal(random);
        }
        /* Twice, since one pass of Gram and Schmidt can leave more than a rounding. */
        for (size_t step = 0; step < 2 * row; step++) {
            const double *earlier = axes + step % row * dim;
            double shared = dot(axis, earlier, dim);
            for (size_t i = 0; i < dim; i++) {
                axis[i] -= shared * earlier[i];
            }
        }
        double length = sqrt(dot(axis, axis, dim));
        for (size_t i = 0; i < dim; i++) {
            axis[i] /= length;
        }
    }
}

double *rng_cloud(rng *random, size_t count, size_t dim) {
    double *points = must_allocate(count * dim, sizeof(double));
    double lean = rng_normal(random);
    for (size_t point = 0; point < count; point++) {
        double shared = -log(1 - rng_uniform(random));
        for (size_t i = 0; i < dim; i++) {
            double spread = 2 - (double)i / (double)dim;
            points[point * dim + i] = spread * rng_normal(random) + shared * sin(lean + (double)i);
        }
    }
    return points;
}

void *must_allocate(size_t count, size_t size) {
    void *memory = calloc(count > 0 ? count : 1, size);
    if (memory == NULL) {
        abort();
    }
    return memory;
}
