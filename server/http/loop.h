/* An event loop: one thread, which drives a libmicrohttpd daemon of its own.
 *
 * libmicrohttpd can run a pool of threads itself, but that pool has three faults. Its threads race
 * for connections, so that one may get them all. It can fall asleep after a full batch of 128
 * events. And stopping it can abort. Here, connections are dealt to the loops round-robin, and only
 * a connection's own loop suspends and resumes it. */
#ifndef SERVER_LOOP_H
#define SERVER_LOOP_H

#include <sys/socket.h>

#include "routes.h"
#include "workers.h"

typedef struct loop loop;

typedef struct loop_options {
    store *store;
    workers *const *pools; /* one for each work_class */
    service *service;
    unsigned max_connections; /* of all loops together */
    unsigned idle_seconds;
    const char *tls_cert; /* both in PEM, or NULL */
    const char *tls_key;
} loop_options;

loop *loop_start(const loop_options *options, fault *error);

/* Takes over a connected socket. Any thread may call this. */
void loop_adopt(loop *self, int socket, const struct sockaddr_storage *peer, socklen_t peer_size);

/* Asks the loop to end once its requests have ended. */
void loop_drain(loop *self);

/* Waits for the loop to end after loop_drain, and frees it. */
void loop_join(loop *self);

#endif
