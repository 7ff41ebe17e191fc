/* One request and its reply, through libmicrohttpd's callbacks.
 *
 * A quick request is answered on its event loop. One that is slow, or held for a commit, has its
 * connection suspended, and comes back to the loop by mail. */
#ifndef SERVER_EXCHANGE_H
#define SERVER_EXCHANGE_H

#include <microhttpd.h>

#include "laggards.h"
#include "linger.h"
#include "mailbox.h"
#include "routes.h"
#include "spare.h"
#include "stream.h"
#include "workers.h"

/* What the exchanges of one event loop share. Other threads only read the first four, and post. */
typedef struct exchange_host {
    store *sets;
    workers *const *pools; /* for each work_class */
    service *service;
    bool has_tls;
    mailbox mail;
    spare spare_body;
    linger_list lingering;
    laggard_list laggards;
    stream_list streams;
    size_t begun; /* in this turn of the loop */
    size_t in_flight;
    size_t suspended;
    bool draining;
} exchange_host;

/* Each takes the host as its closure. A connection's socket context is its client, or NULL. */
void *exchange_begin(void *host, const char *target, struct MHD_Connection *connection);
enum MHD_Result exchange_step(void *host, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **state);
void exchange_end(void *host, struct MHD_Connection *connection, void **state,
                  enum MHD_RequestTerminationCode reason);

#endif
