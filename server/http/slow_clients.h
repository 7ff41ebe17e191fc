/* Deadlines for requests to arrive, against slow clients (the Slowloris attack). libmicrohttpd's
 * timeout sees only silence, so a client that sends a byte now and then would keep its connection
 * for ever. */
#ifndef SERVER_SLOW_CLIENTS_H
#define SERVER_SLOW_CLIENTS_H

#include <stdint.h>
#include <sys/queue.h>

/* The other end of a connection. Start it zeroed, except for the socket. */
typedef struct client {
    int socket;
    int64_t deadline; /* in monotonic milliseconds, or 0 */
    TAILQ_ENTRY(client) by_deadline;
} client;

/* The clients of one event loop that have a deadline. */
typedef struct slow_client_list {
    TAILQ_HEAD(, client) clients;
    client *first_unchecked; /* those before it have been checked for a missed close; or NULL */
    int64_t allowed_milliseconds;
} slow_client_list;

void slow_clients_init(slow_client_list *list, int64_t allowed_milliseconds);

/* Sets the client's deadline to the allowed time from now. */
void slow_clients_set_deadline(slow_client_list *list, client *peer);

/* Removes the client's deadline, if it has one. */
void slow_clients_clear_deadline(slow_client_list *list, client *peer);

/* Disconnects late clients, and those that have left within a request. Returns the milliseconds
 * until it should be called again, or -1. */
int slow_clients_disconnect_late(slow_client_list *list);

#endif
