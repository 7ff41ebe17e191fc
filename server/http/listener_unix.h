#ifndef SERVER_LISTENER_UNIX_H
#define SERVER_LISTENER_UNIX_H

#include "fault.h"

/* A non-blocking socket that listens at the path, or -1. Takes the place of one that a crash has
 * left there, and of nothing else. */
int listen_at_path(const char *path, fault *error);

#endif
