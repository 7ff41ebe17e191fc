/* One thread of the pool: a libmicrohttpd daemon, and the loop that drives it.
 *
 * libmicrohttpd can run a pool itself, but its threads race for connections, so that one may get
 * them all; it can sleep on a full batch of 128 events; and stopping it can abort. Here connections
 * are dealt in turn, and each is suspended and resumed by its own thread alone. */
#ifndef SERVER_LOOP_H
#define SERVER_LOOP_H

#include <sys/socket.h>

#include "routes.h"
#include "workers.h"

typedef struct loop loop;

typedef struct loop_options {
    store *sets;
    workers *const *pools; /* for each work_class */
    service *service;
    unsigned max_connections; /* of all loops together */
    unsigned idle_seconds;
    const char *tls_cert; /* both in PEM, or NULL */
    const char *tls_key;
} loop_options;

loop *loop_start(const loop_options *options, fault *error);

/* Takes a connected socket over. From any thread. */
void loop_adopt(loop *self, int socket, const struct sockaddr_storage *peer, socklen_t peer_size);

/* Asks the loop to end once its requests have. */
void loop_drain(loop *self);

/* Waits for that, and frees it. */
void loop_join(loop *self);

#endif
