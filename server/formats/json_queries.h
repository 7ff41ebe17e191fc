#ifndef SERVER_JSON_QUERIES_H
#define SERVER_JSON_QUERIES_H

#include "json_in.h"
#include "world_formats.h"

/* Reads an array of queries into the request's tick. */
bool in_queries(json_in *in, tick_request *request);

#endif
