/* Listening on a unix socket. */
#ifndef SERVER_LISTENER_UNIX_H
#define SERVER_LISTENER_UNIX_H

#include "fault.h"

/* Returns a non-blocking socket that listens at the path, or -1. It replaces a socket that a crash
 * has left there, and nothing else. */
int listen_at_path(const char *path, fault *error);

#endif
