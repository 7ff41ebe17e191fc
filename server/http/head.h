/* A request's line and headers: their size, their framing, and the values that the routes need. */
#ifndef SERVER_HEAD_H
#define SERVER_HEAD_H

#include <microhttpd.h>

#include "routes.h"

enum {
    /* Of a head as libmicrohttpd keeps it. */
    MAX_HEAD_BYTES = 32 << 10,
    /* The reply's headers are written into the same memory, so it has to be larger. */
    CONNECTION_BYTES = MAX_HEAD_BYTES + (4 << 10)
};

/* The headers whose lines add up to one list. */
enum { LIST_HEADERS = 4 };

/* Zeroed, it is ready to be read. It borrows from the connection. */
typedef struct head {
    const char *host;
    const char *authorization;
    bool is_chunked;
    uint64_t announced; /* the length of the body, unless it is chunked */
    size_t bytes;       /* to compare with MAX_HEAD_BYTES */
    char *joined[LIST_HEADERS];
} head;

/* Also fills the request's headers. Fails wherever a proxy might take the request to end elsewhere
 * than we do, since a second one could then hide in it. Sets bytes even so. */
bool head_read(head *self, struct MHD_Connection *connection, const char *version,
               request *question, fault *error);

void head_free(head *self);

#endif
