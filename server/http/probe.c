#include "probe.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "listener.h"

enum { PATIENCE_SECONDS = 3 };

/* A server that speaks TLS hangs up on these words, which shows as well that it is running. So does
 * one that has too many connections, and a restart would not help that. */
static bool ask(int link, bool has_tls, fault *error) {
    static const char question[] = "GET /healthz HTTP/1.0\r\nHost: localhost\r\n\r\n";
    char reply[512] = "";
    bool has_reacted = send(link, question, strlen(question), MSG_NOSIGNAL) >= 0 &&
                       recv(link, reply, sizeof reply - 1, MSG_WAITALL) >= 0;
    if (!has_reacted && !(has_tls && (errno == ECONNRESET || errno == EPIPE))) {
        return FAIL(error, FAULT_UNAVAILABLE, "%s", errno == EAGAIN ? "no reply" : strerror(errno));
    }
    return has_tls || strstr(reply, " 200 OK") != NULL ||
           strstr(reply, "--max-connections") != NULL ||
           FAIL(error, FAULT_UNAVAILABLE, "the reply starts with \"%.12s\"", reply);
}

bool probe_health(const char *where, bool has_tls, fault *error) {
    const struct timeval patience = {PATIENCE_SECONDS, 0};
    struct sockaddr_storage address;
    socklen_t size = 0;
    if (!listener_address(where, &address, &size, error)) {
        return false;
    }
    int link = socket(address.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool is_linked = link >= 0 &&
                     setsockopt(link, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0 &&
                     setsockopt(link, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
                     connect(link, (struct sockaddr *)&address, size) == 0;
    bool is_well = is_linked ? ask(link, has_tls, error)
                             : FAIL(error, FAULT_UNAVAILABLE, "%s", strerror(errno));
    if (link >= 0) {
        close(link);
    }
    if (!is_well) {
        fault_prefix(error, "the server at %s is not well", where);
    }
    return is_well;
}
