/* A reply as libmicrohttpd's response. */
#ifndef SERVER_RESPONSE_H
#define SERVER_RESPONSE_H

#include <microhttpd.h>

#include "routes.h"

/* For a reply that is no stream. It borrows the body, and takes the file over. NULL on failure. */
struct MHD_Response *response_of(reply *answer);

bool response_add_headers(struct MHD_Response *response, const request *question,
                          const reply *answer);

#endif
