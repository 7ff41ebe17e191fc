/* Parses a request's target. It is split first and percent-decoded afterwards, so that %2F is not
 * taken for a separator, nor %00 for the end. */
#ifndef SERVER_URL_H
#define SERVER_URL_H

#include "buffer.h"
#include "fault.h"

/* More than any route has. */
enum { MAX_SEGMENTS = 8, MAX_PARAMETERS = 24 };

typedef struct parameter {
    const char *name;
    const char *value; /* "" for a bare name */
} parameter;

typedef struct url {
    const char *segments[MAX_SEGMENTS];
    size_t segment_count; /* MAX_SEGMENTS also stands for more */
    parameter parameters[MAX_PARAMETERS];
    size_t parameter_count;
    buffer text; /* holds the decoded strings */
} url;

/* The caller frees parts, even after a failure. */
bool url_parse(url *parts, const char *target, fault *error);
void url_free(url *parts);

/* The value of a query parameter, or NULL if the parameter is absent. */
const char *url_parameter(const url *parts, const char *name);

/* Appends a slash and one percent-encoded segment of a path. */
void url_add_segment(buffer *out, const char *segment);

#endif
