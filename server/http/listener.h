/* The listening socket. */
#ifndef SERVER_LISTENER_H
#define SERVER_LISTENER_H

#include "fault.h"

enum { ADDRESS_SIZE = 128 };

typedef struct listener {
    int socket;       /* non-blocking */
    const char *path; /* of a unix socket, or NULL */
    char address[ADDRESS_SIZE];
} listener;

/* where is HOST:PORT, [HOST]:PORT, :PORT for every address, or unix:PATH; and outlives it. */
bool listener_open(listener *opened, const char *where, bool allow_public, fault *error);

void listener_close(listener *opened);

#endif
