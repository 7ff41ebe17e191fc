/* Sockets whose request was refused before its body came. Closing one that is still receiving
 * resets it, and the client would never read why; so the rest is read and dropped, for a while. */
#ifndef SERVER_LINGER_H
#define SERVER_LINGER_H

#include <poll.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_LINGERING = 32 };

/* Zeroed, it is empty. */
typedef struct linger_list {
    int sockets[MAX_LINGERING];
    int64_t deadlines[MAX_LINGERING];
    size_t count;
} linger_list;

/* Keeps a copy of the socket open, if there is room. */
void linger_add(linger_list *list, int socket);

/* Fills list->count entries, and returns the longest that poll may wait, or -1. */
int linger_watch(const linger_list *list, struct pollfd *watched);

/* Reads what has come, and closes those that have ended or are out of time. */
void linger_drain(linger_list *list);

void linger_close(linger_list *list);

#endif
