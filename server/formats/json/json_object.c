/* JSON other than long lists of points, through jansson. */
#include "formats.h"
#include "utf8.h"
#include "json/json_tree.h"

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
    json_t *value = json_tree_read((span){body + mark, body + size}, JSON_ALLOW_NUL, &cause);
    if (value == NULL && cause.text[0] == '\0') {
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
