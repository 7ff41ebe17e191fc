/* Compares a real set with its model, a plain list of points, and checks the invariants of the
 * set's tree and grid. */
#ifndef TESTS_VALIDATE_H
#define TESTS_VALIDATE_H

#include <eigenbox/set.h>

#include "support/model.h"

/* Checks every link, count, plane and AABB of the tree, and returns its depth in nodes. */
size_t require_valid_tree(const eb_set *set);

/* Checks that the set has the same points, ids and ages as the model. */
void require_same_points(const eb_set *set, const model *expected);

/* If the grid is built, checks its cells and their counts, and both ends of every column. */
void require_valid_grid(const eb_set *set, const model *expected);

/* Makes all of the checks above, and those of the components and of the boxes that searches and
 * scans give. */
void require_agreement(eb_set *set, const model *expected);

#endif
