#include "response.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/stat.h>

enum {
    /* libmicrohttpd's buffer for a stream to a client that cannot take chunks. */
    BLOCK_BYTES = 32 << 10,
    /* The unsent bytes of a stream that the kernel may hold. It would otherwise take megabytes that
     * nobody may ever read. */
    MAX_UNSENT_BYTES = 256 << 10
};

/* A client that cannot take chunks would mistake an orderly close for the end of the body.
 * Connecting a socket to no address resets it at once, before libmicrohttpd can shut it down. */
static void reset_connection(int socket) {
    const struct sockaddr nowhere = {.sa_family = AF_UNSPEC};
    (void)connect(socket, &nowhere, sizeof nowhere);
}

static ssize_t send_piece(void *context, uint64_t position, char *room, size_t size) {
    (void)position;
    reply_sender *self = context;
    buffer *piece = &self->reply->body;
    while (self->sent == piece->size && self->state == STREAM_GOES_ON) {
        self->sent = 0;
        piece->size = 0;
        self->state = self->reply->stream->next_piece(self->reply->stream, piece);
    }
    if (self->state == STREAM_BROKEN) {
        reset_connection(self->socket);
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    size_t left = piece->size - self->sent;
    size_t some = left < size ? left : size;
    memcpy(room, piece->data + self->sent, some);
    self->sent += some;
    return some > 0 ? (ssize_t)some : MHD_CONTENT_READER_END_OF_STREAM;
}

/* Makes a response of headers alone, with no Content-Length among them. */
static struct MHD_Response *response_without_length(reply_sender *self) {
#if MHD_VERSION >= 0x01000000
    (void)self;
    return MHD_create_response_empty(MHD_RF_HEAD_ONLY_RESPONSE);
#else
    /* This version needs an unknown length and a close, as in HTTP/1.0. With chunks it would send
     * the final chunk, where no body is allowed. */
    self->state = STREAM_ENDED;
    struct MHD_Response *response =
        MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 1, send_piece, self, NULL);
    if (response != NULL) {
        MHD_set_response_options(response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
    }
    return response;
#endif
}

struct MHD_Response *response_of(reply_sender *self) {
    reply *outgoing = self->reply;
    if (outgoing->lacks_length) {
        return response_without_length(self);
    }
    if (outgoing->stream != NULL) {
        setsockopt(self->socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &(int){MAX_UNSENT_BYTES},
                   sizeof(int));
        return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES, send_piece, self,
                                                 NULL);
    }
    if (!outgoing->has_file) {
        return MHD_create_response_from_buffer(outgoing->body.failed ? 0 : outgoing->body.size,
                                               outgoing->body.data, MHD_RESPMEM_PERSISTENT);
    }
    struct stat status;
    if (fstat(outgoing->file, &status) != 0) {
        return NULL;
    }
    struct MHD_Response *response =
        MHD_create_response_from_fd64((uint64_t)status.st_size, outgoing->file);
    if (response != NULL) {
        outgoing->has_file = false; /* the response now owns the descriptor */
    }
    return response;
}

/* Adds a header, unless its value is NULL or empty. */
static bool add(struct MHD_Response *response, const char *name, const char *value) {
    return value == NULL || value[0] == '\0' ||
           MHD_add_response_header(response, name, value) == MHD_YES;
}

static bool add_cors_headers(struct MHD_Response *response, const request *incoming) {
    if (strcmp(incoming->method, "OPTIONS") == 0) {
        return add(response, "Access-Control-Allow-Methods",
                   "GET, HEAD, POST, PUT, PATCH, DELETE") &&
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

bool response_add_headers(struct MHD_Response *response, const request *incoming,
                          const reply *outgoing) {
    const service *state = incoming->service;
    bool has_content = (outgoing->body.size > 0 || outgoing->is_verbatim) &&
                       outgoing->status != MHD_HTTP_NOT_MODIFIED;
    bool streams = outgoing->listener != NULL;
    return add(response, "Content-Type", has_content ? outgoing->content_type : NULL) &&
           add(response, "Content-Disposition", outgoing->disposition) &&
           add(response, "Cache-Control",
               streams || outgoing->disposition != NULL ? "no-store" : NULL) &&
           add(response, "X-Accel-Buffering", streams ? "no" : NULL) && /* for nginx */
           add(response, "ETag", outgoing->etag) &&
           add(response, "Location", outgoing->location.data) &&
           add(response, "Allow", outgoing->allow) &&
           add(response, "Retry-After", outgoing->retry_later ? "1" : NULL) &&
           add(response, "WWW-Authenticate",
               outgoing->status == MHD_HTTP_UNAUTHORIZED ? "Bearer" : NULL) &&
           add(response, "Connection", state->stopping_since != 0 ? "close" : NULL) &&
           add(response, "Vary", state->access.origins[0] != '\0' ? "Origin" : NULL) &&
           (!outgoing->is_page || add_page_policy(response)) &&
           (!incoming->is_shared ||
            (add(response, "Access-Control-Allow-Origin", incoming->origin) &&
             add_cors_headers(response, incoming)));
}
