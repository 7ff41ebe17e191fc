/* The route table. tests/unit/test_openapi.c checks that api/openapi.json agrees with it. */
#ifndef SERVER_TABLE_H
#define SERVER_TABLE_H

#include "handlers.h"

/* Routes that start with this may also be written with /v1 alone, for the default world. */
#define IN_WORLD "/v1/worlds/{world}"

typedef enum body_use {
    NO_BODY,
    BODY,              /* the router restarts the request on a worker if the body is long */
    BODY_WITH_OWN_COST /* the handler decides that, since this body is quicker to read */
} body_use;

typedef struct route {
    const char *method;
    const char *path;
    handler *handle;
    route_effect effect;
    body_use body;
    const char *parameters[MAX_PARAMETERS]; /* those allowed in the query string; ends with NULL */
} route;

extern const route ROUTES[];
extern const size_t ROUTE_COUNT;

#endif
