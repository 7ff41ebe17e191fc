/* The distance between two convex cores, by the algorithm of Gilbert, Johnson and Keerthi (GJK).
 *
 * It narrows the distance from both sides. Two points of the cores give the upper bound, and a
 * plane that parts them gives the lower. Shapes are called apart only on the evidence of such a
 * plane, with the slack to spare, so no rounding can make a touch go missing. */
#ifndef EB_COLLIDE_GJK_H
#define EB_COLLIDE_GJK_H

#include "collide/convex.h"
#include "collide/simplex.h"

/* How near the two bounds have to come. Shapes that are this far beyond the slack may touch. */
static inline double eb_gjk_precision(const eb_convex_pair *pair) {
    return pair->slack + 0x1p-36 * eb_max(pair->a->size, pair->b->size);
}

typedef struct eb_gjk_task {
    double shift[3];   /* moves a */
    const double *way; /* NULL, or a also covers all of this way from there */
    /* The search ends early once the distance is known to be at most near, or above far. near must
     * be at least the slack. */
    double near;
    double far;
    /* It also ends once the gap between the shapes is known to this share of itself. */
    double share;
} eb_gjk_task;

typedef struct eb_separation {
    double lower; /* of the distance; may be negative */
    double upper;
    double normal[3]; /* of the plane that shows the lower bound: a unit vector from b toward a */
    eb_simplex simplex;
} eb_separation;

/* Makes a first guess at the normal, for eb_gjk. */
void eb_gjk_guess(const eb_convex_pair *pair, eb_separation *separation);

/* Fills the separation, which holds a guess, or the result for the same pair at another shift, and
 * no way. */
void eb_gjk(const eb_convex_pair *pair, const eb_gjk_task *task, eb_separation *separation);

/* Whether the shapes touch, or touch anywhere while a goes along way, which may be NULL. */
bool eb_convex_touch(const eb_convex_pair *pair, const double *way);

/* The distance between the shapes, which is 0 if they overlap. If it is beyond bound, the result
 * may be any that is beyond bound too. */
double eb_convex_distance(const eb_convex_pair *pair, double bound);

#endif
