/* Assertions state what our own code guarantees, and never check a caller's input. They are live in
 * the builds for tests and fuzzers, which define EB_ASSERTIONS. In any other build the condition is
 * compiled and not evaluated, so it must have no side effect. */
#ifndef EB_BASE_ASSERTION_H
#define EB_BASE_ASSERTION_H

#ifdef EB_ASSERTIONS
/* Prints the place and the condition, and aborts. */
_Noreturn void eb_assertion_failed(const char *condition, const char *file, int line);

#define EB_ASSERT(condition)                                                                       \
    ((condition) ? (void)0 : eb_assertion_failed(#condition, __FILE__, __LINE__))
#else
#define EB_ASSERT(condition) ((void)sizeof((condition) ? 1 : 0))
#endif

#endif
