#include "base/pages.h"

#ifdef __linux__

#include <stdint.h>
#include <sys/mman.h>

#include "base/assertion.h"

/* Maps a block that starts on a huge page, by mapping too much and cutting off both ends. */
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
    EB_ASSERT(old_size % EB_PAGES_UNIT == 0 && size % EB_PAGES_UNIT == 0);
    if (size == old_size) {
        return block;
    }
    if (size < old_size) {
        return munmap((char *)block + size, old_size - size) == 0 ? block : NULL;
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
