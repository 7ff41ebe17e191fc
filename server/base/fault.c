#include "fault.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "log.h"
#include "memory_limit.h"
#include "resident.h"

void fault_set(fault *error, fault_code code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    error->code = code;
    (void)vsnprintf(error->detail, sizeof error->detail, format, arguments);
    va_end(arguments);
}

void fault_prefix(fault *error, const char *format, ...) {
    char context[FAULT_DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    fault cause = *error;
    fault_set(error, cause.code, "%s: %s", context, cause.detail);
}

void fault_prefix_item(fault *error, const char *list, size_t index, eb_id id) {
    if (id != EB_NO_ID) {
        fault_prefix(error, "%s[%zu] (id %" PRIu64 ")", list, index, id);
    } else {
        fault_prefix(error, "%s[%zu]", list, index);
    }
}

void fault_append(fault *error, const char *advice) {
    size_t used = strlen(error->detail);
    (void)snprintf(error->detail + used, sizeof error->detail - used, "; %s", advice);
}

static fault_code code_for(eb_status status) {
    switch (status) {
    case EB_NOT_FOUND:
        return FAULT_NOT_FOUND;
    case EB_EMPTY:
        return FAULT_EMPTY_SET;
    case EB_TOO_LARGE:
    case EB_TOO_MANY_BODIES:
    case EB_TOO_MANY_RESULTS:
    case EB_TOO_MANY_TESTS:
        return FAULT_TOO_LARGE;
    case EB_NO_MEMORY:
        return FAULT_NO_SPACE;
    case EB_NO_CONVERGENCE:
        return FAULT_INTERNAL;
    default:
        return FAULT_INVALID;
    }
}

void fault_set_status(fault *error, eb_status status) {
    fault_set(error, code_for(status), "%s", eb_status_text(status));
    if (status == EB_NO_MEMORY && memory_has_refused()) {
        static log_throttle throttle;
        log_seldom(&throttle, "a request needed more than --max-memory has left");
        fault_set(
            error, FAULT_NO_SPACE,
            "that needs more memory than is left: %zu of the %zu MiB of --max-memory are in use, "
            "and an eighth is kept for reading; send less at once, delete something, or raise it",
            (memory_used() + resident_unaccounted()) >> 20, memory_limit() >> 20);
    }
}
