/* Chooses the strays of a cloud, by moving each side of a box inwards past them. */
#ifndef EB_BOX_PEEL_H
#define EB_BOX_PEEL_H

#include "box/loose.h"

/* Marks more points as strays, within the budget, by their heights above origin along the axes. The
 * loose points have been marked. O(count). Returns false if memory runs out or the work is
 * cancelled. */
bool eb_peel(eb_cloud *cloud, const double *origin, const double *axes);

#endif
