/* Counts of requests, and all metrics in Prometheus's text format. No label comes from a request.
 */
#ifndef SERVER_SERVICE_METRICS_H
#define SERVER_SERVICE_METRICS_H

#include "routes.h"

/* NULL for want of memory. */
metrics *metrics_create(void);
void metrics_destroy(metrics *counts);

/* From any thread. */
void metrics_record(metrics *counts, const reply *outgoing, int64_t nanoseconds);

void metrics_write(buffer *out, const service *state, store *sets);

#endif
