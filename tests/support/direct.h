/* Calls the routes in this process, without HTTP, for tests that make the disk or memory fail
 * beneath them, and for the fuzzer. */
#ifndef TESTS_DIRECT_H
#define TESTS_DIRECT_H

#include <semaphore.h>

#include "routes.h"

typedef struct direct {
    store_call call;
    sem_t decided;
    service shared;
    reply answer; /* the last reply */
} direct;

bool direct_open(direct *api, const char *location, fault *error);
void direct_close(direct *api);

/* Runs a request as the HTTP layer would: first as an event loop, and after a restart as a worker.
 * Returns the status. The request's service and role are filled in. */
unsigned direct_send(direct *api, request incoming);

/* The same for a line "METHOD TARGET BODY", in whose body ' stands for ". */
unsigned direct_line(direct *api, const char *line);

/* A hash of all that the worlds named default and w hold. */
uint64_t direct_state(direct *api);

/* The tour: lines for direct_line that all succeed in this order, and between them use every kind
 * of route. It seeds the fuzzer of requests, and the tests of faults fail each step in turn. Ends
 * with NULL. */
extern const char *const DIRECT_TOUR[];

#endif
