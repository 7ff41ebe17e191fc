#include "url.h"

#include <ctype.h>
#include <strings.h>

#include "assertion.h"

static int hex_value(char digit) {
    if (!isxdigit((unsigned char)digit)) {
        return -1;
    }
    return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

/* Decodes from *at up to the first character that is in stops, and moves *at there. The result goes
 * into parts->text, where url_parse has made room. NULL on failure. */
static const char *decode(url *parts, const char **at, const char *stops, bool plus_is_space,
                          fault *error) {
    char *start = parts->text.data + parts->text.size;
    char *out = start;
    const char *in = *at;
    for (const char *end = in + strcspn(in, stops); in < end; in++) {
        if (*in != '%') {
            *out++ = (char)(*in == '+' && plus_is_space ? ' ' : *in);
            continue;
        }
        int high = hex_value(in[1]);
        int low = high >= 0 ? hex_value(in[2]) : -1;
        if (low < 0 || high + low == 0) {
            fault_set(error, FAULT_INVALID, "the URL has %s at \"%.16s\"",
                      low < 0 ? "a % that is not followed by two hex digits (write it as %25)"
                              : "a NUL character",
                      in);
            return NULL;
        }
        *out++ = (char)(high << 4 | low);
        in += 2;
    }
    *out++ = '\0';
    EB_ASSERT(out <= parts->text.data + parts->text.capacity);
    parts->text.size += (size_t)(out - start);
    *at = in;
    return start;
}

static bool parse_query(url *parts, const char *at, fault *error) {
    while (*at != '\0') {
        at++; /* past the ? or the & */
        if (*at == '&' || *at == '\0') {
            continue;
        }
        parameter next = {decode(parts, &at, "=&", true, error), ""};
        if (next.name != NULL && *at == '=') {
            at++;
            next.value = decode(parts, &at, "&", true, error);
        }
        if (next.name == NULL || next.value == NULL) {
            return false;
        }
        if (url_parameter(parts, next.name) != NULL) {
            return FAIL(error, FAULT_INVALID, "query parameter \"%.128s\" is given twice",
                        next.name);
        }
        if (parts->parameter_count == MAX_PARAMETERS) {
            return FAIL(error, FAULT_INVALID, "the query has more than %d parameters",
                        MAX_PARAMETERS);
        }
        parts->parameters[parts->parameter_count++] = next;
    }
    return true;
}

/* Proxies may send the scheme and the host too. */
static const char *skip_origin(const char *target) {
    if (strncasecmp(target, "http://", 7) != 0 && strncasecmp(target, "https://", 8) != 0) {
        return target;
    }
    const char *host = strchr(target, '/') + 2;
    return host + strcspn(host, "/?");
}

bool url_parse(url *parts, const char *target, fault *error) {
    parts->segment_count = 0;
    parts->parameter_count = 0;
    parts->text = (buffer){0};
    /* Each part's NUL takes the place of the separator before it. */
    if (buffer_room(&parts->text, strlen(target) + 1) == NULL) {
        return fail_no_memory(error);
    }
    const char *at = skip_origin(target);
    while (*at == '/' && parts->segment_count < MAX_SEGMENTS) {
        at++;
        const char *segment = decode(parts, &at, "/?", false, error);
        if (segment == NULL) {
            return false;
        }
        parts->segments[parts->segment_count++] = segment;
    }
    return *at != '?' || parse_query(parts, at, error);
}

void url_free(url *parts) {
    buffer_free(&parts->text);
}

const char *url_parameter(const url *parts, const char *name) {
    for (size_t i = 0; i < parts->parameter_count; i++) {
        if (strcmp(parts->parameters[i].name, name) == 0) {
            return parts->parameters[i].value;
        }
    }
    return NULL;
}

void url_add_segment(buffer *out, const char *segment) {
    static const char hex[] = "0123456789ABCDEF";
    buffer_add_char(out, '/');
    for (const unsigned char *at = (const unsigned char *)segment; *at != '\0'; at++) {
        if (isalnum(*at) || strchr("-._~", *at) != NULL) {
            buffer_add(out, at, 1);
        } else {
            const char escape[] = {'%', hex[*at >> 4], hex[*at & 15]};
            buffer_add(out, escape, sizeof escape);
        }
    }
}
