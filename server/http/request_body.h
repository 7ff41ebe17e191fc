/* A request's body as it arrives. Memory is taken for the bytes that have come, and not for the
 * length that the client has announced. */
#ifndef SERVER_REQUEST_BODY_H
#define SERVER_REQUEST_BODY_H

#include "spare_buffer.h"
#include "transit.h"

/* A zeroed struct is an empty body. */
typedef struct request_body {
    buffer bytes;
    transit held;
} request_body;

/* Appends a part. announced is the size of the whole body, or 0 if that is not known. The body may
 * take over the spare buffer, kept. */
bool request_body_add(request_body *self, const char *part, size_t size, uint64_t announced,
                      spare_buffer *kept, fault *error);

/* Offers the body's buffer to kept for reuse, unless kept is NULL. */
void request_body_free(request_body *self, spare_buffer *kept);

#endif
