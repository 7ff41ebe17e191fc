/* A fresh server to measure, with a connection to it. */
#ifndef BENCH_SUBJECT_H
#define BENCH_SUBJECT_H

#include "bench/bench.h"
#include "support/child.h"
#include "support/client.h"

typedef struct subject {
    child server;
    client http;
} subject;

/* flag may be NULL. */
void subject_begin(subject *run, const char *flag);
void subject_end(subject *run);

/* Sends a request that must succeed, and returns the seconds that it took. */
double must_send(client *http, const char *method, const char *path, const void *body, size_t size);

/* The same for raw points in 3 dimensions. */
double must_upload(client *http, const char *set, const double *points, size_t count);

/* A number in the last reply, or in its box. */
double reply_number(client *http, const char *name);

#endif
