/* Turns the bodies that a request has listed into what the store takes. */
#ifndef SERVER_BODIES_BODY_SOURCES_H
#define SERVER_BODIES_BODY_SOURCES_H

#include "bodies/bodies.h"
#include "world/world_formats.h"

/* Checks the names of the bodies' sets and meshes. The result borrows from the list, and the caller
 * frees it even after a failure. list_name is for errors. */
bool sourced_bodies_make(sourced_bodies *result, body_list *list, const char *list_name,
                         fault *error);
void sourced_bodies_free(sourced_bodies *bodies);

#endif
