/* JSON other than long lists of points, through jansson. */
#include "formats.h"
#include "utf8.h"

/* jansson's tree can take 45 times the bytes of its text. This holds ten summaries of dim 256. */
enum { MAX_OBJECT_BYTES = 16 << 20 };

json_t *json_object_read(const char *body, size_t size, fault *error) {
    if (size == 0) {
        fault_set(error, FAULT_INVALID, "the body is empty; this route takes JSON");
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
