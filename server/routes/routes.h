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
    atomic_size_t cancelled_requests;
    atomic_llong stopping_since; /* in monotonic milliseconds; 0 until then */
} service;

typedef enum cancel_reason { CANCEL_CLIENT_LEFT = 1, CANCEL_STOPPING = 2 } cancel_reason;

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
    /* May be NULL. Gives the bits of cancel_reason that hold, and is called very often. */
    unsigned (*reasons_to_cancel)(void *watcher);
    void *watcher;
} request;

enum { ETAG_SIZE = 48, ALLOW_SIZE = 48 };

typedef enum stream_state { STREAM_GOES_ON, STREAM_ENDED, STREAM_BROKEN } stream_state;

/* The rest of a long body, which is made a short piece at a time as the client takes it. */
typedef struct reply_stream {
    stream_state (*next_piece)(struct reply_stream *self, buffer *empty);
    void (*close)(struct reply_stream *self);
} reply_stream;

/* Zeroed, it is ready to be filled. A header that is empty is not sent. */
typedef struct reply {
    const struct route *route; /* or NULL; a problem keeps it */
    unsigned status;
    const char *content_type;
    buffer body;
    reply_stream *stream;    /* follows the body, and the reply owns it */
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
    bool lacks_length;  /* it stands for a body that was not made, as a 304 or a HEAD may */
    bool is_repeatable; /* its request changed nothing, so a problem may still take its place */
    unsigned cancelled; /* bits of cancel_reason */
} reply;

/* Returns false, having changed nothing, if the request needs a call that may wait; or, if it had
 * one, is to start again. Otherwise the reply stands or falls with the call's verdict. */
bool routes_answer(const request *incoming, store_call *call, reply *outgoing);

/* Replaces the reply by a problem. */
void reply_problem(reply *outgoing, const fault *error);

/* Frees what it holds, and zeroes it. */
void reply_reset(reply *outgoing);

#endif
