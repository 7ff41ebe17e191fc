/* Memory that the system counts against the process, and that no allocation accounts for: mostly
 * the gaps that freed blocks leave between live ones, in pages that malloc cannot give back. */
#ifndef SERVER_RESIDENT_H
#define SERVER_RESIDENT_H

#include <stddef.h>

/* Call this before any thread is started, with the limit on memory. Measurements are then taken
 * each time that a small share of the limit has been allocated. */
void resident_prepare(size_t bytes);

/* Call this after the bytes in use have changed by `change`, to `used`. Now and then it gives free
 * pages back to the system, and measures. */
void resident_follow(ptrdiff_t used, ptrdiff_t change);

/* Gives free pages back and measures at once, unless that has just been done. It is for a caller
 * that is about to refuse something. */
void resident_refresh(ptrdiff_t used);

/* The resident bytes that no allocation accounts for, as last measured. */
size_t resident_unaccounted(void);

#endif
