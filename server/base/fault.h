/* A fault says what went wrong, in words for the user. A function that takes a fault returns false
 * to say that it has filled the fault. The fail_ functions fill one and return false, so that a
 * caller can write `return fail_...(error)`. */
#ifndef SERVER_FAULT_H
#define SERVER_FAULT_H

#include <eigenbox/base.h>

typedef enum fault_code {
    FAULT_NONE,
    FAULT_INVALID,
    FAULT_UNAUTHORIZED,
    FAULT_FORBIDDEN,
    FAULT_NOT_FOUND,
    FAULT_METHOD_NOT_ALLOWED,
    FAULT_ALREADY_EXISTS,
    FAULT_EMPTY_SET,
    FAULT_POINTS_NOT_KEPT,
    FAULT_IN_USE,
    FAULT_VERSION_MISMATCH,
    FAULT_TOO_LARGE,
    FAULT_UNSUPPORTED_FORMAT,
    FAULT_INTERNAL,
    FAULT_UNAVAILABLE,
    FAULT_NO_SPACE,
    /* Never sent to a client. Nothing has changed, and the request restarts on a worker, which may
     * wait. See routes/restart.h. */
    FAULT_WOULD_BLOCK
} fault_code;

/* Room for two names and a sentence. Longer details are cut. */
enum { FAULT_DETAIL_SIZE = 512 };

typedef struct fault {
    fault_code code;
    char detail[FAULT_DETAIL_SIZE];
} fault;

void fault_set(fault *error, fault_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts "context: " before the detail. */
void fault_prefix(fault *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "; advice" after the detail. */
void fault_append(fault *error, const char *advice);

/* Names the item of a request's list that the fault is about, by putting "list[index]: " before the
 * detail. Unless id is EB_NO_ID, that becomes "list[index] (id N): ". */
void fault_prefix_item(fault *error, const char *list, size_t index, eb_id id);

/* Fills the fault with the library's own text, for a status about which the caller has nothing
 * better to say. */
void fault_set_status(fault *error, eb_status status);

/* Fills the fault and is false. It is a macro so that the compiler and the analyser see that
 * value. */
#define FAIL(error, code, ...) (fault_set(error, code, __VA_ARGS__), false)

static inline bool fail_in_item(fault *error, const char *list, size_t index, eb_id id) {
    fault_prefix_item(error, list, index, id);
    return false;
}

static inline bool fail_no_memory(fault *error) {
    fault_set_status(error, EB_NO_MEMORY);
    return false;
}

static inline bool fail_unpacks_too_far(fault *error, size_t limit) {
    return FAIL(error, FAULT_TOO_LARGE,
                "the body unpacks to more than %zu bytes; send it in parts, or raise --max-body",
                limit);
}

static inline bool fail_would_block(fault *error) {
    error->code = FAULT_WOULD_BLOCK;
    return false;
}

/* Whether a library call has succeeded. If not, this fills the fault. */
static inline bool succeeded(eb_status status, fault *error) {
    if (status != EB_OK) {
        fault_set_status(error, status);
    }
    return status == EB_OK;
}

#endif
