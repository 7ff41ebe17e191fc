/* A hull's vertices, and a coreset of them: a small subset whose boxes are nearly those of all the
 * vertices. It starts zeroed. The functions that return a bool return false if memory runs out. */
#ifndef EB_BOX_CORESET_H
#define EB_BOX_CORESET_H

#include "box/evaluator.h"

/* Roughly the size of a new subset. With no more vertices than this, the subset has them all. */
#define EB_CORESET_SIZE 128

/* tan(pi / 8). By a box's symmetry, no step of eb_rotate_frame needs a larger entry than this. */
#define EB_WIDEST_STEP 0.41421356237309503

typedef struct eb_coreset {
    eb_evaluator all; /* scaled to about 1, so that no volume overflows or vanishes */
    eb_evaluator subset;
    double frame[9]; /* the vertices' principal axes */
} eb_coreset;

/* The vertices are centred on the origin. */
bool eb_coreset_make(eb_coreset *self, const eb_point3 *vertices, size_t count);
void eb_coreset_free(eb_coreset *self);

/* Adds to the subset the two extreme vertices along each of three directions. */
bool eb_coreset_add_extremes(eb_coreset *self, const double *directions);
/* Makes the subset hold all the vertices. */
bool eb_coreset_take_all(eb_coreset *self);

#endif
