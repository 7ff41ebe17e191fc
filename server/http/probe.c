#include "probe.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "deadline.h"
#include "listener.h"

enum {
    TIMEOUT_SECONDS = 3,
    /* A server that turns connections away is asked again for so long, since a burst may pass. */
    RETRY_MILLISECONDS = 1500,
    PAUSE_MILLISECONDS = 250
};

typedef enum health { IS_WELL, IS_FULL, IS_UNWELL } health;

static health fail_with_errno(fault *error) {
    fault_set(error, FAULT_UNAVAILABLE, "%s", errno == EAGAIN ? "no reply" : strerror(errno));
    return IS_UNWELL;
}

/* The probe speaks no TLS. A TLS server at its limit of connections closes the connection at once.
 * Otherwise the server waits for a handshake and hangs up on our plain request, which also shows
 * that it is running. */
static health ask(int link, bool has_tls, fault *error) {
    static const char text[] = "GET /healthz HTTP/1.0\r\nHost: localhost\r\n\r\n";
    char reply[512] = "";
    if (has_tls &&
        poll(&(struct pollfd){.fd = link, .events = POLLIN}, 1, PAUSE_MILLISECONDS) > 0) {
        return IS_FULL;
    }
    bool has_reacted = send(link, text, strlen(text), MSG_NOSIGNAL) >= 0 &&
                       recv(link, reply, sizeof reply - 1, MSG_WAITALL) >= 0;
    if (!has_reacted && !(has_tls && (errno == ECONNRESET || errno == EPIPE))) {
        return fail_with_errno(error);
    }
    if (has_tls || strstr(reply, " 200 OK") != NULL) {
        return IS_WELL;
    }
    fault_set(error, FAULT_UNAVAILABLE, "the reply starts with \"%.12s\"", reply);
    return strstr(reply, "--max-connections") != NULL ? IS_FULL : IS_UNWELL;
}

static health connect_and_ask(const struct sockaddr_storage *address, socklen_t size, bool has_tls,
                              fault *error) {
    const struct timeval timeout = {TIMEOUT_SECONDS, 0};
    int link = socket(address->ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool is_linked = link >= 0 &&
                     setsockopt(link, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout) == 0 &&
                     setsockopt(link, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) == 0 &&
                     connect(link, (const struct sockaddr *)address, size) == 0;
    health found = is_linked ? ask(link, has_tls, error) : fail_with_errno(error);
    if (link >= 0) {
        close(link);
    }
    return found;
}

bool probe_health(const char *where, bool has_tls, fault *error) {
    struct sockaddr_storage address;
    socklen_t size = 0;
    if (!listener_address(where, &address, &size, error)) {
        return false;
    }
    int64_t end = monotonic_milliseconds() + RETRY_MILLISECONDS;
    health found = connect_and_ask(&address, size, has_tls, error);
    while (found == IS_FULL && monotonic_milliseconds() < end) {
        poll(NULL, 0, PAUSE_MILLISECONDS);
        found = connect_and_ask(&address, size, has_tls, error);
    }
    if (found == IS_FULL) {
        fault_set(error, FAULT_UNAVAILABLE,
                  "it keeps refusing new clients, as it has as many as --max-connections allows");
    }
    if (found != IS_WELL) {
        fault_prefix(error, "the server at %s is not well", where);
    }
    return found == IS_WELL;
}
