/* Serves the routes over HTTP. */
#ifndef SERVER_SERVER_H
#define SERVER_SERVER_H

#include "access.h"
#include "store.h"

/* Ample for a chain of certificates. */
enum { PEM_SIZE = 64 << 10 };

typedef struct server_options {
    const char *listen; /* HOST:PORT or unix:PATH */
    bool allow_anonymous;
    size_t threads;
    size_t max_body;
    size_t max_connections;
    size_t idle_seconds;
    access_rules access;
    char tls_cert[PEM_SIZE]; /* both empty for none */
    char tls_key[PEM_SIZE];
} server_options;

typedef struct server server;

/* Binds the address, and checks the certificate. Clients wait until server_run. The options must
 * outlive the server. Returns NULL on failure. */
server *server_bind(const server_options *options, fault *error);

/* Starts the threads. */
bool server_start(server *http, store *the_store, fault *error);

/* Returns http://HOST:PORT or https://HOST:PORT with the port that was bound, or unix:PATH. */
const char *server_address(const server *http);

/* Accepts connections until the descriptor stop_signal is readable. */
void server_run(server *http, int stop_signal);

/* Finishes the requests in flight, and frees the server. */
void server_close(server *http);

#endif
