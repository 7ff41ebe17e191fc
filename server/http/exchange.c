#include "exchange.h"

#include <stdlib.h>

#include "deadline.h"
#include "departure.h"
#include "head.h"
#include "inflow.h"
#include "log.h"
#include "refusal.h"
#include "response.h"
#include "service/metrics.h"

/* A chunked body cannot be refused until it ends. This much too much, and it is cut off instead. */
static const uint64_t MAX_EXCESS_BYTES = UINT64_C(1) << 30;

enum {
    /* Up to here a refused body is read to its end, which keeps the connection. */
    SHORT_BODY_BYTES = 64 << 10,
    /* Each so many bytes of a body renew its client's deadline. */
    PROGRESS_BYTES = 1024,
    /* Between looks at whether a request's client is still there. */
    LOOK_MILLISECONDS = 10,
    /* For long work to finish in, once the server is stopping. */
    GRACE_MILLISECONDS = 1000
};

typedef enum stage {
    READING_HEADERS,
    READING_BODY,
    REFUSED_UNREAD,
    ANSWERED /* once it is resumed, the call has a verdict */
} stage;

typedef struct exchange {
    exchange_host *host;
    struct MHD_Connection *connection;
    client *peer;
    stage stage;
    head head;
    inflow body;
    uint64_t received;
    int64_t start; /* in monotonic nanoseconds, from its last byte; 0 until then */
    request request;
    reply reply;
    store_call call;
    fault failure;
    task task;
    departure departure;
    int64_t next_look; /* in monotonic milliseconds */
    unsigned reasons_to_cancel;
    outflow outflow;
    transit reply_held;
    stream events;
    char target[];
} exchange;

/* libmicrohttpd goes on to parse the query, in place, and 0.9.75 never answers if the parameters
 * overflow the connection's memory. We parse our own copy, so its one can end at the question mark.
 */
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
    /* Counted here, because a connection that has been reset ends without another step. */
    if (self->reply.cancelled != 0) {
        self->host->service->cancelled_requests++;
    }
    self->host->in_flight--;
    laggards_expect(&self->host->laggards, self->peer);
    store_leave_world(&self->call);
    stream_close(&self->events);
    head_free(&self->head);
    inflow_free(&self->body, NULL);
    reply_reset(&self->reply);
    transit_hold(&self->reply_held, 0);
    free(self);
    *state = NULL;
}

/* Sending */

static struct MHD_Response *make_response(exchange *self) {
    reply *answer = &self->reply;
    if (answer->listener == NULL) {
        /* The body outlives the response: exchange_end comes after the last byte. */
        self->outflow = (outflow){.answer = answer, .socket = self->peer->socket};
        answer->lacks_length |= answer->stream != NULL && strcmp(self->request.method, "HEAD") == 0;
        return response_of(&self->outflow);
    }
    if (self->host->draining) {
        feed_end(answer->listener);
    }
    return stream_open(&self->events, &self->host->streams, self->connection, answer->listener);
}

/* Without the query, into which someone may have put a token. */
static void record(const exchange *self) {
    const reply *answer = &self->reply;
    int64_t nanoseconds = self->start != 0 ? monotonic_nanoseconds() - self->start : 1;
    bool is_ours = answer->status == MHD_HTTP_INTERNAL_SERVER_ERROR && !answer->body.failed;
    metrics_record(self->host->service->counts, answer, nanoseconds);
    if (is_ours || log_shows(LOG_DEBUG)) {
        log_line(is_ours ? LOG_ERROR : LOG_DEBUG, "%u %.3f ms %s %.*s%s%.*s", answer->status,
                 (double)nanoseconds / 1e6, self->request.method, (int)strcspn(self->target, "?"),
                 self->target, is_ours ? ": " : "", is_ours ? (int)answer->body.size - 1 : 0,
                 is_ours ? answer->body.data : "");
    }
}

/* A client may take long to read its reply. The reply to a write has to be sent all the same. */
static void hold_reply(exchange *self) {
    reply *answer = &self->reply;
    if (answer->is_repeatable &&
        !transit_admits(&self->reply_held, answer->body.capacity, 0, &self->failure)) {
        reply_problem(answer, &self->failure);
    }
    transit_hold(&self->reply_held, answer->body.capacity);
}

static enum MHD_Result send_reply(exchange *self) {
    reply *answer = &self->reply;
    store_leave_world(&self->call);
    laggards_excuse(&self->host->laggards, self->peer);
    inflow_free(&self->body, &self->host->spare_body);
    if ((answer->cancelled & CANCEL_CLIENT_LEFT) != 0) {
        return MHD_NO;
    }
    hold_reply(self);
    record(self);
    struct MHD_Response *response = make_response(self);
    if (response == NULL) {
        return MHD_NO;
    }
    bool queued = response_add_headers(response, &self->request, answer) &&
                  MHD_queue_response(self->connection, answer->status, response) == MHD_YES;
    MHD_destroy_response(response);
    return queued ? MHD_YES : MHD_NO;
}

