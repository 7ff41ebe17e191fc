#include "head.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "number.h"

/* The bytes that libmicrohttpd keeps for each header or cookie, beside its text. */
enum { ENTRY_BYTES = 64 };

typedef struct reading {
    head *self;
    request *incoming;
    const char *length;
    const char *coding;
    fault *error;
    bool is_valid;
} reading;

static bool is_token(const char *name) {
    for (const char *at = name; *at != '\0'; at++) {
        if (!isalnum((unsigned char)*at) && strchr("!#$%&'*+-.^_`|~", *at) == NULL) {
            return false;
        }
    }
    return name[0] != '\0';
}

/* Before version 1.0, libmicrohttpd appends a folded line to a copy of the header's name instead of
 * to its value. That is the only case in which the name has a higher address than the value. */
static bool is_misfolded(const char *name, const char *value) {
    return MHD_VERSION < 0x01000000 && (uintptr_t)name > (uintptr_t)value;
}

/* Joins a repeated header to its earlier values with a comma. *owned keeps the allocation. */
static bool append_to_list(const char **list, char **owned, const char *value, fault *error) {
    if (*list == NULL) {
        *list = value;
        return true;
    }
    size_t size = strlen(*list) + strlen(", ") + strlen(value) + 1;
    char *longer = malloc(size);
    if (longer == NULL) {
        return fail_no_memory(error);
    }
    (void)snprintf(longer, size, "%s, %s", *list, value);
    free(*owned);
    *owned = longer;
    *list = longer;
    return true;
}

static bool take_header(reading *run, const char *name, const char *value) {
    enum { FIRST_COUNTS = -1, MUST_AGREE = -2, ONLY_ONCE = -3 };
    request *incoming = run->incoming;
    const struct {
        const char *name;
        const char **value;
        int rule; /* for a repeated header: one of the above, or an index into head.joined */
    } known[] = {{"Host", &run->self->host, MUST_AGREE},
                 {"Accept", &incoming->accept, 0},
                 {"Content-Length", &run->length, MUST_AGREE},
                 {"Content-Type", &incoming->content_type, FIRST_COUNTS},
                 {"Authorization", &run->self->authorization, FIRST_COUNTS},
                 {"Origin", &incoming->origin, MUST_AGREE},
                 {"Transfer-Encoding", &run->coding, ONLY_ONCE},
                 {"Content-Encoding", &incoming->content_encoding, 1},
                 {"If-Match", &incoming->if_match, 2},
                 {"If-None-Match", &incoming->if_none_match, 3}};
    for (size_t i = 0; i < sizeof known / sizeof known[0]; i++) {
        const char **held = known[i].value;
        int rule = known[i].rule;
        if (strcasecmp(name, known[i].name) != 0) {
            continue;
        }
        if (rule >= 0) {
            return append_to_list(held, &run->self->joined[rule], value, run->error);
        }
        if (*held == NULL) {
            *held = value;
            return true;
        }
        return rule == FIRST_COUNTS || (rule == MUST_AGREE && strcmp(*held, value) == 0) ||
               FAIL(run->error, FAULT_INVALID, "the header %s is given twice", known[i].name);
    }
    return true;
}

static bool check_line(const char *name, const char *value, fault *error) {
    if (is_misfolded(name, value)) {
        return FAIL(error, FAULT_INVALID, "a header is folded over two lines; send it on one");
    }
    if (!is_token(name)) {
        return FAIL(error, FAULT_INVALID,
                    "\"%.64s\" is no header's name, which has no space before its colon", name);
    }
    return strchr(value, '\r') == NULL ||
           FAIL(error, FAULT_INVALID, "the header %.64s holds a carriage return", name);
}

static enum MHD_Result visit(void *context, enum MHD_ValueKind kind, const char *name,
                             const char *value) {
    reading *run = context;
    value = value != NULL ? value : "";
    run->self->bytes += ENTRY_BYTES;
    /* libmicrohttpd keeps cookies a second time, and the reply's headers may repeat the origin. */
    if (kind == MHD_HEADER_KIND &&
        (strcasecmp(name, "Cookie") == 0 || strcasecmp(name, "Origin") == 0)) {
        run->self->bytes += strlen(value);
    }
    if (kind == MHD_HEADER_KIND && run->is_valid) {
        run->is_valid = check_line(name, value, run->error) && take_header(run, name, value);
    }
    return MHD_YES;
}

static bool read_framing(const reading *run, const char *version) {
    head *self = run->self;
    self->is_chunked = run->coding != NULL;
    if (self->is_chunked) {
        return (run->length == NULL && strcasecmp(run->coding, "chunked") == 0 &&
                strcmp(version, MHD_HTTP_VERSION_1_0) != 0) ||
               FAIL(run->error, FAULT_INVALID,
                    "Transfer-Encoding must be \"chunked\", in HTTP/1.1, and without "
                    "Content-Length");
    }
    return run->length == NULL ||
           number_read_whole(run->length, strlen(run->length), UINT64_MAX, &self->announced) ||
           FAIL(run->error, FAULT_INVALID, "Content-Length must be a whole number");
}

bool head_read(head *self, struct MHD_Connection *connection, const char *version,
               request *incoming, fault *error) {
    reading run = {self, incoming, .error = error, .is_valid = true};
    self->bytes =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_REQUEST_HEADER_SIZE)->header_size;
    MHD_get_connection_values(connection, MHD_HEADER_KIND | MHD_COOKIE_KIND, visit, &run);
    return run.is_valid && read_framing(&run, version);
}

void head_free(head *self) {
    for (size_t i = 0; i < LIST_HEADERS; i++) {
        free(self->joined[i]);
    }
}
