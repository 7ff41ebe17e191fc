#include "loop.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "assertion.h"
#include "deadline.h"
#include "exchange.h"
#include "head.h"
#include "log.h"
#include "refusal.h"

enum {
    /* The time for clients that are still sending or reading at a stop. Docker kills after ten
     * seconds. */
    DRAIN_MILLISECONDS = 8000,
    DRAIN_CHECK_MILLISECONDS = 100,
    SPINS_WHILE_MOVING = 64, /* a megabyte of TLS records */
    /* See await_events. The gain levels off from four yields. */
    YIELDS_BEFORE_SLEEP = 6,
    /* A large body takes a turn for every 16 KiB, and only every so many turns poll the mailbox. */
    TURNS_PER_POLL = 8
};

struct loop {
    exchange_host host;
    loop_options options;
    unsigned spins;   /* turns in a row that curb_spinning has found without progress */
    size_t unstarted; /* connections that are counted, and that the daemon has yet to report */
    struct MHD_Daemon *daemon;
    pthread_t thread;
    task drain;
    int64_t drain_deadline;
};

/* An accepted connection on its way to the loop that will serve it. */
typedef struct arrival {
    task task;
    loop *owner;
    int socket;
    socklen_t peer_size;
    struct sockaddr_storage peer;
} arrival;

static void note_connection(void *context, struct MHD_Connection *connection, void **state,
                            enum MHD_ConnectionNotificationCode event) {
    loop *self = context;
    client *peer = *state;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        self->unstarted--;
        peer = calloc(1, sizeof *peer);
        *state = peer;
        if (peer != NULL) {
            peer->socket =
                MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
            slow_clients_set_deadline(&self->host.slow_clients, peer);
        }
        return;
    }
    self->host.service->connections--;
    if (peer != NULL) {
        slow_clients_clear_deadline(&self->host.slow_clients, peer);
        free(peer);
    }
}

/* Turns away a connection beyond the limit. The client is told why, unless that would take a TLS
 * handshake. */
static void refuse(loop *self, int socket) {
    static log_throttle throttle;
    log_seldom(&throttle, "a connection was beyond --max-connections");
    self->host.service->refused_connections++;
    if (!self->host.has_tls) {
        refusal_send(TOO_MANY_CONNECTIONS, socket, &self->host.lingering);
    }
    close(socket);
}

static void add_connection(task *work) {
    arrival *fresh = OWNER_OF(work, arrival, task);
    loop *self = fresh->owner;
    size_t others = atomic_fetch_add(&self->host.service->connections, 1);
    if (others < self->options.max_connections) {
        self->unstarted++;
        /* libmicrohttpd closes the socket itself if this fails. */
        MHD_add_connection(self->daemon, fresh->socket, (struct sockaddr *)&fresh->peer,
                           fresh->peer_size);
    } else {
        self->host.service->connections--;
        refuse(self, fresh->socket);
    }
    free(fresh);
}

/* libmicrohttpd 0.9.75 starts a connection when it is added, and 1.0 in the next run. Neither
 * version reports a connection that it could not start, so those that are still unreported after a
 * run leave the count. */
static void run_daemon(loop *self) {
    MHD_run(self->daemon);
    if (self->unstarted > 0) {
        self->host.service->connections -= self->unstarted;
        self->unstarted = 0;
    }
}

void loop_adopt(loop *self, int socket, const struct sockaddr_storage *peer, socklen_t peer_size) {
    arrival *fresh = malloc(sizeof *fresh);
    if (fresh == NULL) {
        close(socket);
        return;
    }
    *fresh = (arrival){{.run = add_connection}, self, socket, peer_size, *peer};
    mailbox_post(&self->host.mail, &fresh->task);
}

static void begin_draining(task *work) {
    loop *self = OWNER_OF(work, loop, drain);
    self->host.draining = true;
    event_streams_end(&self->host.streams);
    self->drain_deadline = monotonic_milliseconds() + DRAIN_MILLISECONDS;
}

void loop_drain(loop *self) {
    self->drain.run = begin_draining;
    mailbox_post(&self->host.mail, &self->drain);
}

/* Returns the shorter of two timeouts for poll, where -1 means for ever. */
static int sooner(int a, int b) {
    if (a < 0) {
        return b;
    }
    return b >= 0 && b < a ? b : a;
}

/* libmicrohttpd's timeout is 0 while it has work that no event will announce. */
static int daemon_timeout(const loop *self) {
    MHD_UNSIGNED_LONG_LONG milliseconds = 0;
    return MHD_get_timeout(self->daemon, &milliseconds) == MHD_YES ? (int)milliseconds : -1;
}

/* A suspended connection always keeps the loop alive, since another thread will post to the mailbox
 * for it. */
static bool has_drained(const loop *self) {
    const exchange_host *host = &self->host;
    if (!host->draining || host->suspended + host->streams.suspended > 0) {
        return false;
    }
    bool is_idle =
        host->in_flight == 0 && (daemon_timeout(self) != 0 || self->spins > SPINS_WHILE_MOVING);
    return is_idle || monotonic_milliseconds() > self->drain_deadline;
}

/* A thread that sleeps is woken ahead of whatever runs on its core, and that is often the very
 * client or proxy that was about to send more. So a loop with several busy connections yields the
 * processor a few times before it sleeps, and finds its requests in larger batches. */
