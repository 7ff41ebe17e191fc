/* Counts allocations against --max-memory (see memory_limit.h).
 *
 * The linker's --wrap routes here the allocations of the server's own code and of our library,
 * which has no globals to count with. To that code, a refused block looks like any other failure of
 * malloc. Shared libraries, such as SQLite and libmicrohttpd, are not routed here. So a block that
 * one of them allocated, as strdup does, must never be passed to free by our code. */
#include <malloc.h>
#include <stdint.h>

#include "memory_limit.h"

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
#define WRAPPED(result, name, ...)                                                                 \
    result __real_##name(__VA_ARGS__);                                                             \
    result __wrap_##name(__VA_ARGS__)

WRAPPED(void *, malloc, size_t size);
WRAPPED(void *, calloc, size_t count, size_t size);
WRAPPED(void *, realloc, void *block, size_t size);
WRAPPED(void *, aligned_alloc, size_t alignment, size_t size);
WRAPPED(void, free, void *block);
/* The library maps its large arrays itself, through these two functions. */
WRAPPED(void *, eb_pages_resize, void *block, size_t old_size, size_t size, bool huge);
WRAPPED(void, eb_pages_free, void *block, size_t size);

/* Returns a block's size, with the word that malloc keeps before it. */
static ptrdiff_t size_of(void *block) {
    return block != NULL ? (ptrdiff_t)(malloc_usable_size(block) + sizeof(size_t)) : 0;
}

/* Counts a block before it is allocated, so that several threads cannot all take the same room. */
static bool claim(size_t size) {
    bool granted = size <= PTRDIFF_MAX / 2 && memory_grants(size);
    memory_count(granted ? (ptrdiff_t)size : 0);
    return granted;
}

/* Corrects the count from the claimed size to the block's real size, which is 0 for NULL. */
static void *settle(void *block, size_t claimed) {
    memory_count(size_of(block) - (ptrdiff_t)claimed);
    return block;
}

void *__wrap_malloc(size_t size) {
    return claim(size) ? settle(__real_malloc(size), size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || !claim(bytes)) {
        return NULL;
    }
    return settle(__real_calloc(count, size), bytes);
}

void *__wrap_aligned_alloc(size_t alignment, size_t size) {
    return claim(size) ? settle(__real_aligned_alloc(alignment, size), size) : NULL;
}

void *__wrap_realloc(void *block, size_t size) {
    ptrdiff_t before = size_of(block);
    if (size > (size_t)before && !memory_grants(size - (size_t)before)) {
        return NULL;
    }
    void *moved = __real_realloc(block, size);
    bool has_failed = moved == NULL && size > 0; /* a size of 0 frees the block */
    memory_count(has_failed ? 0 : size_of(moved) - before);
    return moved;
}

void __wrap_free(void *block) {
    memory_count(-size_of(block));
    __real_free(block);
}

void *__wrap_eb_pages_resize(void *block, size_t old_size, size_t size, bool huge) {
    if (size > old_size && !memory_grants(size - old_size)) {
        return NULL;
    }
    void *moved = __real_eb_pages_resize(block, old_size, size, huge);
    memory_count(moved != NULL ? (ptrdiff_t)size - (ptrdiff_t)old_size : 0);
    return moved;
}

void __wrap_eb_pages_free(void *block, size_t size) {
    memory_count(-(ptrdiff_t)size);
    __real_eb_pages_free(block, size);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
