/* Detects that the client of a suspended connection has left, which libmicrohttpd cannot. */
#ifndef SERVER_DISCONNECT_H
#define SERVER_DISCONNECT_H

#include <stdbool.h>

typedef struct disconnect_probe {
    int socket;
    bool has_tls;
    bool takes_interim; /* the client speaks HTTP/1.1, and has not been sent an interim reply */
} disconnect_probe;

/* Call this on the thread that is working on the connection's request. It costs a system call. */
bool client_has_left(disconnect_probe *self);

#endif
