/* Accepts connections, and deals them to the event loops. */
#include "server.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>

#include "listener.h"
#include "log.h"
#include "loop.h"

enum {
    /* Each can take 32 KiB. */
    MAX_CONNECTIONS = 8192,
    /* After running out of descriptors, when accepting again at once would only spin. */
    BACK_OFF_MILLISECONDS = 100
};

struct server {
    server_options options;
    listener listener;
    workers *pool;
    size_t turn;
    bool starved;
    size_t loop_count;
    loop *loops[];
};

server *server_bind(const server_options *options, fault *error) {
    server *http = calloc(1, sizeof *http + options->threads * sizeof(loop *));
    if (http == NULL) {
        fail_no_memory(error);
        return NULL;
    }
    http->options = *options;
    if (!listener_open(&http->listener, options->listen, options->allow_anonymous, error)) {
        free(http);
        return NULL;
    }
    return http;
}

bool server_start(server *http, store *sets, fault *error) {
    size_t threads = http->options.threads;
    http->pool = workers_create();
    if (http->pool == NULL) {
        return fail_no_memory(error);
    }
    loop_options options = {sets, http->pool, http->options.max_body,
                            (unsigned)(MAX_CONNECTIONS / threads)};
    while (http->loop_count < threads) {
        http->loops[http->loop_count] = loop_start(&options, error);
        if (http->loops[http->loop_count] == NULL) {
            return false;
        }
        http->loop_count++;
    }
    return true;
}

const char *server_address(const server *http) {
    return http->listener.address;
}

static bool accept_one(server *http) {
    struct sockaddr_storage peer = {0};
    socklen_t size = sizeof peer;
    int client = accept4(http->listener.socket, (struct sockaddr *)&peer, &size,
                         SOCK_NONBLOCK | SOCK_CLOEXEC);
    bool starved =
        client < 0 && (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM);
    if (starved && !http->starved) {
        log_line(LOG_WARNING, "cannot accept a connection: %s", strerror(errno));
    }
    http->starved = starved;
    if (client >= 0) {
        loop_adopt(http->loops[http->turn++ % http->loop_count], client, &peer, size);
    }
    return client >= 0;
}

void server_run(server *http, int stop_signal) {
    struct pollfd watched[] = {{.fd = stop_signal, .events = POLLIN},
                               {.fd = http->listener.socket, .events = POLLIN}};
    while (watched[0].revents == 0) {
        poll(watched, http->starved ? 1 : 2, http->starved ? BACK_OFF_MILLISECONDS : -1);
        /* After the signal too: these clients have connected, and may have sent their requests. */
        size_t accepted = 0;
        while (accepted < SOMAXCONN && accept_one(http)) {
            accepted++;
        }
    }
}

void server_close(server *http) {
    listener_close(&http->listener);
    for (size_t i = 0; i < http->loop_count; i++) {
        loop_drain(http->loops[i]);
    }
    for (size_t i = 0; i < http->loop_count; i++) {
        loop_join(http->loops[i]);
    }
    if (http->pool != NULL) {
        workers_destroy(http->pool);
    }
    free(http);
}
