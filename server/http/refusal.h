/* Error replies that are written straight to a socket without TLS, where libmicrohttpd has no room
 * to send them. */
#ifndef SERVER_REFUSAL_H
#define SERVER_REFUSAL_H

#include "linger.h"

typedef enum refusal { TOO_MANY_CONNECTIONS, URL_TOO_LONG, HEADERS_TOO_LARGE } refusal;

unsigned refusal_status(refusal kind);

/* Sends the error, and keeps a duplicate of the socket open until the client has read it. The
 * caller closes its own descriptor. */
void refusal_send(refusal kind, int socket, linger_list *lingering);

#endif
