#include "disconnect.h"

#include <poll.h>
#include <sys/socket.h>

static int events_of(int socket) {
    struct pollfd watched = {.fd = socket, .events = POLLRDHUP};
    return poll(&watched, 1, 0) > 0 ? watched.revents : 0;
}

/* A client that has closed its socket looks like one that has only shut down its sending half, as
 * netcat does, and still waits for the reply. Sending something tells the two apart, since a closed
 * socket answers with a reset. We send an interim reply, which HTTP/1.1 clients must skip. HTTP/1.0
 * clients get the benefit of the doubt, and TLS clients do not half-close. */
bool client_has_left(disconnect_probe *self) {
    static const char interim[] = "HTTP/1.1 100 Continue\r\n\r\n";
    int events = events_of(self->socket);
    if (events == POLLRDHUP && !self->has_tls && self->takes_interim) {
        ssize_t sent = send(self->socket, interim, sizeof interim - 1, MSG_NOSIGNAL | MSG_DONTWAIT);
        self->takes_interim = false;
        if (sent > 0 && sent < (ssize_t)sizeof interim - 1) {
            return true; /* no valid reply could follow a partial interim reply */
        }
        events = events_of(self->socket);
    }
    return self->has_tls ? events != 0 : (events & (POLLHUP | POLLERR)) != 0;
}
