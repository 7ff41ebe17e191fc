#include "base/assertion.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef EB_ASSERTIONS
_Noreturn void eb_assertion_failed(const char *condition, const char *file, int line) {
    (void)fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
    abort();
}
#endif
