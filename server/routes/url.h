/* A request's target, split and only then decoded, so that %2F is no separator and %00 no end. */
#ifndef SERVER_URL_H
#define SERVER_URL_H

#include "buffer.h"
#include "fault.h"

/* More than any route has. */
enum { MAX_SEGMENTS = 8, MAX_PARAMETERS = 20 };

typedef struct parameter {
    const char *name;
    const char *value; /* "" for a bare name */
} parameter;

typedef struct url {
    const char *segments[MAX_SEGMENTS];
    size_t segment_count; /* MAX_SEGMENTS also stands for more */
    parameter parameters[MAX_PARAMETERS];
    size_t parameter_count;
    buffer text;
} url;

/* To be freed even after a failure. */
bool url_parse(url *parts, const char *target, fault *error);
void url_free(url *parts);

/* NULL if it is absent. */
const char *url_parameter(const url *parts, const char *name);

/* Appends one segment of a path, with its slash. */
void url_add_segment(buffer *out, const char *segment);

#endif
