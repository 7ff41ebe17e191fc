#include "slow_clients.h"

#include <poll.h>
#include <stddef.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include "assertion.h"
#include "deadline.h"

/* How long a client has been waited for before we check whether it has left. */
enum { CHECK_AFTER_MILLISECONDS = 250 };

void slow_clients_init(slow_client_list *list, int64_t allowed_milliseconds) {
    EB_ASSERT(allowed_milliseconds > CHECK_AFTER_MILLISECONDS);
    TAILQ_INIT(&list->clients);
    list->first_unchecked = NULL;
    list->allowed_milliseconds = allowed_milliseconds;
}

void slow_clients_clear_deadline(slow_client_list *list, client *peer) {
    if (peer == list->first_unchecked) {
        list->first_unchecked = TAILQ_NEXT(peer, by_deadline);
    }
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
    if (list->first_unchecked == NULL) {
        list->first_unchecked = peer;
    }
}

/* libmicrohttpd uses edge-triggered epoll, and stops reading after a short read. If a client's last
 * bytes and its close arrive together, it therefore misses the close, and keeps the connection and
 * the unfinished body until the idle timeout. Shutting the socket down makes a new event. */
static void report_missed_close(slow_client_list *list, client *peer) {
    int unread = 0;
    if (poll(&(struct pollfd){.fd = peer->socket, .events = POLLRDHUP}, 1, 0) <= 0) {
        return;
    }
    if (ioctl(peer->socket, FIONREAD, &unread) == 0 && unread > 0) {
        slow_clients_set_deadline(list, peer); /* to check again once those bytes have been read */
    } else {
        shutdown(peer->socket, SHUT_RD);
    }
}

/* Returns the milliseconds until the next check is due, or -1. */
static int check_for_missed_closes(slow_client_list *list, int64_t now) {
    while (list->first_unchecked != NULL) {
        client *peer = list->first_unchecked;
        int64_t due = peer->deadline - list->allowed_milliseconds + CHECK_AFTER_MILLISECONDS;
        if (due > now) {
            return (int)(due - now);
        }
        list->first_unchecked = TAILQ_NEXT(peer, by_deadline);
        report_missed_close(list, peer);
    }
    return -1;
}

int slow_clients_disconnect_late(slow_client_list *list) {
    int64_t now = coarse_milliseconds();
    int until_check = check_for_missed_closes(list, now);
    client *first = TAILQ_FIRST(&list->clients);
    for (; first != NULL && first->deadline <= now; first = TAILQ_FIRST(&list->clients)) {
        shutdown(first->socket, SHUT_RDWR); /* libmicrohttpd then closes the connection */
        slow_clients_clear_deadline(list, first);
    }
    if (first == NULL) {
        return -1;
    }
    int until_deadline = (int)(first->deadline - now);
    return until_check >= 0 && until_check < until_deadline ? until_check : until_deadline;
}
