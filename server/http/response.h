/* A reply as libmicrohttpd's response. */
#ifndef SERVER_RESPONSE_H
#define SERVER_RESPONSE_H

#include <microhttpd.h>

#include "routes.h"

/* A reply on its way out. Zeroed but for the first two, nothing has been sent. */
typedef struct outflow {
    reply *answer;
    int socket;
    size_t sent; /* of the present piece of a stream */
    stream_state state;
} outflow;

/* For any reply but events. It borrows self and the reply until the last byte, and takes the
 * reply's file over. NULL on failure. */
struct MHD_Response *response_of(outflow *self);

bool response_add_headers(struct MHD_Response *response, const request *question,
                          const reply *answer);

#endif
