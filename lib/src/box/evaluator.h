/* Evaluates the boxes around one list of points, for many frames in turn. A frame is three
 * orthonormal axes, stored as rows. The points are also kept as a structure of arrays, so that the
 * vector kernels can scan them. A zeroed evaluator is empty. */
#ifndef EB_BOX_EVALUATOR_H
#define EB_BOX_EVALUATOR_H

#include "math/point_list.h"
#include "simd/kernels.h"

typedef struct eb_evaluator {
    eb_point_list points;
    eb_array blocks; /* the same points, laid out as the k-d tree's leaves; NaN pads the last */
    const eb_kernels *kernels;
} eb_evaluator;

/* A frame, and the volume of the box along it. */
typedef struct eb_trial {
    double axes[9];
    double volume;
} eb_trial;

/* Returns false if memory runs out. */
bool eb_evaluator_add(eb_evaluator *evaluator, eb_point3 point);

/* Forgets all but the first count points. */
void eb_evaluator_truncate(eb_evaluator *evaluator, size_t count);
void eb_evaluator_free(eb_evaluator *evaluator);

double eb_evaluator_volume(const eb_evaluator *evaluator, const double *axes);

/* Writes six indices: those of the lowest and the highest point along each of three directions. */
void eb_evaluator_extremes(const eb_evaluator *evaluator, const double *directions,
                           size_t *indices);

/* Writes the frame rotated about its own axes by the quaternion (step, 1), normalised. So step is a
 * Rodrigues vector: the axis of rotation times the tangent of half the angle. */
void eb_rotate_frame(const double *axes, const double *step, double *rotated);

/* Rotates a trial towards a local minimum of the volume, by the Nelder-Mead method. The simplex
 * starts with the size first_step, and the descent ends once it has shrunk to last_step. */
void eb_evaluator_descend(const eb_evaluator *evaluator, eb_trial *trial, double first_step,
                          double last_step, size_t max_iterations);

#endif
