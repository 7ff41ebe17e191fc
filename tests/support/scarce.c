#include "support/scarce.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

static atomic_long countdown = -1;
static atomic_long live;

long scarce_fail_after(long count) {
    return atomic_exchange(&countdown, count);
}

long scarce_live_blocks(void) {
    return live;
}

static bool fails_now(void) {
    return countdown >= 0 && countdown-- == 0;
}

static void *counted(void *block, const void *replaced) {
    live += block != NULL && replaced == NULL;
    return block;
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
#define WRAP(name, replaced, arguments, ...)                                                       \
    void *__real_##name(__VA_ARGS__);                                                              \
    void *__wrap_##name(__VA_ARGS__);                                                              \
    void *__wrap_##name(__VA_ARGS__) {                                                             \
        return fails_now() ? NULL : counted(__real_##name arguments, replaced);                    \
    }

// clang-format off
WRAP(malloc, NULL, (size), size_t size)
WRAP(calloc, NULL, (count, size), size_t count, size_t size)
WRAP(realloc, block, (block, size), void *block, size_t size)
WRAP(aligned_alloc, NULL, (alignment, size), size_t alignment, size_t size)
WRAP(eb_pages_resize, block, (block, old, size, huge), void *block, size_t old, size_t size, bool huge)
WRAP(strdup, NULL, (text), const char *text) /* Check frees these */
// clang-format on

void __real_free(void *block);
void __wrap_free(void *block);
void __real_eb_pages_free(void *block, size_t size);
void __wrap_eb_pages_free(void *block, size_t size);

void __wrap_free(void *block) {
    live -= block != NULL;
    __real_free(block);
}

void __wrap_eb_pages_free(void *block, size_t size) {
    live -= block != NULL;
    __real_eb_pages_free(block, size);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
