/* The listening socket. */
#ifndef SERVER_LISTENER_H
#define SERVER_LISTENER_H

#include <sys/socket.h>

#include "fault.h"

enum { ADDRESS_SIZE = 128 };

typedef struct listener {
    int socket;       /* non-blocking */
    const char *path; /* of a unix socket, or NULL */
    bool is_loopback;
    char address[ADDRESS_SIZE]; /* HOST:PORT as it was bound, or unix:PATH */
} listener;

/* where is HOST:PORT, [HOST]:PORT, :PORT for every address, or unix:PATH. It must outlive the
 * listener. */
bool listener_open(listener *opened, const char *where, bool allow_public, fault *error);

void listener_close(listener *opened);

/* Gives the address at which a client reaches a server that listens on where. */
bool listener_address(const char *where, struct sockaddr_storage *address, socklen_t *size,
                      fault *error);

#endif
