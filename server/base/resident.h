/* Memory that the system counts against the process, and that no allocation accounts for: mostly
 * the gaps that freed blocks leave between live ones, in pages that malloc cannot give back. */
#ifndef SERVER_RESIDENT_H
#define SERVER_RESIDENT_H

#include <stddef.h>

/* Before there are threads. Measurements are then a small share of this limit, in bytes, apart. */
void resident_prepare(size_t bytes);

/* After the bytes in use have changed by so many. Now and then it gives free pages back to the
 * system, and measures. */
void resident_follow(ptrdiff_t used, ptrdiff_t change);

/* Does both now, unless it just has. For a caller that is about to refuse something. */
void resident_refresh(ptrdiff_t used);

/* As last measured. */
size_t resident_unaccounted(void);

#endif
