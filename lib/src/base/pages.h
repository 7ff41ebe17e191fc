/* Large blocks straight from the system, on huge pages where it has them. Faulting memory in 4 KiB
 * at a time can take longer than building a tree in it. */
#ifndef EB_BASE_PAGES_H
#define EB_BASE_PAGES_H

#include <stdbool.h>
#include <stddef.h>

#define EB_HUGE_PAGE ((size_t)2 << 20)
/* Sizes are multiples of this, which every system's page size divides. */
#define EB_PAGES_UNIT ((size_t)64 << 10)

/* As realloc, without copying; block is NULL for a new one. huge applies to pages that are
 * first touched from now on. Always NULL outside Linux. */
void *eb_pages_resize(void *block, size_t old_size, size_t size, bool huge);

void eb_pages_free(void *block, size_t size);

#endif
