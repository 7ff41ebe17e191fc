/* The API as one function from a request to a reply. Nothing in this layer knows about connections
 * or about libmicrohttpd. */
#ifndef SERVER_ROUTES_H
#define SERVER_ROUTES_H

#include "access.h"
#include "store.h"

typedef struct metrics metrics;

/* What all requests share. */
typedef struct service {
    access_rules access;
    size_t max_body; /* in bytes; it also limits what a body unpacks to */
    metrics *counts;
    atomic_size_t connections;
    atomic_size_t refused_connections;
    atomic_size_t cancelled_requests;
    atomic_llong stopping_since; /* in monotonic milliseconds; 0 until then */
} service;

typedef enum cancel_reason { CANCEL_CLIENT_LEFT = 1, CANCEL_STOPPING = 2 } cancel_reason;

/* A request borrows all that it points to. A header that is absent is NULL. */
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
    bool is_shared; /* the origin is listed in --allow-origin */
    role role;
    const char *body; /* aligned for doubles */
    size_t body_size;
    /* Returns the bits of cancel_reason that hold now, given watcher. It is called very often. May
     * be NULL. */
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

/* A zeroed reply is ready to be filled. A header that is empty is not sent. */
typedef struct reply {
    const struct route *route; /* NULL if none matched; reply_problem keeps it */
    unsigned status;
    const char *content_type;
    buffer body;
    reply_stream *stream;    /* follows the body, and the reply owns it */
    bool is_verbatim;        /* the body gets no line end */
    bool is_page;            /* for a browser to run or show */
    feed_listener *listener; /* in place of a body: a stream of server-sent events */
    bool has_file;           /* in place of a body: all of file, which the reply owns */
    int file;
    store *backed_up; /* for a backup: the store to tell when the reply ends */
    const char *disposition;
    buffer location; /* ends with a NUL */
    char etag[ETAG_SIZE];
    char allow[ALLOW_SIZE];
    bool retry_later;
    bool lacks_length;  /* no body was made, as for a 304 or a HEAD */
    bool is_repeatable; /* the request changed nothing, so a problem may replace the reply */
    unsigned cancelled; /* bits of cancel_reason */
} reply;

/* Makes one attempt at a request. Returns false, having changed nothing, if the request has to
 * restart on a worker (restart.h). Otherwise the reply is filled, and the call's verdict decides
 * whether it may be sent. */
bool routes_handle(const request *incoming, store_call *call, reply *outgoing);

/* Replaces the reply by a problem. */
void reply_problem(reply *outgoing, const fault *error);

/* Frees what the reply holds, and zeroes the reply. */
void reply_reset(reply *outgoing);

#endif
