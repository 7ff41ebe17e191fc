#include "http/raw.h"

#include <arpa/inet.h>
#include <errno.h>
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

void peek_raw(int raw, const char *start) {
    char text[64] = "";
    ssize_t size = recv(raw, text, strlen(start), MSG_PEEK | MSG_WAITALL);
    REQUIRE(size > 0 && strcmp(text, start) == 0, "\"%s\", not \"%s\"", text, start);
}

char *read_to_end(int raw, int *cause) {
    char *text = NULL;
    size_t size = 0;
    char part[16384];
    FILE *all = open_memstream(&text, &size);
    ssize_t more = 0;
    while ((more = read(raw, part, sizeof part)) > 0) {
        (void)fwrite(part, 1, (size_t)more, all);
    }
    if (cause != NULL) {
        *cause = more < 0 ? errno : 0;
    }
    ck_assert_int_eq(fclose(all), 0);
    close(raw);
    return text;
}

const char *body_of(const char *reply) {
    const char *gap = strstr(reply, "\r\n\r\n");
    REQUIRE(gap != NULL, "no reply: %.300s", reply);
    return gap + strlen("\r\n\r\n");
}

int begin_request(const char *method_and_path, const char *body) {
    int raw = connect_raw();
    ck_assert_int_gt(dprintf(raw,
                             "%s HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n"
                             "Content-Length: %zu\r\n\r\n%s",
                             method_and_path, strlen(body), body),
                     0);
    return raw;
}

int begin_upload(size_t announced) {
    char text[128];
    int raw = connect_raw();
    (void)snprintf(
        text, sizeof text,
        "POST /v1/sets/a/points HTTP/1.1\r\nHost: localhost\r\nContent-Length: %zu\r\n\r\n",
        announced);
    send_raw(raw, text);
    return raw;
}
