#include "slow_clients.h"

#include <stddef.h>
#include <sys/socket.h>

#include "assertion.h"
#include "deadline.h"

void slow_clients_init(slow_client_list *list, int64_t allowed_milliseconds) {
    TAILQ_INIT(&list->clients);
    list->allowed_milliseconds = allowed_milliseconds;
}

void slow_clients_clear_deadline(slow_client_list *list, client *peer) {
    if (peer->deadline != 0) {
        TAILQ_REMOVE(&list->clients, peer, by_deadline);
        peer->deadline = 0;
    }
}

/* Every client gets the same time, so appending keeps the list sorted by deadline. */
void slow_clients_set_deadline(slow_client_list *list, client *peer) {
    slow_clients_clear_deadline(list, peer);
    peer->deadline = coarse_milliseconds() + list->allowed_milliseconds;
    EB_ASSERT(TAILQ_EMPTY(&list->clients) ||
              TAILQ_FIRST(&list->clients)->deadline <= peer->deadline);
    TAILQ_INSERT_TAIL(&list->clients, peer, by_deadline);
}

int slow_clients_disconnect_late(slow_client_list *list) {
    int64_t now = coarse_milliseconds();
    client *first = TAILQ_FIRST(&list->clients);
    for (; first != NULL && first->deadline <= now; first = TAILQ_FIRST(&list->clients)) {
        shutdown(first->socket, SHUT_RDWR); /* libmicrohttpd then closes the connection */
        slow_clients_clear_deadline(list, first);
    }
    return first != NULL ? (int)(first->deadline - now) : -1;
}
