/* Order statistics. */
#ifndef EB_BOX_SELECT_H
#define EB_BOX_SELECT_H

#include <stddef.h>

/* Returns the value that a sort would put at index rank, by quickselect in expected O(count). It
 * reorders the values, so that none before that index is greater and none after it is less. */
double eb_select(double *values, size_t count, size_t rank);

#endif
