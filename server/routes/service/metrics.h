/* Counts requests, and writes all metrics in Prometheus's text format. No label's value comes from
 * a request, so clients cannot add series. */
#ifndef SERVER_SERVICE_METRICS_H
#define SERVER_SERVICE_METRICS_H

#include "routes.h"

/* Returns NULL if memory runs out. */
metrics *metrics_create(void);
void metrics_destroy(metrics *counts);

/* Counts one reply. Any thread may call it. */
void metrics_record(metrics *counts, const reply *outgoing, int64_t nanoseconds);

void metrics_write(buffer *out, const service *state, store_totals totals);

#endif
