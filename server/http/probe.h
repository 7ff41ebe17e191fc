/* Asks a running server whether it is well, for images that have no curl. */
#ifndef SERVER_PROBE_H
#define SERVER_PROBE_H

#include "fault.h"

/* where is as for --listen. A server that refuses new clients throughout is not well. With TLS, it
 * only sees whether the server admits a connection and reacts. */
bool probe_health(const char *where, bool has_tls, fault *error);

#endif
