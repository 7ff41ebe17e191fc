/* Points laid out for measuring many boxes about them. Zeroed, it is empty. */
#ifndef EB_BOX_EVALUATOR_H
#define EB_BOX_EVALUATOR_H

#include "math/point_list.h"
#include "simd/kernels.h"

typedef struct eb_gauge {
    eb_point_list spots;
    eb_array blocks; /* as a tree's leaves */
    const eb_kernels *kernels;
} eb_gauge;

/* Three orthonormal rows, and the volume of the box along them. */
typedef struct eb_trial {
    double axes[9];
    double volume;
} eb_trial;

bool eb_gauge_add(eb_gauge *gauge, eb_point3 spot);

/* Forgets all but the first count. */
void eb_gauge_keep(eb_gauge *gauge, size_t count);
void eb_gauge_free(eb_gauge *gauge);

double eb_gauge_volume(const eb_gauge *gauge, const double *axes);

/* Writes the places of the lowest and the highest point along each of three directions. */
void eb_gauge_extremes(const eb_gauge *gauge, const double *directions, size_t *places);

/* The frame turned by the quaternion (step, 1) about its own axes. */
void eb_turn_frame(const double *axes, const double *step, double *turned);

/* Nelder and Mead's descent over rotations, from steps of one size until they are of another. */
void eb_gauge_descend(const eb_gauge *gauge, eb_trial *trial, double first_step, double last_step,
                      size_t most_turns);

#endif
