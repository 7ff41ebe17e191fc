#ifndef SERVER_SETS_SUMMARY_H
#define SERVER_SETS_SUMMARY_H

#include <jansson.h>

#include "sets/answer.h"

/* The moments of an object with weight, mean and covariance, which the caller destroys. Over a
 * hull, note gets its count and hull_dim where it has them. NULL on failure. */
eb_moments *summary_read(const json_t *summary, over_what over, components_note *note,
                         fault *error);

#endif
