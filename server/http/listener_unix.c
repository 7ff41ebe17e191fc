#include "listener_unix.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static int new_socket(void) {
    return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

/* Removes a socket that a crash has left at the path. Fails if anything else is there. */
static bool clear_path(const struct sockaddr_un *address, fault *error) {
    struct stat status;
    if (lstat(address->sun_path, &status) != 0) {
        return true;
    }
    if (!S_ISSOCK(status.st_mode)) {
        return FAIL(error, FAULT_INVALID, "something that is not a socket is there");
    }
    int probe = new_socket();
    bool is_left_over = probe >= 0 &&
                        connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                        errno == ECONNREFUSED;
    if (probe >= 0) {
        close(probe);
    }
    return (is_left_over && unlink(address->sun_path) == 0) ||
           FAIL(error, FAULT_UNAVAILABLE, "%s",
                is_left_over ? strerror(errno) : "that socket is in use");
}

int listen_at_path(const char *path, fault *error) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (path[0] == '\0' || strlen(path) >= sizeof address.sun_path) {
        fault_set(error, FAULT_INVALID, "expected a path of 1 to %zu bytes",
                  sizeof address.sun_path - 1);
        return -1;
    }
    memcpy(address.sun_path, path, strlen(path) + 1);
    if (!clear_path(&address, error)) {
        return -1;
    }
    int opened = new_socket();
    if (opened >= 0 && bind(opened, (const struct sockaddr *)&address, sizeof address) == 0 &&
        listen(opened, SOMAXCONN) == 0) {
        return opened;
    }
    fault_set(error, FAULT_UNAVAILABLE, "%s", strerror(errno));
    if (opened >= 0) {
        close(opened);
    }
    return -1;
}
