#include "base/pages.h"

#ifdef __linux__

#include <stdint.h>
#include <sys/mman.h>

static char *map_aligned(size_t size) {
    char *wide =
        mmap(NULL, size + EB_HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (wide == MAP_FAILED) {
        return NULL;
    }
    size_t before = (size_t)(-(uintptr_t)wide % EB_HUGE_PAGE);
    if (before > 0) {
        munmap(wide, before);
    }
    munmap(wide + before + size, EB_HUGE_PAGE - before);
    return wide + before;
}

void *eb_pages_resize(void *block, size_t old_size, size_t size, bool huge) {
    if (size <= old_size) {
        return size == old_size || munmap((char *)block + size, old_size - size) == 0 ? block
                                                                                      : NULL;
    }
    char *place = map_aligned(size);
    if (place == NULL) {
        return NULL;
    }
    if (block != NULL &&
        mremap(block, old_size, size, MREMAP_MAYMOVE | MREMAP_FIXED, place) == MAP_FAILED) {
        munmap(place, size);
        return NULL;
    }
    (void)madvise(place, size, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    return place;
}

void eb_pages_free(void *block, size_t size) {
    munmap(block, size);
}

#else

void *eb_pages_resize(void *block, size_t old_size, size_t size, bool huge) {
    (void)block;
    (void)old_size;
    (void)huge;
    (void)size;
    return NULL;
}

void eb_pages_free(void *block, size_t size) {
    (void)block;
    (void)size;
}

#endif
