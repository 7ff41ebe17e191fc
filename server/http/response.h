/* Turns a handler's reply into libmicrohttpd's response, with its headers. */
#ifndef SERVER_RESPONSE_H
#define SERVER_RESPONSE_H

#include <microhttpd.h>

#include "routes.h"

/* A reply that is being sent. Set the first two members, and zero the rest. */
typedef struct reply_sender {
    reply *reply;
    int socket;
    size_t sent; /* the bytes of a stream's present piece that have been sent */
    stream_state state;
} reply_sender;

/* Makes the response for any reply except an event stream. The response borrows self and the reply
 * until its last byte, and takes over the reply's file. Returns NULL on failure. */
struct MHD_Response *response_of(reply_sender *self);

bool response_add_headers(struct MHD_Response *response, const request *incoming,
                          const reply *outgoing);

#endif
