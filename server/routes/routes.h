/* The API, from a request to a reply. Nothing here knows how either travels. */
#ifndef SERVER_ROUTES_H
#define SERVER_ROUTES_H

#include "access.h"
#include "store.h"

typedef struct metrics metrics;

/* What all requests share. */
typedef struct service {
    access_rules access;
    size_t max_body; /* also of what a body unpacks to */
    metrics *counts;
    atomic_size_t connections;
    atomic_size_t refused_connections;
    atomic_bool is_stopping;
} service;

/* All borrowed. A header that is absent is NULL. */
typedef struct request {
    const service *service;
    const char *method;
    const char *target; /* the path and the query, as they were sent */
    const char *if_match;
    const char *if_none_match;
    const char *content_type;
    const char *content_encoding;
    const char *accept;
    const char *origin;
    bool is_shared; /* that origin is a listed one */
    role role;
    const char *body; /* aligned for doubles */
    size_t body_size;
} request;

enum { ETAG_SIZE = 48, ALLOW_SIZE = 48 };

/* Zeroed, it is ready to be filled. A header that is empty is not sent. */
typedef struct reply {
    const struct route *route; /* or NULL; a problem keeps it */
    unsigned status;
    const char *content_type;
    buffer body;
    bool is_verbatim;        /* the body gets no line end */
    bool is_page;            /* for a browser to run or show */
    feed_listener *listener; /* in place of a body: what this hears, for as long as it does */
    bool has_file;           /* in place of a body: all of this descriptor, which the reply owns */
    int file;
    store *backed_up; /* is told when the reply ends */
    const char *disposition;
    buffer location; /* ends with a NUL */
    char etag[ETAG_SIZE];
    char allow[ALLOW_SIZE];
    bool retry_later;
} reply;

/* Returns false, having changed nothing, if the request needs a call that may wait; or, if it had
 * one, has been queued. Otherwise the reply stands or falls with the call's verdict. */
bool routes_answer(const request *question, store_call *call, reply *answer);

/* Replaces the reply by a problem. */
void reply_problem(reply *answer, const fault *error);

/* Frees what it holds, and zeroes it. */
void reply_reset(reply *answer);

#endif
