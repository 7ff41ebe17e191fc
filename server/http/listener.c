#include "listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "listener_unix.h"
#include "number.h"
#include "span.h"

enum { LOOPBACK_NETWORK = 127, MAX_PORT = 65535, NUMERIC_HOST_SIZE = 64 };

static const char UNIX_SCHEME[] = "unix:";

static struct addrinfo *resolve(const char *where, fault *error) {
    const char *colon = strrchr(where, ':');
    uint64_t port = 0;
    if (colon == NULL || colon - where >= NI_MAXHOST ||
        !number_read_whole(colon + 1, strlen(colon + 1), MAX_PORT, &port)) {
        fault_set(error, FAULT_INVALID, "expected unix:PATH, or HOST:PORT with a port from 0 to %d",
                  MAX_PORT);
        return NULL;
    }
    span name = {where, colon};
    if (span_size(name) >= 2 && name.at[0] == '[' && name.end[-1] == ']') {
        name.at++;
        name.end--;
    }
    char host[NI_MAXHOST];
    (void)snprintf(host, sizeof host, "%.*s", (int)span_size(name), name.at);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_PASSIVE | AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    int result = getaddrinfo(host[0] != '\0' ? host : NULL, colon + 1, &hints, &found);
    if (result != 0) {
        fault_set(error, FAULT_INVALID, "%s", gai_strerror(result));
        return NULL;
    }
    return found;
}

/* Prefers IPv4, since most clients try it for "localhost", and some try nothing else. */
static const struct addrinfo *preferred(const struct addrinfo *found) {
    for (const struct addrinfo *at = found; at != NULL; at = at->ai_next) {
        if (at->ai_family == AF_INET) {
            return at;
        }
    }
    return found;
}

static bool is_loopback(const struct addrinfo *address) {
    const void *raw = address->ai_addr;
    if (address->ai_family == AF_INET) {
        return ntohl(((const struct sockaddr_in *)raw)->sin_addr.s_addr) >> 24 == LOOPBACK_NETWORK;
    }
    return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)raw)->sin6_addr);
}

static bool describe(listener *opened) {
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    char host[NUMERIC_HOST_SIZE];
    char port[sizeof "65535"];
    if (getsockname(opened->socket, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
        return false;
    }
    bool is_ipv6 = bound.ss_family == AF_INET6;
    (void)snprintf(opened->address, sizeof opened->address, "%s%s%s:%s", is_ipv6 ? "[" : "", host,
                   is_ipv6 ? "]" : "", port);
    return true;
}

static bool bind_to(listener *opened, const struct addrinfo *address, fault *error) {
    const int on = 1;
    opened->socket = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    /* SO_REUSEADDR lets a restart have the port while old connections time out. */
    if (opened->socket >= 0 &&
        setsockopt(opened->socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(opened->socket, address->ai_addr, address->ai_addrlen) == 0 &&
        listen(opened->socket, SOMAXCONN) == 0 && describe(opened)) {
        return true;
    }
    fault_set(error, FAULT_UNAVAILABLE, "%s%s", strerror(errno),
              errno == EADDRINUSE ? "; choose another port with --listen" : "");
    if (opened->socket >= 0) {
        close(opened->socket);
    }
    return false;
}

static bool open_port(listener *opened, const char *where, bool allow_public, fault *error) {
    struct addrinfo *found = resolve(where, error);
    if (found == NULL) {
        return false;
    }
    opened->is_loopback = is_loopback(preferred(found));
    bool bound = (allow_public || opened->is_loopback ||
                  FAIL(error, FAULT_INVALID,
                       "anyone who can reach that address could read and change every set; "
                       "give a token with --token-file FILE or the variable EIGENBOX_TOKEN (for a "
                       "container: export EIGENBOX_TOKEN=$(openssl rand -hex 32), then docker run "
                       "-e EIGENBOX_TOKEN), or add "
                       "--allow-anonymous if that is what you want")) &&
                 bind_to(opened, preferred(found), error);
    freeaddrinfo(found);
    return bound;
}

bool listener_open(listener *opened, const char *where, bool allow_public, fault *error) {
    opened->is_loopback = false;
    bool bound = false;
    if (strncmp(where, UNIX_SCHEME, strlen(UNIX_SCHEME)) == 0) {
        opened->path = where + strlen(UNIX_SCHEME);
        opened->socket = listen_at_path(opened->path, error);
        (void)snprintf(opened->address, sizeof opened->address, "%s", where);
        bound = opened->socket >= 0;
    } else {
        opened->path = NULL;
        bound = open_port(opened, where, allow_public, error);
    }
    if (!bound) {
        fault_prefix(error, "cannot listen on %s", where);
    }
    return bound;
}

bool listener_address(const char *where, struct sockaddr_storage *address, socklen_t *size,
                      fault *error) {
    if (strncmp(where, UNIX_SCHEME, strlen(UNIX_SCHEME)) == 0) {
        struct sockaddr_un path = {.sun_family = AF_UNIX};
        (void)snprintf(path.sun_path, sizeof path.sun_path, "%s", where + strlen(UNIX_SCHEME));
        *size = sizeof path;
        memcpy(address, &path, sizeof path);
        return true;
    }
    /* A wildcard address needs no translation: connecting to it reaches this machine. */
    struct addrinfo *found = resolve(where, error);
    if (found == NULL) {
        return false;
    }
    *size = preferred(found)->ai_addrlen;
    memcpy(address, preferred(found)->ai_addr, *size);
    freeaddrinfo(found);
    return true;
}

void listener_close(listener *opened) {
    /* Unlink before closing: while the socket listens, no other server can have taken the path. */
    if (opened->path != NULL) {
        unlink(opened->path);
    }
    close(opened->socket);
}
