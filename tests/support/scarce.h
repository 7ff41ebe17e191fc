/* Memory that runs out on cue. The linker routes a test's allocations through here. */
#ifndef TESTS_SCARCE_H
#define TESTS_SCARCE_H

/* Lets so many allocations pass, on any thread, and fails the next; a negative count fails none.
 * Returns how many of the previous count were still to pass, which is negative once its allocation
 * has failed. */
long scarce_fail_after(long count);

/* Blocks that have been allocated and not freed. */
long scarce_live_blocks(void);

#endif
