#include "laggards.h"

#include <stddef.h>
#include <sys/socket.h>

#include "deadline.h"

void laggards_prepare(laggard_list *list, int64_t allowed_milliseconds) {
    TAILQ_INIT(&list->clients);
    list->allowed_milliseconds = allowed_milliseconds;
}

void laggards_excuse(laggard_list *list, client *peer) {
    if (peer->deadline != 0) {
        TAILQ_REMOVE(&list->clients, peer, by_deadline);
        peer->deadline = 0;
    }
}

/* All get the same time, so the newest deadline is the latest. */
void laggards_expect(laggard_list *list, client *peer) {
    laggards_excuse(list, peer);
    peer->deadline = coarse_milliseconds() + list->allowed_milliseconds;
    TAILQ_INSERT_TAIL(&list->clients, peer, by_deadline);
}

int laggards_cut(laggard_list *list) {
    int64_t now = coarse_milliseconds();
    client *first = NULL;
    while ((first = TAILQ_FIRST(&list->clients)) != NULL && first->deadline <= now) {
        shutdown(first->socket, SHUT_RDWR); /* libmicrohttpd sees the end, and closes it */
        laggards_excuse(list, first);
    }
    return first != NULL ? (int)(first->deadline - now) : -1;
}
