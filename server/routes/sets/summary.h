/* A summary is the JSON of components that a client sends back as part of a merge: an object with
 * weight, mean and covariance, perhaps from another server. */
#ifndef SERVER_SETS_SUMMARY_H
#define SERVER_SETS_SUMMARY_H

#include <jansson.h>

#include "sets/answer.h"

/* Returns the summary's moments, which the caller destroys, or NULL on failure. note gets the
 * summary's ddof and count, and over a hull its hull_dim, where the summary has them. */
eb_moments *summary_read(const json_t *summary, over_what over, components_note *note,
                         fault *error);

#endif
