#include "exchange.h"

#include <stdlib.h>
#include <strings.h>

#include "deadline.h"
#include "log.h"
#include "memory_limit.h"
#include "metrics.h"
#include "number.h"
#include "response.h"

/* A chunked body cannot be refused until it ends. This much too much, and it is cut off instead. */
static const uint64_t MAX_EXCESS_BYTES = UINT64_C(1) << 30;

enum {
    /* Up to here a refused body is read to its end, which keeps the connection. */
    SHORT_BODY_BYTES = 64 << 10,
    /* Beyond that, Content-Length is believed for so many times what has really come. */
    BELIEVED_RATIO = 16,
    /* Enough to ask for a deletion when memory is full. */
    FREE_BODY_BYTES = 1024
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
    stage stage;
    buffer body;
    uint64_t announced;
    uint64_t received;
    int64_t start; /* in monotonic nanoseconds, from its last byte; 0 until then */
    request request;
    reply reply;
    store_call call;
    fault failure;
    task task;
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
    exchange *self = malloc(sizeof *self + size);
    if (self != NULL) {
        *self = (exchange){.host = host, .connection = connection};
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
    (void)reason;
    exchange *self = *state;
    if (self == NULL) {
        return;
    }
    if (self->stage == REFUSED_UNREAD) {
        linger_add(
            &self->host->lingering,
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    }
    self->host->in_flight--;
    store_leave_world(&self->call);
    stream_close(&self->events);
    buffer_free(&self->body);
    reply_reset(&self->reply);
    free(self);
    *state = NULL;
}

/* Sending */

static struct MHD_Response *make_response(exchange *self) {
    reply *answer = &self->reply;
    if (answer->listener == NULL) {
        /* The body outlives the response: exchange_end comes after the last byte. */
        return response_of(answer);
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

static enum MHD_Result send_reply(exchange *self) {
    reply *answer = &self->reply;
    store_leave_world(&self->call);
    record(self);
    spare_offer(&self->host->spare_body, &self->body);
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
    if (!workers_submit(self->host->pool, &self->task)) {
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
    self->request.body = self->body.data != NULL ? self->body.data : "";
    self->request.body_size = self->body.size;
    self->start = monotonic_nanoseconds();
    self->call.sets = self->host->sets;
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

static const char *header(const exchange *self, const char *name) {
    return MHD_lookup_connection_value(self->connection, MHD_HEADER_KIND, name);
}

static bool fail_too_large(exchange *self) {
    return FAIL(&self->failure, FAULT_TOO_LARGE,
                "the body is larger than %zu bytes; send it in parts, or raise --max-body",
                self->host->service->max_body);
}

/* Fails for a long body that cannot be taken, and for a short one only notes the failure. */
static bool admit(exchange *self, bool is_short) {
    request *question = &self->request;
    const access_rules *rules = &self->host->service->access;
    question->origin = header(self, "Origin");
    question->role =
        access_role(rules, access_has_token(rules) ? header(self, "Authorization") : NULL);
    if (!access_check_site(rules, header(self, "Host"), question->origin, &question->is_shared,
                           &self->failure)) {
        return is_short;
    }
    if (is_short) {
        return true;
    }
    memory_switch(MEMORY_FOR_WORK);
    bool has_room = memory_grants(self->announced);
    memory_switch(MEMORY_NEEDED);
    return access_require(question->role, ROLE_READER, &self->failure) &&
           (self->announced <= self->host->service->max_body || fail_too_large(self)) &&
           (has_room || fail_no_memory(&self->failure));
}

static bool read_headers(exchange *self, const char *method) {
    const char *length = header(self, "Content-Length");
    const char *coding = header(self, "Transfer-Encoding");
    self->request.method = method;
    self->request.if_match = header(self, "If-Match");
    self->request.if_none_match = header(self, "If-None-Match");
    self->request.content_type = header(self, "Content-Type");
    self->request.accept = header(self, "Accept");
    self->request.content_encoding = header(self, "Content-Encoding");
    /* A proxy might see the body end somewhere else than we do. */
    if (coding != NULL && (length != NULL || strcasecmp(coding, "chunked") != 0)) {
        return FAIL(&self->failure, FAULT_INVALID,
                    "Transfer-Encoding must be \"chunked\", and without Content-Length");
    }
    if (length != NULL) {
        number_read_whole(length, strlen(length), UINT64_MAX, &self->announced);
    }
    return admit(self, coding == NULL && self->announced <= SHORT_BODY_BYTES &&
                           self->announced <= self->host->service->max_body);
}

static void keep(exchange *self, const char *upload, size_t size) {
    buffer *body = &self->body;
    memory_switch(self->received > FREE_BODY_BYTES ? MEMORY_FOR_WORK : MEMORY_NEEDED);
    if (body->data == NULL) {
        spare_take(&self->host->spare_body, body, self->announced);
    }
    if (self->received > SHORT_BODY_BYTES && self->received > body->capacity &&
        self->announced > self->received) {
        uint64_t believed = self->announced;
        /* Steps that end at the whole copy the least. */
        while (believed / BELIEVED_RATIO > self->received) {
            believed /= BELIEVED_RATIO;
        }
        buffer_room(body, believed - body->size);
    }
    buffer_add(body, upload, size);
    memory_switch(MEMORY_NEEDED);
}

static bool receive(exchange *self, const char *upload, size_t size) {
    self->received += size;
    if (self->received > self->host->service->max_body) {
        fail_too_large(self);
    } else if (self->failure.code == FAULT_NONE) {
        keep(self, upload, size);
    }
    if (self->body.failed) {
        fail_no_memory(&self->failure);
    }
    if (self->failure.code != FAULT_NONE) {
        buffer_free(&self->body);
    }
    return self->received <= self->host->service->max_body + MAX_EXCESS_BYTES;
}

enum MHD_Result exchange_step(void *host, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **state) {
    (void)host;
    (void)connection;
    (void)path;
    (void)version;
    exchange *self = *state;
    if (self == NULL) {
        return MHD_NO;
    }
    if (self->stage == READING_HEADERS) {
        /* A reply at this point closes the connection, so only a refusal is sent now. */
        self->stage = read_headers(self, method) ? READING_BODY : REFUSED_UNREAD;
        return self->stage == READING_BODY ? MHD_YES : send_failure(self);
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
