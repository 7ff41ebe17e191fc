#include "exchange.h"

#include <stdlib.h>

#include "assertion.h"
#include "deadline.h"
#include "disconnect.h"
#include "head.h"
#include "log.h"
#include "refusal.h"
#include "request_body.h"
#include "response.h"
#include "service/metrics.h"

/* A chunked body cannot be refused until it ends. Once it exceeds --max-body by this much, the
 * connection is closed instead. */
static const uint64_t MAX_EXCESS_BYTES = UINT64_C(1) << 30;

enum {
    /* A refused body up to this size is read to its end, which keeps the connection usable. */
    SHORT_BODY_BYTES = 64 << 10,
    /* Each time that so many more bytes of a body arrive, the client gets a new deadline. */
    PROGRESS_BYTES = 1024,
    /* The time between checks of whether a request's client is still there. */
    CHECK_MILLISECONDS = 10,
    /* The time that long work gets to finish, once the server is stopping. */
    GRACE_MILLISECONDS = 1000
};

typedef enum stage {
    READING_HEADERS,
    READING_BODY,
    REFUSED_UNREAD, /* the request was refused, and its body will not be read */
    HANDLED         /* the handler has started; at each resume, the call has a verdict */
} stage;

typedef struct exchange {
    exchange_host *host;
    struct MHD_Connection *connection;
    client *peer;
    stage stage;
    head head;
    request_body body;
    uint64_t received;
    int64_t start; /* when the request's last byte came, in monotonic nanoseconds; 0 until then */
    request request;
    reply reply;
    store_call call;
    fault failure;
    task task;
    disconnect_probe disconnect_probe;
    int64_t next_check; /* of the reasons to cancel, in monotonic milliseconds */
    unsigned reasons_to_cancel;
    reply_sender reply_sender;
    transit reply_held;
    event_stream events;
    char target[];
} exchange;

/* libmicrohttpd goes on to parse the query string in place, and version 0.9.75 never answers if the
 * parameters overflow the connection's memory. We parse our own copy of the target, so we end
 * libmicrohttpd's copy at the question mark. */
static void hide_query(const char *target) {
    char *mark = strchr(target, '?');
    if (mark != NULL) {
        mark[1] = '\0';
    }
}

/* This callback is the only one that sees the target before libmicrohttpd decodes it. */
void *exchange_begin(void *host, const char *target, struct MHD_Connection *connection) {
    size_t size = strlen(target) + 1;
    client *peer =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    exchange *self = peer != NULL ? malloc(sizeof *self + size) : NULL;
    if (self != NULL) {
        *self = (exchange){.host = host, .connection = connection, .peer = peer};
        self->request.target = memcpy(self->target, target, size);
        self->request.service = self->host->service;
        self->host->begun++;
        self->host->in_flight++;
    }
    hide_query(target);
    return self;
}

void exchange_end(void *host, struct MHD_Connection *connection, void **state,
                  enum MHD_RequestTerminationCode reason) {
    (void)host;
    (void)connection;
    (void)reason;
    exchange *self = *state;
    if (self == NULL) {
        return;
    }
    if (self->stage == REFUSED_UNREAD) {
        linger_add(&self->host->lingering, self->peer->socket);
    }
    /* Cancellations are counted here, because a connection that was reset gets no further step. */
    if (self->reply.cancelled != 0) {
        self->host->service->cancelled_requests++;
    }
    EB_ASSERT(self->host->in_flight > 0);
    self->host->in_flight--;
    slow_clients_set_deadline(&self->host->slow_clients, self->peer);
    store_leave_world(&self->call);
    event_stream_close(&self->events);
    head_free(&self->head);
    request_body_free(&self->body, NULL);
    reply_reset(&self->reply);
    transit_hold(&self->reply_held, 0);
    free(self);
    *state = NULL;
}

/* Sending */

static struct MHD_Response *make_response(exchange *self) {
    reply *outgoing = &self->reply;
    if (outgoing->listener == NULL) {
        /* The body outlives the response: exchange_end comes after the last byte. */
        self->reply_sender = (reply_sender){.reply = outgoing, .socket = self->peer->socket};
        if (outgoing->stream != NULL && strcmp(self->request.method, "HEAD") == 0) {
            outgoing->lacks_length = true;
        }
        return response_of(&self->reply_sender);
    }
    if (self->host->draining) {
        feed_end(outgoing->listener);
    }
    return event_stream_open(&self->events, &self->host->streams, self->connection,
                             outgoing->listener);
}

/* Counts the request in the metrics, and logs it. The log leaves out the query string, into which
 * someone may have put a token. */
