/* JSON other than long lists of points, through jansson. */
#include "readers.h"
#include "utf8.h"

/* jansson's tree can take 45 times the bytes of its text. This holds ten summaries of dim 256. */
enum { MAX_OBJECT_BYTES = 16 << 20 };

static bool starts_with(const char *body, size_t size, const char *start) {
    return size >= strlen(start) && memcmp(body, start, strlen(start)) == 0;
}

bool json_check_start(const char *body, size_t size, fault *error) {
    if (size == 0) {
        return FAIL(error, FAULT_INVALID, "the body is empty; this route takes JSON");
    }
    bool marked = starts_with(body, size, "\xFF\xFE") || starts_with(body, size, "\xFE\xFF");
    bool spaced = size >= 4 && ((body[0] != 0 && body[1] == 0 && body[2] != 0 && body[3] == 0) ||
                                (body[0] == 0 && body[1] != 0 && body[2] == 0 && body[3] != 0));
    if (marked || spaced) {
        return FAIL(error, FAULT_INVALID, "the body looks like UTF-16; save it as UTF-8");
    }
    if (starts_with(body, size, "\x1F\x8B")) {
        return FAIL(error, FAULT_UNSUPPORTED_FORMAT, "the body is gzip; send it unpacked");
    }
    if (starts_with(body, size, "--")) {
        return FAIL(error, FAULT_INVALID,
                    "the body is a multipart form; send the file itself, as with "
                    "curl --data-binary @FILE");
    }
    return true;
}

json_t *json_object_read(const char *body, size_t size, fault *error) {
    if (!json_check_start(body, size, error)) {
        return NULL;
    }
    if (size > MAX_OBJECT_BYTES) {
        fault_set(error, FAULT_TOO_LARGE, "the body has %zu bytes; this route takes at most %d",
                  size, MAX_OBJECT_BYTES);
        return NULL;
    }
    size_t mark = utf8_mark_length(body, size);
    json_error_t cause;
    /* A whole number may be a coordinate, and those go far beyond jansson's integers. */
    json_t *value = json_loadb(body + mark, size - mark,
                               JSON_REJECT_DUPLICATES | JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL |
                                   JSON_ALLOW_NUL,
                               &cause);
    if (value == NULL && json_error_code(&cause) == json_error_out_of_memory) {
        fail_no_memory(error);
    } else if (value == NULL) {
        fault_set(error, FAULT_INVALID, "the body is not JSON: %s (line %d, column %d)", cause.text,
                  cause.line, cause.column);
    } else if (!json_is_object(value)) {
        fault_set(error, FAULT_INVALID, "the body must be a JSON object");
        json_decref(value);
        value = NULL;
    }
    return value;
}
