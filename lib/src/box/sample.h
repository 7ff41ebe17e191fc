/* A hull's vertices, and a coreset of them: a small subset whose boxes are nearly those of all the
 * vertices. It starts zeroed. The functions that return a bool return false if memory runs out. */
#ifndef EB_BOX_SAMPLE_H
#define EB_BOX_SAMPLE_H

#include "box/evaluator.h"

/* Roughly the size of a new subset. With no more vertices than this, the subset has them all. */
#define EB_CORE_SIZE 128

/* tan(pi / 8). By a box's symmetry, the steps of eb_turn_frame that have no larger entry reach
 * every box. */
#define EB_WIDEST_STEP 0.41421356237309503

typedef struct eb_sample {
    eb_gauge all; /* scaled to about 1, so that no volume overflows or vanishes */
    eb_gauge core;
    double frame[9]; /* the vertices' principal axes */
} eb_sample;

/* The vertices are centred on the origin. */
bool eb_sample_make(eb_sample *self, const eb_point3 *vertices, size_t count);
void eb_sample_free(eb_sample *self);

/* Adds to the subset the two extreme vertices along each of three directions. */
bool eb_sample_widen(eb_sample *self, const double *directions);
/* Makes the subset hold all the vertices. */
bool eb_sample_take_all(eb_sample *self);

#endif
