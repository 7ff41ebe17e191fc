#include "refusal.h"

#include <stdio.h>
#include <sys/socket.h>

static const struct {
    unsigned status;
    const char *title;
    const char *code;
    const char *detail;
} REFUSALS[] = {
    [TOO_MANY_CONNECTIONS] = {503, "Service Unavailable", "unavailable",
                              "the server has as many connections as --max-connections allows"},
    [URL_TOO_LONG] = {414, "URI Too Long", "too_large",
                      "the URL and headers may have 32 KiB together; send long lists in the body"},
    [HEADERS_TOO_LARGE] = {431, "Request Header Fields Too Large", "too_large",
                           "the URL and headers may have 32 KiB together"}};

unsigned refusal_status(refusal kind) {
    return REFUSALS[kind].status;
}

void refusal_send(refusal kind, int socket, linger_list *lingering) {
    char text[512];
    int size =
        snprintf(text, sizeof text,
                 "HTTP/1.1 %u %s\r\nConnection: close\r\n%s"
                 "Content-Type: application/problem+json\r\n\r\n"
                 "{\"status\":%u,\"title\":\"%s\",\"code\":\"%s\",\"detail\":\"%s\"}\n",
                 REFUSALS[kind].status, REFUSALS[kind].title,
                 kind == TOO_MANY_CONNECTIONS ? "Retry-After: 1\r\n" : "", REFUSALS[kind].status,
                 REFUSALS[kind].title, REFUSALS[kind].code, REFUSALS[kind].detail);
    if (send(socket, text, (size_t)size, MSG_NOSIGNAL) > 0) {
        shutdown(socket, SHUT_WR);
        linger_add(lingering, socket);
    }
}
