/* Every route. A test holds api/openapi.json to this table. */
#ifndef SERVER_TABLE_H
#define SERVER_TABLE_H

#include "handlers.h"

/* Routes that start with this may also be written with /v1 alone, for the default world. */
#define IN_WORLD "/v1/worlds/{world}"

typedef enum body_use {
    NO_BODY,
    BODY,
    BODY_WITH_OWN_COST /* its handler says what reading it costs */
} body_use;

typedef struct route {
    const char *method;
    const char *path;
    handler *handle;
    route_effect effect;
    body_use body;
    const char *parameters[MAX_PARAMETERS]; /* of the query; ends with NULL */
} route;

extern const route ROUTES[];
extern const size_t ROUTE_COUNT;

#endif
