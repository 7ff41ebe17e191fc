#include "probe.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "listener.h"

enum { PATIENCE_SECONDS = 3 };

static bool ask(int link, fault *error) {
    static const char question[] = "GET /healthz HTTP/1.0\r\nHost: localhost\r\n\r\n";
    char status[sizeof "HTTP/1.1 200"] = "";
    if (send(link, question, strlen(question), MSG_NOSIGNAL) < 0 ||
        recv(link, status, sizeof status - 1, MSG_WAITALL) < 0) {
        return FAIL(error, FAULT_UNAVAILABLE, "%s", errno == EAGAIN ? "no reply" : strerror(errno));
    }
    return strstr(status, " 200") != NULL ||
           FAIL(error, FAULT_UNAVAILABLE, "the reply starts with \"%s\"", status);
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
    bool is_well = is_linked ? has_tls || ask(link, error)
                             : FAIL(error, FAULT_UNAVAILABLE, "%s", strerror(errno));
    if (link >= 0) {
        close(link);
    }
    if (!is_well) {
        fault_prefix(error, "the server at %s is not well", where);
    }
    return is_well;
}
