/* Turns the tied axes of a large set, using a few hundred of its support points instead of its
 * hull. The set caches those points until a change affects one of them. They depend on the set's
 * points alone, so the axes are the same whether the support points were cached or found afresh.
 *
 * The set's tree must have nodes. Axes are rows of three, and the one along which the set is widest
 * comes first. The functions return false if memory runs out or the work is cancelled. */
#ifndef EB_BOX_SUPPORT_TIES_H
#define EB_BOX_SUPPORT_TIES_H

#include <eigenbox/set.h>

/* Turns two orthonormal rows within their plane, to the least rectangle around the set's silhouette
 * as seen along their normal. slenderness is how many times as far the set spreads along that
 * normal as across it. */
bool eb_support_turn_pair(eb_set *set, double slenderness, double *rows);

/* Writes two rows: those of the least rectangle around the set's silhouette on a plane, which is
 * two orthonormal rows that no change to the set turns. */
bool eb_support_turn_across(eb_set *set, const double *plane, double *rows);

/* Writes three rows. This is a cutting-plane method: it finds the smallest box around the support
 * points so far, adds the points that stick out, and repeats until none does or the box has stopped
 * shrinking. */
bool eb_support_turn_frame(eb_set *set, double *rows);

#endif
