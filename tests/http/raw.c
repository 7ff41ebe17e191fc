#include "http/raw.h"

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include "http/session.h"

int connect_raw(void) {
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)server.port),
                                  .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int raw = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connect(raw, (struct sockaddr *)&address, sizeof address) != 0) {
        close(raw);
        return -1;
    }
    return raw;
}

void send_raw(int raw, const char *text) {
    REQUIRE(write(raw, text, strlen(text)) == (ssize_t)strlen(text), "cannot send %s", text);
}

void expect_raw(int raw, const char *words) {
    char text[4096] = "";
    for (size_t size = 0; strstr(text, words) == NULL;) {
        ssize_t more = read(raw, text + size, sizeof text - 1 - size);
        REQUIRE(more > 0, "no \"%s\" in: %s", words, text);
        size += (size_t)more;
    }
}