static void record(const exchange *self) {
    const reply *outgoing = &self->reply;
    int64_t nanoseconds = self->start != 0 ? monotonic_nanoseconds() - self->start : 1;
    bool is_internal_error =
        outgoing->status == MHD_HTTP_INTERNAL_SERVER_ERROR && !outgoing->body.failed;
    metrics_record(self->host->service->counts, outgoing, nanoseconds);
    double milliseconds = (double)nanoseconds / 1e6;
    if (is_internal_error) {
        log_line(LOG_ERROR, "%u %.3f ms %s %.*s: %.*s", outgoing->status, milliseconds,
                 self->request.method, (int)strcspn(self->target, "?"), self->target,
                 (int)outgoing->body.size - 1, outgoing->body.data);
    } else if (log_shows(LOG_DEBUG)) {
        log_line(LOG_DEBUG, "%u %.3f ms %s %.*s", outgoing->status, milliseconds,
                 self->request.method, (int)strcspn(self->target, "?"), self->target);
    }
}

/* Counts the reply's memory as in transit, since a client may take long to read it. If the share
 * for transit is full, an error replaces the reply to a read. The reply to a write is sent all the
 * same. */
static void hold_reply(exchange *self) {
    reply *outgoing = &self->reply;
    if (outgoing->is_repeatable &&
        !transit_admits(&self->reply_held, outgoing->body.capacity, 0, &self->failure)) {
        reply_problem(outgoing, &self->failure);
    }
    transit_hold(&self->reply_held, outgoing->body.capacity);
}

static enum MHD_Result send_reply(exchange *self) {
    reply *outgoing = &self->reply;
    store_leave_world(&self->call);
    slow_clients_clear_deadline(&self->host->slow_clients, self->peer);
    request_body_free(&self->body, &self->host->spare_body);
    if ((outgoing->cancelled & CANCEL_CLIENT_LEFT) != 0) {
        return MHD_NO;
    }
    hold_reply(self);
    record(self);
    struct MHD_Response *response = make_response(self);
    if (response == NULL) {
        return MHD_NO;
    }
    bool queued = response_add_headers(response, &self->request, outgoing) &&
                  MHD_queue_response(self->connection, outgoing->status, response) == MHD_YES;
    MHD_destroy_response(response);
    return queued ? MHD_YES : MHD_NO;
}

static enum MHD_Result send_failure(exchange *self) {
    reply_problem(&self->reply, &self->failure);
    return send_reply(self);
}

/* Running the handler */

static void resume(task *work) {
    exchange *self = OWNER_OF(work, exchange, task);
    EB_ASSERT(self->host->suspended > 0);
    self->host->suspended--;
    MHD_resume_connection(self->connection);
}

static void return_to_loop(store_call *call) {
    exchange *self = OWNER_OF(call, exchange, call);
    self->task.run = resume;
    mailbox_post(&self->host->mail, &self->task);
}

static void suspend(exchange *self) {
    self->host->suspended++;
    MHD_suspend_connection(self->connection);
}

static unsigned reasons_to_cancel(void *watcher) {
    exchange *self = watcher;
    int64_t now = coarse_milliseconds();
    if (now < self->next_check) {
        return self->reasons_to_cancel;
    }
    self->next_check = now + CHECK_MILLISECONDS;
    int64_t stop = self->host->service->stopping_since;
    int64_t start = self->start / 1000000;
    int64_t grace_start = stop > start ? stop : start;
    if (stop != 0 && now > grace_start + GRACE_MILLISECONDS) {
        self->reasons_to_cancel |= CANCEL_STOPPING;
    }
    if (client_has_left(&self->disconnect_probe)) {
        self->reasons_to_cancel |= CANCEL_CLIENT_LEFT;
    }
    return self->reasons_to_cancel;
}

static void handle_on_worker(task *work) {
    exchange *self = OWNER_OF(work, exchange, task);
    EB_ASSERT(!mutex_any_is_held());
    reply_reset(&self->reply);
    self->call.may_wait = true;
    store_call_begin(&self->call);
    routes_handle(&self->request, &self->call, &self->reply);
    if (store_call_end(&self->call)) {
        return_to_loop(&self->call);
    }
}

static enum MHD_Result pass_to_worker(exchange *self) {
    self->task.run = handle_on_worker;
    if (!workers_submit(self->host->pools[self->call.priority], &self->task)) {
        fault_set(&self->failure, FAULT_UNAVAILABLE, "the server cannot start a thread");
        return send_failure(self);
    }
    /* Suspending after the submit is safe even if the worker is done already, because the worker's
     * task to resume runs on this thread, later. */
    suspend(self);
    return MHD_YES;
}

static enum MHD_Result act_on_verdict(exchange *self) {
    EB_ASSERT(self->stage == HANDLED);
    switch (self->call.verdict) {
    case CALL_REPEAT:
    case CALL_RESUME:
        return pass_to_worker(self);
    case CALL_FAILED:
        return send_failure(self);
    default:
        return send_reply(self);
    }
}

