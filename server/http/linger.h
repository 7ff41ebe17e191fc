/* A lingering close, for sockets whose request was refused before its body came. Closing a socket
 * that is still receiving resets the connection, and the client would never read the refusal. So
 * for a while we read and drop the rest of the request. */
#ifndef SERVER_LINGER_H
#define SERVER_LINGER_H

#include <poll.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_LINGERING = 32 };

/* A zeroed list is empty. */
typedef struct linger_list {
    int sockets[MAX_LINGERING];
    int64_t deadlines[MAX_LINGERING];
    size_t count;
} linger_list;

/* Keeps a duplicate of the socket open, if the list has room. */
void linger_add(linger_list *list, int socket);

/* Fills list->count entries of watched. Returns the longest that poll may wait, or -1 for ever. */
int linger_watch(const linger_list *list, struct pollfd *watched);

/* Drops the bytes that have come, and closes the sockets that have ended or are out of time. */
void linger_drain(linger_list *list);

void linger_close(linger_list *list);

#endif
