/* The build compiles this file once for each instruction set. */
#include "simd/eigen_batch.h"

#include <stdbool.h>

#include "math/lanes.h"

/* Convergence is quadratic, and takes four or five sweeps. */
enum { MOST_SWEEPS = 16 };

/* An entry this small is far below a rounding of the trace, and counts as zero. */
static const double NEGLIGIBLE = 0x1p-64;

/* Turns each pair of values from a and b by an angle. */
static inline void turn(double *a, double *b, lanes cosine, lanes sine) {
    lanes old_a = lanes_load(a);
    lanes old_b = lanes_load(b);
    lanes_store(a, cosine * old_a - sine * old_b);
    lanes_store(b, sine * old_a + cosine * old_b);
}

/* The tangent of the smaller angle that clears an entry, where gap is the difference of the two
 * diagonal entries beside it. It is exactly 0 for a negligible entry, so a matrix that is solved
 * stays as it is while the others in its register go on. */
static inline lanes tangent_for(lanes entry, lanes gap) {
    lanes twice = entry + entry;
    lanes root = lanes_sqrt(gap * gap + twice * twice);
    lanes divisor = gap + lanes_if_above(lanes_all(0), gap, -root, root);
    lanes size = lanes_abs(entry);
    lanes least = lanes_all(NEGLIGIBLE);
    return lanes_if_above(size, least, twice, lanes_all(0)) /
           lanes_if_above(size, least, divisor, lanes_all(1));
}

/* Rotates about axis r, which clears off_diagonal[r]. Returns whether there was anything to clear.
 * The work is in two loops, because the processor overlaps the turns of a short loop better. */
EB_INLINE bool rotate_about(size_t r, eb_eigen_batch *batch, size_t count) {
    size_t p = (r + 1) % 3;
    size_t q = (r + 2) % 3;
    unsigned unsolved = 0;
    for (size_t at = 0; at < count; at += LANES) {
        lanes entry = lanes_load(batch->off_diagonal[r] + at);
        unsolved |= lanes_above(lanes_abs(entry), lanes_all(NEGLIGIBLE));
    }
    if (unsolved == 0) {
        return false;
    }
    double tangents[EB_EIGEN_BATCH];
    for (size_t at = 0; at < count; at += LANES) {
        lanes entry = lanes_load(batch->off_diagonal[r] + at);
        lanes pp = lanes_load(batch->diagonal[p] + at);
        lanes qq = lanes_load(batch->diagonal[q] + at);
        lanes tangent = tangent_for(entry, qq - pp);
        lanes_store(tangents + at, tangent);
        lanes_store(batch->diagonal[p] + at, pp - tangent * entry);
        lanes_store(batch->diagonal[q] + at, qq + tangent * entry);
        /* A negligible entry is kept, just as it is when the whole rotation is skipped. */
        lanes_store(batch->off_diagonal[r] + at,
                    lanes_if_above(lanes_abs(entry), lanes_all(NEGLIGIBLE), lanes_all(0), entry));
    }
    for (size_t at = 0; at < count; at += LANES) {
        lanes tangent = lanes_load(tangents + at);
        lanes cosine = 1 / lanes_sqrt(1 + tangent * tangent);
        lanes sine = tangent * cosine;
        turn(batch->off_diagonal[q] + at, batch->off_diagonal[p] + at, cosine, sine);
        for (size_t i = 0; i < 3; i++) {
            turn(batch->vectors[p][i] + at, batch->vectors[q][i] + at, cosine, sine);
        }
    }
    return true;
}

void LANES_SOLVE_EIGEN_BATCH(eb_eigen_batch *batch, size_t count) {
    for (size_t i = 0; i < 9; i++) {
        for (size_t at = 0; at < count; at += LANES) {
            lanes_store(batch->vectors[i / 3][i % 3] + at, lanes_all(i / 3 == i % 3));
        }
    }
    bool has_rotated = true;
    for (size_t sweep = 0; has_rotated && sweep < MOST_SWEEPS; sweep++) {
        has_rotated = rotate_about(2, batch, count);
        has_rotated |= rotate_about(1, batch, count);
        has_rotated |= rotate_about(0, batch, count);
    }
    /* A rotation by zero can still change the sign of a zero. Adding 0.0 makes them all alike. */
    for (size_t i = 0; i < 3; i++) {
        for (size_t at = 0; at < count; at += LANES) {
            lanes_store(batch->diagonal[i] + at, lanes_load(batch->diagonal[i] + at) + 0.0);
            for (size_t j = 0; j < 3; j++) {
                lanes_store(batch->vectors[i][j] + at, lanes_load(batch->vectors[i][j] + at) + 0.0);
            }
        }
    }
}