/* The first attempt at a request runs on the event loop, where the handler may not wait. */
static enum MHD_Result handle_on_loop(exchange *self) {
    EB_ASSERT(!self->call.may_wait);
    const buffer *body = &self->body.bytes;
    slow_clients_clear_deadline(&self->host->slow_clients, self->peer);
    self->request.body = body->data != NULL ? body->data : "";
    self->request.body_size = body->size;
    self->request.reasons_to_cancel = reasons_to_cancel;
    self->request.watcher = self;
    self->start = monotonic_nanoseconds();
    self->next_check = self->start / 1000000 + CHECK_MILLISECONDS;
    self->call.store = self->host->store;
    self->call.on_verdict = return_to_loop;
    self->call.failure = &self->failure;
    store_call_begin(&self->call);
    self->stage = HANDLED;
    if (!routes_handle(&self->request, &self->call, &self->reply)) {
        return pass_to_worker(self);
    }
    if (!store_call_end(&self->call)) {
        suspend(self);
        return MHD_YES;
    }
    return act_on_verdict(self);
}

/* Receiving */

static bool fail_too_large(exchange *self) {
    return FAIL(&self->failure, FAULT_TOO_LARGE,
                "the body is larger than %zu bytes; send it in parts, or raise --max-body",
                self->host->service->max_body);
}

/* Decides from the head whether to read the body. Returns false to refuse a long body unread. A
 * short body is always read, and any refusal waits in self->failure until then. */
static bool admit(exchange *self) {
    request *incoming = &self->request;
    const service *shared = self->host->service;
    uint64_t announced = self->head.announced;
    bool is_short =
        !self->head.is_chunked && announced <= SHORT_BODY_BYTES && announced <= shared->max_body;
    incoming->role = access_role(&shared->access, self->head.authorization);
    if (!access_check_site(&shared->access, self->head.host, incoming->origin, &incoming->is_shared,
                           &self->failure)) {
        return is_short;
    }
    /* A body that would not fit now is refused before it is sent. No memory is reserved. */
    return is_short || (access_require(incoming->role, ROLE_READER, &self->failure) &&
                        (announced <= shared->max_body || fail_too_large(self)) &&
                        transit_admits(&self->body.held, announced, announced, &self->failure));
}

/* An oversized head may have left libmicrohttpd no room for a reply's headers, so its request must
 * not be carried out. */
static enum MHD_Result refuse_head(exchange *self) {
    refusal kind = strlen(self->target) > MAX_HEAD_BYTES / 2 ? URL_TOO_LONG : HEADERS_TOO_LARGE;
    if (!self->host->has_tls) {
        refusal_send(kind, self->peer->socket, &self->host->lingering);
        return MHD_NO;
    }
    struct MHD_Response *empty = MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT);
    enum MHD_Result result = MHD_queue_response(self->connection, refusal_status(kind), empty);
    MHD_destroy_response(empty);
    return result;
}

static enum MHD_Result read_head(exchange *self, const char *method, const char *version) {
    self->request.method = method;
    self->disconnect_probe = (disconnect_probe){self->peer->socket, self->host->has_tls,
                                                strcmp(version, MHD_HTTP_VERSION_1_0) != 0};
    bool is_valid =
        head_read(&self->head, self->connection, version, &self->request, &self->failure);
    if (self->head.bytes > MAX_HEAD_BYTES) {
        return refuse_head(self);
    }
    /* A reply that is queued before the body is read closes the connection, so only a refusal is
     * sent now. */
    if (!is_valid || !admit(self)) {
        self->stage = REFUSED_UNREAD;
        return send_failure(self);
    }
    self->stage = READING_BODY;
    slow_clients_set_deadline(&self->host->slow_clients, self->peer);
    return MHD_YES;
}

/* Keeps a piece of the body, or drops it if the request has already failed. Returns false to close
 * the connection. */
static bool receive(exchange *self, const char *upload, size_t size) {
    exchange_host *host = self->host;
    if (self->received % PROGRESS_BYTES + size >= PROGRESS_BYTES) {
        slow_clients_set_deadline(&host->slow_clients, self->peer);
    }
    self->received += size;
    if (self->received > host->service->max_body) {
        fail_too_large(self);
    }
    bool is_kept = self->failure.code == FAULT_NONE &&
                   request_body_add(&self->body, upload, size, self->head.announced,
                                    &host->spare_body, &self->failure);
    if (!is_kept) {
        request_body_free(&self->body, NULL);
    }
    return self->received <= host->service->max_body + MAX_EXCESS_BYTES;
}

enum MHD_Result exchange_step(void *host, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **state) {
    (void)host;
    (void)connection;
    (void)path;
    exchange *self = *state;
    if (self == NULL) {
        return MHD_NO;
    }
    if (self->stage == READING_HEADERS) {
        return read_head(self, method, version);
    }
    if (*upload_size > 0) {
        size_t size = *upload_size;
        *upload_size = 0;
        return receive(self, upload, size) ? MHD_YES : MHD_NO;
    }
    if (self->stage == READING_BODY) {
        return self->failure.code == FAULT_NONE ? handle_on_loop(self) : send_failure(self);
    }
    return act_on_verdict(self);
}
