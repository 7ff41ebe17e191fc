#include "response.h"

#include <sys/stat.h>

struct MHD_Response *response_of(reply *answer) {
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
    bool has_content = answer->body.size > 0 || answer->is_verbatim;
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
           add(response, "Connection", state->is_stopping ? "close" : NULL) &&
           add(response, "Vary", state->access.origins[0] != '\0' ? "Origin" : NULL) &&
           (!answer->is_page || add_page_policy(response)) &&
           (!question->is_shared ||
            (add(response, "Access-Control-Allow-Origin", question->origin) &&
             add_sharing(response, question)));
}
