/* Serves the routes over HTTP. */
#ifndef SERVER_SERVER_H
#define SERVER_SERVER_H

#include "store.h"

typedef struct server_options {
    const char *listen; /* HOST:PORT or unix:PATH */
    bool allow_anonymous;
    size_t threads;
    size_t max_body;
} server_options;

typedef struct server server;

/* Binds the address. Clients wait until server_run. NULL on failure. */
server *server_bind(const server_options *options, fault *error);

/* Starts the threads. */
bool server_start(server *http, store *sets, fault *error);

/* As http://HOST:PORT, with the port that was really bound; or unix:PATH. */
const char *server_address(const server *http);

/* Accepts connections until stop_signal, a descriptor, can be read. */
void server_run(server *http, int stop_signal);

/* Finishes the requests in flight, and frees the server. */
void server_close(server *http);

#endif
