/* Holds a real set to its model, and its structure to its invariants. */
#ifndef TESTS_VALIDATE_H
#define TESTS_VALIDATE_H

#include <eigenbox/set.h>

#include "support/model.h"

/* Checks every link, count, plane and bound of the tree, and returns its depth in nodes. */
size_t require_valid_tree(const eb_set *set);

/* The same points, ids and ages. */
void require_same_points(const eb_set *set, const model *expected);

/* If the grid is built: the cells and their counts, and both ends of every column. */
void require_valid_grid(const eb_set *set, const model *expected);

/* All of the above, and the components and every kind of box. */
void require_agreement(eb_set *set, const model *expected);

#endif
