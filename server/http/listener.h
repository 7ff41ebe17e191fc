/* The listening socket. */
#ifndef SERVER_LISTENER_H
#define SERVER_LISTENER_H

#include "fault.h"

enum { ADDRESS_SIZE = 96 };

typedef struct listener {
    int socket; /* non-blocking */
    char address[ADDRESS_SIZE];
} listener;

/* where is HOST:PORT, [HOST]:PORT, or :PORT for every address. */
bool listener_open(listener *opened, const char *where, bool allow_public, fault *error);

#endif
