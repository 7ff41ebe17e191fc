#ifndef SERVER_SUMMARY_H
#define SERVER_SUMMARY_H

#include <eigenbox/moments.h>
#include <jansson.h>

#include "fault.h"

/* The moments of an object with weight, mean and covariance, which the caller destroys.
 * NULL on failure. */
eb_moments *summary_read(const json_t *summary, fault *error);

#endif
