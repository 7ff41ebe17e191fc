/* The API in this process, without HTTP: for tests that must get under the server. */
#ifndef TESTS_DIRECT_H
#define TESTS_DIRECT_H

#include <semaphore.h>

#include "routes.h"

typedef struct direct {
    store_call call;
    sem_t decided;
    service shared;
    reply answer; /* the last one */
} direct;

bool direct_open(direct *api, const char *location, fault *error);
void direct_close(direct *api);

/* Takes the ways that an exchange would: first as an event loop, then as a worker. Returns the
 * status. The incoming's service and role are filled in. */
unsigned direct_send(direct *api, request incoming);

/* The same for a line "METHOD TARGET BODY", in whose body ' stands for ". */
unsigned direct_line(direct *api, const char *line);

/* A hash of all that the worlds named default and w hold. */
uint64_t direct_state(direct *api);

/* Lines that all succeed in this order, and between them use every kind of route. Ends with NULL.
 */
extern const char *const DIRECT_TOUR[];

#endif
