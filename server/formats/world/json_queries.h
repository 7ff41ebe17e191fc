/* Reads queries from JSON, for a tick or for a batch of their own. */
#ifndef SERVER_WORLD_JSON_QUERIES_H
#define SERVER_WORLD_JSON_QUERIES_H

#include "world/world_formats.h"
#include "json/json_in.h"

/* Reads an array of queries into the request's tick. */
bool in_queries(json_in *in, tick_request *request);

#endif
