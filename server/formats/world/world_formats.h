/* Parses requests about a world into bodies, poses and queries. Only their form is checked here;
 * the library judges their values. The caller frees each result, even after a failure. */
#ifndef SERVER_WORLD_WORLD_FORMATS_H
#define SERVER_WORLD_WORLD_FORMATS_H

#include <eigenbox/tick.h>

#include "buffer.h"
#include "fault.h"

enum { MAX_LISTED_BODIES = 1000000, MAX_QUERIES = 100000 };

/* The set that a body names. */
typedef struct named_set {
    size_t name; /* the offset of its name in names; SIZE_MAX for a plain box */
    eb_fit fit;
} named_set;

typedef struct body_list {
    buffer bodies; /* eb_body, without shapes */
    buffer sets;   /* named_set, one for each body */
    buffer names;  /* the sets' names, each with a NUL */
    size_t count;
} body_list;

/* Reads {"bodies": [...]}, or one body by itself. fit_names is indexed by eb_fit, and ends with
 * NULL. */
bool body_list_read(body_list *list, const char *body, size_t size, const char *const *fit_names,
                    fault *error);
void body_list_free(body_list *list);

/* Reads {"ids": [...]} into a buffer of eb_id. */
bool id_list_read(buffer *ids, const char *body, size_t size, fault *error);

/* A tick, or a batch of queries alone. tick points into the buffers below, or for a binary tick
 * into the request's body. */
typedef struct tick_request {
    eb_tick tick;
    buffer poses;
    buffer queries;
    buffer planes;
    buffer ignored;
} tick_request;

/* An empty request is a tick that moves nothing. */
bool tick_read_json(tick_request *request, const char *body, size_t size, fault *error);
/* Reads 64-byte poses in place, so body must be aligned for doubles. */
bool tick_read_binary(tick_request *request, const char *body, size_t size, fault *error);
bool queries_read_json(tick_request *request, const char *body, size_t size, fault *error);
void tick_request_free(tick_request *request);

#endif
