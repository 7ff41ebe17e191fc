/* The head of a request, which is its first line and its headers. This checks the head's size and
 * the body's framing, and picks out the values that the routes need. */
#ifndef SERVER_HEAD_H
#define SERVER_HEAD_H

#include <microhttpd.h>

#include "routes.h"

enum {
    /* The limit on a head, counted as libmicrohttpd stores it. */
    MAX_HEAD_BYTES = 32 << 10,
    /* libmicrohttpd writes the reply's headers into the same memory, so a connection needs more. */
    CONNECTION_BYTES = MAX_HEAD_BYTES + (4 << 10)
};

/* The number of headers that may be repeated, and whose values are then joined into one list. */
enum { LIST_HEADERS = 4 };

/* Zero this before head_read. Its strings are borrowed from the connection. */
typedef struct head {
    const char *host;
    const char *authorization;
    bool is_chunked;
    uint64_t announced; /* the length of the body, unless it is chunked */
    size_t bytes;       /* to compare with MAX_HEAD_BYTES */
    char *joined[LIST_HEADERS];
} head;

/* Also fills in the request's headers. To prevent request smuggling, it fails wherever a proxy
 * might disagree with us about where the request ends. It sets self->bytes even if it fails. */
bool head_read(head *self, struct MHD_Connection *connection, const char *version,
               request *incoming, fault *error);

void head_free(head *self);

#endif
