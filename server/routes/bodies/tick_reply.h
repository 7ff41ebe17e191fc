/* Writes a tick's result as JSON, as binary, and as a server-sent event. */
#ifndef SERVER_BODIES_TICK_REPLY_H
#define SERVER_BODIES_TICK_REPLY_H

#include <eigenbox/tick.h>

#include "buffer.h"

/* These two write a member into an object that the caller has opened. */
void write_pairs(buffer *out, const char *name, eb_pairs pairs);
void write_query_results(buffer *out, const eb_tick *asked, const eb_hits *results);

void write_tick_json(buffer *out, const eb_tick *asked, const eb_tick_result *result,
                     bool with_pairs);
void write_tick_binary(buffer *out, const eb_tick_result *result, bool with_pairs);

/* Writes nothing for a tick without changes. */
void write_tick_event(buffer *out, const eb_tick_result *result);

#endif
