/* multipart/form-data (RFC 7578) with one part. Its first line gives the boundary. */
#include "encoding/unwrap.h"

/* The two dashes, and RFC 2046's longest boundary. */
enum { MAX_DELIMITER = 72, MAX_PART_HEADERS = 4096 };

bool is_form(span body) {
    const char *end = span_starts(body, "--")
                          ? span_find(span_head(body, MAX_DELIMITER + strlen("\r\n")), "\r\n")
                          : NULL;
    return end != NULL && span_is(span_head((span){end + 2, body.end}, 8), "Content-");
}

bool unwrap_form(span *body, fault *error) {
    char delimiter[MAX_DELIMITER + sizeof "\r\n"] = "\r\n";
    size_t length = (size_t)(span_find(*body, "\r\n") - body->at);
    memcpy(delimiter + 2, body->at, length);
    const char *gap = span_find(span_head(*body, MAX_PART_HEADERS), "\r\n\r\n");
    const char *end = gap != NULL ? span_find((span){gap + 4, body->end}, delimiter) : NULL;
    if (end == NULL) {
        return FAIL(error, FAULT_INVALID, "the multipart form is cut off");
    }
    if (!span_starts((span){end + strlen(delimiter), body->end}, "--")) {
        return FAIL(error, FAULT_INVALID,
                    "the form has several parts; send one file a request, as with "
                    "curl --data-binary @FILE, and put options in the URL");
    }
    *body = (span){gap + 4, end};
    return true;
}
