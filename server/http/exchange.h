/* An exchange is one request and its reply, as driven by libmicrohttpd's callbacks.
 *
 * A quick request is answered on its event loop. If a request is slow, or its reply must wait for a
 * commit, its connection is suspended. The worker or the committer later posts a task to the loop's
 * mailbox, which resumes the connection. */
#ifndef SERVER_EXCHANGE_H
#define SERVER_EXCHANGE_H

#include <microhttpd.h>

#include "event_stream.h"
#include "linger.h"
#include "mailbox.h"
#include "routes.h"
#include "slow_clients.h"
#include "spare_buffer.h"
#include "workers.h"

/* What the exchanges of one event loop share. Other threads may only read the first four members,
 * and post to the mailbox. */
typedef struct exchange_host {
    store *store;
    workers *const *pools; /* one for each work_class */
    service *service;
    bool has_tls;
    mailbox mail;
    spare_buffer spare_body;
    linger_list lingering;
    slow_client_list slow_clients;
    event_stream_list streams;
    size_t begun;     /* exchanges that began in this turn of the loop */
    size_t in_flight; /* exchanges that have begun and not ended */
    size_t suspended; /* those of them that wait for a worker or a verdict */
    bool draining;    /* the server is stopping */
} exchange_host;

/* libmicrohttpd's callbacks: for the request's target, for each step (the head, a piece of the
 * body, the body's end, a resume), and for the request's end. Each takes the host as its closure. A
 * connection's socket context is its `client`, or NULL if there was no memory for one. */
void *exchange_begin(void *host, const char *target, struct MHD_Connection *connection);
enum MHD_Result exchange_step(void *host, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **state);
void exchange_end(void *host, struct MHD_Connection *connection, void **state,
                  enum MHD_RequestTerminationCode reason);

#endif