static int await_events(struct pollfd *watched, size_t count, int timeout, bool is_busy) {
    for (int turn = 0; is_busy && timeout != 0 && turn < YIELDS_BEFORE_SLEEP; turn++) {
        int ready = poll(watched, count, 0);
        if (ready != 0) {
            return ready;
        }
        sched_yield();
    }
    return poll(watched, count, timeout);
}

/* libmicrohttpd 0.9.75 claims to have work for as long as any TLS handshake waits for its peer,
 * which would make the loop spin. So among turns that begin no request, every second one waits up
 * to a millisecond for events. While a body may be arriving, only one turn in SPINS_WHILE_MOVING
 * waits. Returns the timeout to use. */
static int curb_spinning(loop *self, int timeout) {
    const exchange_host *host = &self->host;
    bool may_spin = self->options.tls_cert != NULL && timeout == 0 && host->begun == 0;
    if (!may_spin) {
        self->spins = 0;
        return timeout;
    }
    bool is_moving = host->in_flight > host->suspended + host->streams.suspended;
    unsigned period = is_moving ? SPINS_WHILE_MOVING : 2;
    self->spins++;
    return self->spins % period == 0 ? 1 : 0;
}

static void *run(void *context) {
    loop *self = context;
    exchange_host *host = &self->host;
    struct pollfd watched[2 + MAX_LINGERING] = {
        {.fd = host->mail.wake_fd, .events = POLLIN},
        {.fd = MHD_get_daemon_info(self->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
         .events = POLLIN}};
    for (unsigned turn = 0; !has_drained(self); turn++) {
        EB_ASSERT(!mutex_any_is_held());
        int timeout = sooner(daemon_timeout(self), linger_watch(&host->lingering, watched + 2));
        timeout = sooner(timeout, spare_expire(&host->spare_body));
        timeout = sooner(timeout, slow_clients_disconnect_late(&host->slow_clients));
        timeout = sooner(timeout, event_streams_keep_alive(&host->streams));
        timeout = sooner(timeout, host->draining ? DRAIN_CHECK_MILLISECONDS : -1);
        timeout = curb_spinning(self, timeout);
        if (timeout != 0 || host->begun > 0 || turn % TURNS_PER_POLL == 0) {
            int ready = await_events(watched, 2 + host->lingering.count, timeout, host->begun > 1);
            if (ready > 0 && watched[0].revents != 0) {
                mailbox_deliver(&host->mail);
            }
        }
        linger_drain(&host->lingering);
        host->begun = 0;
        run_daemon(self);
    }
    return NULL;
}

static void free_loop(loop *self) {
    if (self->daemon != NULL) {
        MHD_stop_daemon(self->daemon);
    }
    buffer_free(&self->host.spare_body.room);
    linger_close(&self->host.lingering);
    mailbox_close(&self->host.mail);
    free(self);
}

static struct MHD_Daemon *start_daemon(loop *self) {
    const loop_options *options = &self->options;
    bool has_tls = options->tls_cert != NULL;
    struct MHD_OptionItem tls[] = {
        {has_tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, (void *)options->tls_cert},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)options->tls_key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, (void *)"NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL}};
    // clang-format off
    return MHD_start_daemon(
        MHD_USE_EPOLL | MHD_USE_NO_LISTEN_SOCKET | MHD_ALLOW_SUSPEND_RESUME |
            (has_tls ? MHD_USE_TLS : 0),
        0, NULL, NULL, exchange_step, &self->host,
        MHD_OPTION_URI_LOG_CALLBACK, exchange_begin, &self->host,
        MHD_OPTION_NOTIFY_COMPLETED, exchange_end, &self->host,
        MHD_OPTION_NOTIFY_CONNECTION, note_connection, self,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_BYTES,
        MHD_OPTION_CONNECTION_LIMIT, options->max_connections + 1,
        MHD_OPTION_CONNECTION_TIMEOUT, options->idle_seconds,
        MHD_OPTION_ARRAY, tls,
        MHD_OPTION_END);
    // clang-format on
}

loop *loop_start(const loop_options *options, fault *error) {
    loop *self = calloc(1, sizeof *self);
    if (self == NULL || !mailbox_open(&self->host.mail)) {
        fault_set(error, FAULT_UNAVAILABLE, "cannot start an event loop: %s", strerror(errno));
        free(self);
        return NULL;
    }
    exchange_host *host = &self->host;
    host->store = options->store;
    host->pools = options->pools;
    host->has_tls = options->tls_cert != NULL;
    /* A client may be silent for the idle timeout, and then has as long again for its head. */
    slow_clients_init(&host->slow_clients, 2000 * (int64_t)options->idle_seconds);
    host->streams.mail = &host->mail;
    host->service = options->service;
    self->options = *options;
    self->daemon = start_daemon(self);
    int result = self->daemon != NULL ? pthread_create(&self->thread, NULL, run, self) : errno;
    if (self->daemon == NULL || result != 0) {
        fault_set(error, FAULT_UNAVAILABLE, "cannot start an event loop: %s", strerror(result));
        if (self->daemon == NULL && options->tls_cert != NULL) {
            fault_set(error, FAULT_INVALID,
                      "cannot start TLS: --tls-cert and --tls-key must be PEM files that belong "
                      "together, and the key must have no passphrase");
        }
        free_loop(self);
        return NULL;
    }
    return self;
}

void loop_join(loop *self) {
    pthread_join(self->thread, NULL);
    free_loop(self);
}
