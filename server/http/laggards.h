/* Closes connections whose request does not come. libmicrohttpd's timeout sees only silence, so a
 * client that drips a byte now and then would keep its place for ever. */
#ifndef SERVER_LAGGARDS_H
#define SERVER_LAGGARDS_H

#include <stdint.h>
#include <sys/queue.h>

/* Zeroed but for its socket, it has no deadline. */
typedef struct client {
    int socket;
    int64_t deadline; /* in monotonic milliseconds, or 0 */
    TAILQ_ENTRY(client) by_deadline;
} client;

/* The clients of one event loop that have a deadline. */
typedef struct laggard_list {
    TAILQ_HEAD(, client) clients;
    int64_t allowed_milliseconds;
} laggard_list;

void laggards_prepare(laggard_list *list, int64_t allowed_milliseconds);

/* Gives the client the allowed time from now. */
void laggards_expect(laggard_list *list, client *peer);
void laggards_excuse(laggard_list *list, client *peer);

/* Cuts off those that are late. Returns the milliseconds until the next may be, or -1. */
int laggards_cut(laggard_list *list);

#endif
