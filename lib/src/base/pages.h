/* Large blocks of memory straight from the system, on huge pages where it has them. Faulting memory
 * in 4 KiB at a time can take longer than building a tree in that memory. */
#ifndef EB_BASE_PAGES_H
#define EB_BASE_PAGES_H

#include <stdbool.h>
#include <stddef.h>

#define EB_HUGE_PAGE ((size_t)2 << 20)
/* The size of a block is a multiple of this, which every system's page size divides. */
#define EB_PAGES_UNIT ((size_t)64 << 10)

/* Resizes a block as realloc does, but moves its pages instead of copying them. block is NULL for a
 * new one. huge asks for huge pages, and applies to those first touched from now on. Returns NULL
 * on failure, and always outside Linux. */
void *eb_pages_resize(void *block, size_t old_size, size_t size, bool huge);

void eb_pages_free(void *block, size_t size);

#endif
