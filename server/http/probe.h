/* Carries out --health-check: asks a running server for /healthz, in images that have no curl. */
#ifndef SERVER_PROBE_H
#define SERVER_PROBE_H

#include "fault.h"

/* where is the value of --listen. A server that keeps refusing new clients is not well. With TLS,
 * the probe only sees whether the server admits a connection and reacts. */
bool probe_health(const char *where, bool has_tls, fault *error);

#endif
