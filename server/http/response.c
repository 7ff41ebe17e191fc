#include "response.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/stat.h>

enum {
    /* For a client that takes no chunks. */
    BLOCK_BYTES = 32 << 10,
    /* Of a stream in the kernel, which would otherwise take megabytes that nobody may ever read. */
    MAX_UNSENT_BYTES = 256 << 10
};

/* A client that takes no chunks would mistake a close for the end of the body. Connecting a socket
 * to no address resets it at once, before libmicrohttpd can shut it down in good order. */
static void reset_connection(int socket) {
    const struct sockaddr nowhere = {.sa_family = AF_UNSPEC};
    (void)connect(socket, &nowhere, sizeof nowhere);
}

static ssize_t send_piece(void *context, uint64_t position, char *room, size_t size) {
    (void)position;
    outflow *self = context;
    buffer *piece = &self->answer->body;
    while (self->sent == piece->size && self->state == STREAM_GOES_ON) {
        self->sent = piece->size = 0;
        self->state = self->answer->stream->next_piece(self->answer->stream, piece);
    }
    if (self->state == STREAM_BROKEN) {
        reset_connection(self->socket);
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    size_t some = piece->size - self->sent < size ? piece->size - self->sent : size;
    memcpy(room, piece->data + self->sent, some);
    self->sent += some;
    return some > 0 ? (ssize_t)some : MHD_CONTENT_READER_END_OF_STREAM;
}

/* Only headers, and no Content-Length among them. */
static struct MHD_Response *response_without_length(outflow *self) {
#if MHD_VERSION >= 0x01000000
    (void)self;
    return MHD_create_response_empty(MHD_RF_HEAD_ONLY_RESPONSE);
#else
    /* Here it takes an unknown length and a close; with chunks, the last one would be sent. */
    self->state = STREAM_ENDED;
    struct MHD_Response *response =
        MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 1, send_piece, self, NULL);
    if (response != NULL) {
        MHD_set_response_options(response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
    }
    return response;
#endif
}

struct MHD_Response *response_of(outflow *self) {
    reply *answer = self->answer;
    if (answer->lacks_length) {
        return response_without_length(self);
    }
    if (answer->stream != NULL) {
        setsockopt(self->socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &(int){MAX_UNSENT_BYTES},
                   sizeof(int));
        return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES, send_piece, self,
                                                 NULL);
    }
    if (!answer->has_file) {
        return MHD_create_response_from_buffer(answer->body.failed ? 0 : answer->body.size,
                                               answer->body.data, MHD_RESPMEM_PERSISTENT);
    }
    struct stat status;
    struct MHD_Response *response =
        fstat(answer->file, &status) == 0
            ? MHD_create_response_from_fd64((uint64_t)status.st_size, answer->file)
            : NULL;
    answer->has_file = response == NULL;
    return response;
}

static bool add(struct MHD_Response *response, const char *name, const char *value) {
    return value == NULL || value[0] == '\0' ||
           MHD_add_response_header(response, name, value) == MHD_YES;
}

static bool add_sharing(struct MHD_Response *response, const request *question) {
    if (strcmp(question->method, "OPTIONS") == 0) {
        return add(response, "Access-Control-Allow-Methods", "GET, HEAD, POST, PATCH, DELETE") &&
               add(response, "Access-Control-Allow-Headers",
                   "Authorization, Content-Type, Content-Encoding, Accept, If-Match, "
                   "If-None-Match") &&
               add(response, "Access-Control-Max-Age", "7200");
    }
    return add(response, "Access-Control-Expose-Headers", "ETag, Location, Retry-After, Allow");
}

/* Trusted Types leave a script no way to turn text into markup. */
static bool add_page_policy(struct MHD_Response *response) {
    return add(response, "Content-Security-Policy",
               "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
               "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
               "require-trusted-types-for 'script'") &&
           add(response, "X-Content-Type-Options", "nosniff") &&
           add(response, "Cache-Control", "no-cache");
}

bool response_add_headers(struct MHD_Response *response, const request *question,
                          const reply *answer) {
    const service *state = question->service;
    bool has_content =
        (answer->body.size > 0 || answer->is_verbatim) && answer->status != MHD_HTTP_NOT_MODIFIED;
    bool streams = answer->listener != NULL;
    return add(response, "Content-Type", has_content ? answer->content_type : NULL) &&
           add(response, "Content-Disposition", answer->disposition) &&
           add(response, "Cache-Control",
               streams || answer->disposition != NULL ? "no-store" : NULL) &&
           add(response, "X-Accel-Buffering", streams ? "no" : NULL) && /* for nginx */
           add(response, "ETag", answer->etag) &&
           add(response, "Location", answer->location.data) &&
           add(response, "Allow", answer->allow) &&
           add(response, "Retry-After", answer->retry_later ? "1" : NULL) &&
           add(response, "WWW-Authenticate",
               answer->status == MHD_HTTP_UNAUTHORIZED ? "Bearer" : NULL) &&
           add(response, "Connection", state->stopping_since != 0 ? "close" : NULL) &&
           add(response, "Vary", state->access.origins[0] != '\0' ? "Origin" : NULL) &&
           (!answer->is_page || add_page_policy(response)) &&
           (!question->is_shared ||
            (add(response, "Access-Control-Allow-Origin", question->origin) &&
             add_sharing(response, question)));
}
