/* Tied axes of a large set, from a few hundred of its support points instead of its hull. The set
 * keeps those points until a change touches them. They depend on the set's points alone, so the
 * axes are the same whether they were kept or found afresh.
 *
 * The tree has nodes, and axes are rows of three, the widest first. Both functions return false if
 * memory runs out, or the work is cancelled. */
#ifndef EB_BOX_SUPPORT_TURN_H
#define EB_BOX_SUPPORT_TURN_H

#include <eigenbox/set.h>

/* Turns two orthonormal rows in their plane, about the set's outline as seen along their normal.
 * slenderness is how many times as far the set spreads along that normal as across it. */
bool eb_support_turn_pair(eb_set *set, double slenderness, double *rows);

/* Writes three rows. This is a cutting-plane method: it finds the smallest box about the points so
 * far, adds those that stick out, and repeats until none does or the box has stopped shrinking. */
bool eb_support_turn_frame(eb_set *set, double *rows);

#endif
