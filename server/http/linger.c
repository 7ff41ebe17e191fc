#include "linger.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <sys/socket.h>
#include <unistd.h>

#include "deadline.h"

enum { LINGER_MILLISECONDS = 5000, CHECK_MILLISECONDS = 250, READ_BYTES = 64 << 10 };

void linger_add(linger_list *list, int socket) {
    if (list->count == MAX_LINGERING) {
        return;
    }
    int copy = fcntl(socket, F_DUPFD_CLOEXEC, 0);
    if (copy >= 0) {
        list->sockets[list->count] = copy;
        list->deadlines[list->count] = monotonic_milliseconds() + LINGER_MILLISECONDS;
        list->count++;
    }
}

int linger_watch(const linger_list *list, struct pollfd *watched) {
    for (size_t i = 0; i < list->count; i++) {
        watched[i] = (struct pollfd){.fd = list->sockets[i], .events = POLLIN};
    }
    return list->count > 0 ? CHECK_MILLISECONDS : -1;
}

void linger_drain(linger_list *list) {
    for (size_t i = list->count; i-- > 0;) {
        char dropped[READ_BYTES];
        ssize_t size = recv(list->sockets[i], dropped, sizeof dropped, MSG_DONTWAIT);
        bool ended = size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
        if (ended || monotonic_milliseconds() > list->deadlines[i]) {
            close(list->sockets[i]);
            list->count--;
            list->sockets[i] = list->sockets[list->count];
            list->deadlines[i] = list->deadlines[list->count];
        }
    }
}

void linger_close(linger_list *list) {
    while (list->count > 0) {
        close(list->sockets[--list->count]);
    }
}
