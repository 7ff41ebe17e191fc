/* Starts the event loops and the pools of workers, accepts connections, and deals them to the
 * loops. */
#include "server.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "deadline.h"
#include "listener.h"
#include "log.h"
#include "loop.h"
#include "machine.h"
#include "service/metrics.h"
#include "team.h"

enum {
    /* Descriptors set aside for the database, the loops, and connections that are being refused. */
    OTHER_DESCRIPTORS = 256,
    /* The pause after running out of descriptors, when accepting again at once would only spin. */
    BACK_OFF_MILLISECONDS = 100
};

struct server {
    const server_options *options;
    service shared;
    char address[sizeof "https://" + ADDRESS_SIZE];
    listener listener;
    workers *pools[WORK_CLASSES];
    size_t turn;  /* counts connections, to deal them round-robin */
    bool starved; /* the last accept failed for lack of descriptors or memory */
    size_t loop_count;
    loop *loops[];
};

static loop_options options_for_loops(server *http, store *the_store) {
    const server_options *options = http->options;
    bool has_tls = options->tls_cert[0] != '\0';
    return (loop_options){the_store,
                          http->pools,
                          &http->shared,
                          (unsigned)options->max_connections,
                          (unsigned)options->idle_seconds,
                          has_tls ? options->tls_cert : NULL,
                          options->tls_key};
}

/* Only starting a loop shows whether the key fits the certificate. */
static bool try_tls(server *http, fault *error) {
    loop_options options = options_for_loops(http, NULL);
    if (options.tls_cert == NULL) {
        return true;
    }
    loop *trial = loop_start(&options, error);
    if (trial == NULL) {
        return false;
    }
    loop_drain(trial);
    loop_join(trial);
    return true;
}

server *server_bind(const server_options *options, fault *error) {
    server *http = calloc(1, sizeof *http + options->threads * sizeof(loop *));
    if (http == NULL) {
        fail_no_memory(error);
        return NULL;
    }
    http->options = options;
    bool allow_public = options->allow_anonymous || access_has_token(&options->access);
    if (!try_tls(http, error) ||
        !listener_open(&http->listener, options->listen, allow_public, error)) {
        free(http);
        return NULL;
    }
    http->shared.max_body = options->max_body;
    http->shared.access = options->access;
    http->shared.access.loopback = http->listener.is_loopback ? options->listen : NULL;
    const char *scheme = options->tls_cert[0] != '\0' ? "https://" : "http://";
    (void)snprintf(http->address, sizeof http->address, "%s%s",
                   http->listener.path != NULL ? "" : scheme, http->listener.address);
    return http;
}

static size_t at_most(size_t value, size_t most) {
    return value < most ? value : most;
}

/* Lowers the limit on connections to what the limit on open files allows. A connection for which
 * there is no descriptor would wait unanswered, instead of getting a 503. */
static void fit_to_descriptors(loop_options *options) {
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0 &&
        files.rlim_cur < options->max_connections + OTHER_DESCRIPTORS) {
        rlim_t set_aside = at_most(files.rlim_cur / 4, OTHER_DESCRIPTORS);
        if (files.rlim_cur - set_aside < options->max_connections) {
            options->max_connections = (unsigned)(files.rlim_cur - set_aside);
            log_line(LOG_WARNING, "the limit on open files allows only %u connections",
                     options->max_connections);
        }
    }
}

static bool create_pools(server *http) {
    /* OpenBLAS has buffers for 128 callers at a time, and the event loops are callers too. */
    const size_t most_with_blas = 32;
    size_t cores = at_most(http->options->threads > 1 ? http->options->threads : 2, most_with_blas);
    size_t most = at_most(4 * cores, most_with_blas);
    const workers_options classes[WORK_CLASSES] = {
        [WORK_URGENT] = {.width = 64, .most = 64},
        [WORK_SMALL] = {.width = cores, .most = most, .quantum_milliseconds = 20},
        [WORK_HEAVY] = {.width = cores, .most = most, .quantum_milliseconds = 250, .niceness = 10}};
    for (size_t i = 0; i < WORK_CLASSES; i++) {
        http->pools[i] = workers_create(classes[i]);
        if (http->pools[i] == NULL) {
            return false;
        }
    }
    return true;
}

bool server_start(server *http, store *the_store, fault *error) {
    size_t threads = http->options->threads;
    team_set_cores(at_most(threads, machine_cores("")));
    http->shared.counts = metrics_create();
    if (!create_pools(http) || http->shared.counts == NULL) {
        return fail_no_memory(error);
    }
    loop_options options = options_for_loops(http, the_store);
    fit_to_descriptors(&options);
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
    return http->address;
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
        /* Accept after the stop signal too: these clients have connected, and may have sent their
         * requests. */
        size_t accepted = 0;
        while (accepted < SOMAXCONN && accept_one(http)) {
            accepted++;
        }
    }
}

void server_close(server *http) {
    listener_close(&http->listener);
    http->shared.stopping_since = monotonic_milliseconds();
    for (size_t i = 0; i < http->loop_count; i++) {
        loop_drain(http->loops[i]);
    }
    for (size_t i = 0; i < http->loop_count; i++) {
        loop_join(http->loops[i]);
    }
    for (size_t i = 0; i < WORK_CLASSES; i++) {
        workers_destroy(http->pools[i]);
    }
    metrics_destroy(http->shared.counts);
    free(http);
}
