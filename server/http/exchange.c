#include "exchange.h"

#include <stdlib.h>
#include <strings.h>

#include "log.h"
#include "number.h"
#include "routes.h"

/* A chunked body cannot be refused until it ends. This much too much, and it is cut off instead. */
static const uint64_t MAX_EXCESS_BYTES = UINT64_C(1) << 30;

/* Once this much has really come, room is made for the whole of Content-Length at once. */
enum { BELIEVED_FROM_BYTES = 64 << 10 };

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
    stream_close(&self->events);
    buffer_free(&self->body);
    reply_reset(&self->reply);
    free(self);
    *state = NULL;
}

/* Sending */

static bool add_header(struct MHD_Response *response, const char *name, const char *value) {
    return value == NULL || value[0] == '\0' ||
           MHD_add_response_header(response, name, value) == MHD_YES;
}

static struct MHD_Response *make_response(exchange *self) {
    reply *answer = &self->reply;
    if (answer->listener == NULL) {
        /* The body outlives the response: exchange_end comes after the last byte. */
        return MHD_create_response_from_buffer(answer->body.failed ? 0 : answer->body.size,
                                               answer->body.data, MHD_RESPMEM_PERSISTENT);
    }
    if (self->host->draining) {
        feed_end(answer->listener);
    }
    return stream_open(&self->events, &self->host->streams, self->connection, answer->listener);
}

static enum MHD_Result send_reply(exchange *self) {
    reply *answer = &self->reply;
    bool has_content = answer->body.size > 0 || answer->is_verbatim;
    bool streams = answer->listener != NULL;
    spare_offer(&self->host->spare_body, &self->body);
    struct MHD_Response *response = make_response(self);
    if (response == NULL) {
        return MHD_NO;
    }
    bool queued =
        add_header(response, "Content-Type", has_content ? answer->content_type : NULL) &&
        add_header(response, "Cache-Control", streams ? "no-store" : NULL) &&
        add_header(response, "X-Accel-Buffering", streams ? "no" : NULL) && /* for nginx */
        add_header(response, "ETag", answer->etag) &&
        add_header(response, "Location", answer->location.data) &&
        add_header(response, "Allow", answer->allow) &&
        add_header(response, "Retry-After", answer->retry_later ? "1" : NULL) &&
        add_header(response, "Connection", self->host->draining ? "close" : NULL) &&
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
        if (self->reply.status == MHD_HTTP_INTERNAL_SERVER_ERROR && !self->reply.body.failed) {
            log_line(LOG_ERROR, "%s %s: %.*s", self->request.method, self->target,
                     (int)self->reply.body.size - 1, self->reply.body.data);
        }
        return send_reply(self);
    }
}

static enum MHD_Result answer(exchange *self) {
    self->request.body = self->body.data != NULL ? self->body.data : "";
    self->request.body_size = self->body.size;
    self->request.max_body = self->host->max_body;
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
                self->host->max_body);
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
    return length == NULL ||
           !number_read_whole(length, strlen(length), UINT64_MAX, &self->announced) ||
           self->announced <= self->host->max_body || fail_too_large(self);
}

static bool receive(exchange *self, const char *upload, size_t size) {
    self->received += size;
    if (self->received > self->host->max_body) {
        fail_too_large(self);
    } else if (self->failure.code == FAULT_NONE) {
        if (self->body.data == NULL) {
            spare_take(&self->host->spare_body, &self->body, self->announced);
        }
        if (self->received > BELIEVED_FROM_BYTES && self->announced > self->body.size) {
            buffer_room(&self->body, self->announced - self->body.size);
        }
        buffer_add(&self->body, upload, size);
    }
    if (self->body.failed) {
        fail_no_memory(&self->failure);
    }
    if (self->failure.code != FAULT_NONE) {
        buffer_free(&self->body);
    }
    return self->received <= self->host->max_body + MAX_EXCESS_BYTES;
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
