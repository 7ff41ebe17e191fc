/* Parses requests about a world into bodies, poses and queries. Only their form is checked here;
 * the library judges their values. The caller frees each result, even after a failure. */
#ifndef SERVER_WORLD_WORLD_FORMATS_H
#define SERVER_WORLD_WORLD_FORMATS_H

#include <eigenbox/tick.h>

#include "body_source.h"
#include "buffer.h"
#include "fault.h"

enum { MAX_LISTED_BODIES = 1000000, MAX_QUERIES = 100000 };

/* The source that a body names. */
typedef struct named_source {
    source_kind kind;
    set_form form;
    size_t name; /* the offset of its name in names */
} named_source;

typedef struct body_list {
    buffer bodies;  /* eb_body, without shapes */
    buffer sources; /* named_source, one for each body */
    buffer names;   /* of sets and meshes, each with a NUL */
    size_t count;
} body_list;

/* The values of a body's "shape", for the forms from BOX_FORMS on. The list ends with NULL. */
extern const char *const SHAPE_NAMES[];

/* Reads {"bodies": [...]}, or one body by itself. fit_names is indexed by eb_fit, and ends with
 * NULL. */
bool body_list_read(body_list *list, const char *body, size_t size, const char *const *fit_names,
                    fault *error);

/* Appends a body, with a copy of its source's name. False if memory runs out. */
bool body_list_add(body_list *list, const eb_body *body, body_source source);

/* The name is borrowed until the list changes. */
body_source body_list_source(const body_list *list, size_t index);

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
    buffer removed;
    body_list added;
} tick_request;

/* An empty request is a tick that moves nothing. fit_names is as for body_list_read. */
bool tick_read_json(tick_request *request, const char *body, size_t size,
                    const char *const *fit_names, fault *error);
/* Reads 64-byte poses in place, so body must be aligned for doubles. */
bool tick_read_binary(tick_request *request, const char *body, size_t size, fault *error);
bool queries_read_json(tick_request *request, const char *body, size_t size, fault *error);
void tick_request_free(tick_request *request);

#endif
