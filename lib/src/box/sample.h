/* A hull's vertices, and a core of them that has nearly the same boxes. Zeroed, it is empty.
 * Each call returns false if memory runs out. */
#ifndef EB_BOX_SAMPLE_H
#define EB_BOX_SAMPLE_H

#include "box/evaluator.h"

/* About; with no more vertices than this, the core has them all. */
#define EB_CORE_SIZE 128

/* tan(pi / 8): by a box's symmetry, no step of eb_turn_frame need have a larger entry. */
#define EB_WIDEST_STEP 0.41421356237309503

typedef struct eb_sample {
    eb_gauge all; /* scaled to about 1, so that no volume overflows or vanishes */
    eb_gauge core;
    double frame[9]; /* their principal axes */
} eb_sample;

/* The vertices lie about the origin. */
bool eb_sample_make(eb_sample *self, const eb_point3 *vertices, size_t count);
void eb_sample_free(eb_sample *self);

/* Adds the extremes along three directions to the core. */
bool eb_sample_widen(eb_sample *self, const double *directions);
bool eb_sample_take_all(eb_sample *self);

#endif