static enum MHD_Result send_failure(exchange *self) {
    reply_problem(&self->reply, &self->failure);
    return send_reply(self);
}

/* Answering */

static void resume(task *work) {
    exchange *self = OWNER_OF(work, exchange, task);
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
    if (now < self->next_look) {
        return self->reasons_to_cancel;
    }
    self->next_look = now + LOOK_MILLISECONDS;
    int64_t stop = self->host->service->stopping_since;
    int64_t start = self->start / 1000000;
    if (stop != 0 && now > (stop > start ? stop : start) + GRACE_MILLISECONDS) {
        self->reasons_to_cancel |= CANCEL_STOPPING;
    }
    if (departure_has_left(&self->departure)) {
        self->reasons_to_cancel |= CANCEL_CLIENT_LEFT;
    }
    return self->reasons_to_cancel;
}

static void answer_at_leisure(task *work) {
    exchange *self = OWNER_OF(work, exchange, task);
    reply_reset(&self->reply);
    self->call.may_wait = true;
    store_call_begin(&self->call);
    routes_answer(&self->request, &self->call, &self->reply);
    if (store_call_end(&self->call)) {
        return_to_loop(&self->call);
    }
}

static enum MHD_Result pass_to_worker(exchange *self) {
    self->task.run = answer_at_leisure;
    if (!workers_submit(self->host->pools[self->call.priority], &self->task)) {
        fault_set(&self->failure, FAULT_UNAVAILABLE, "the server cannot start a thread");
        return send_failure(self);
    }
    /* Even if the worker is done already, this thread reads its mail only later. */
    suspend(self);
    return MHD_YES;
}

static enum MHD_Result act_on_verdict(exchange *self) {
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

static enum MHD_Result answer(exchange *self) {
    const buffer *body = &self->body.bytes;
    laggards_excuse(&self->host->laggards, self->peer);
    self->request.body = body->data != NULL ? body->data : "";
    self->request.body_size = body->size;
    self->request.reasons_to_cancel = reasons_to_cancel;
    self->request.watcher = self;
    self->start = monotonic_nanoseconds();
    self->next_look = self->start / 1000000 + LOOK_MILLISECONDS;
    self->call.store = self->host->sets;
    self->call.on_verdict = return_to_loop;
    self->call.failure = &self->failure;
    store_call_begin(&self->call);
    self->stage = ANSWERED;
    if (!routes_answer(&self->request, &self->call, &self->reply)) {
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

/* Fails for a long body that cannot be taken, and for a short one only notes the failure. */
static bool admit(exchange *self) {
    request *question = &self->request;
    const service *shared = self->host->service;
    uint64_t announced = self->head.announced;
    bool is_short =
        !self->head.is_chunked && announced <= SHORT_BODY_BYTES && announced <= shared->max_body;
    question->role = access_role(&shared->access, self->head.authorization);
    if (!access_check_site(&shared->access, self->head.host, question->origin, &question->is_shared,
                           &self->failure)) {
        return is_short;
    }
    /* A body that could not come now is refused before it is sent. Nothing is set aside for it. */
    return is_short || (access_require(question->role, ROLE_READER, &self->failure) &&
                        (announced <= shared->max_body || fail_too_large(self)) &&
                        transit_admits(&self->body.held, announced, announced, &self->failure));
}

/* The head may have left libmicrohttpd no room for a reply, so it must not be carried out. */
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
    self->departure = (departure){self->peer->socket, self->host->has_tls,
                                  strcmp(version, MHD_HTTP_VERSION_1_0) != 0};
    bool is_valid =
        head_read(&self->head, self->connection, version, &self->request, &self->failure);
    if (self->head.bytes > MAX_HEAD_BYTES) {
        return refuse_head(self);
    }
    /* A reply at this point closes the connection, so only a refusal is sent now. */
    if (!is_valid || !admit(self)) {
        self->stage = REFUSED_UNREAD;
        return send_failure(self);
    }
    self->stage = READING_BODY;
    laggards_expect(&self->host->laggards, self->peer);
    return MHD_YES;
}

static bool receive(exchange *self, const char *upload, size_t size) {
    exchange_host *host = self->host;
    if (self->received % PROGRESS_BYTES + size >= PROGRESS_BYTES) {
        laggards_expect(&host->laggards, self->peer);
    }
    self->received += size;
    bool is_kept = (self->received <= host->service->max_body || fail_too_large(self)) &&
                   self->failure.code == FAULT_NONE &&
                   inflow_add(&self->body, upload, size, self->head.announced, &host->spare_body,
                              &self->failure);
    if (!is_kept) {
        inflow_free(&self->body, NULL);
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
        return self->failure.code == FAULT_NONE ? answer(self) : send_failure(self);
    }
    return act_on_verdict(self);
}
