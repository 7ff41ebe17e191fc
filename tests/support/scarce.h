/* Memory that runs out on cue. The linker routes a test's allocations through here. */
#ifndef TESTS_SCARCE_H
#define TESTS_SCARCE_H

/* Lets so many allocations pass, on any thread, and fails the next; negative for none. Returns how
 * many were still to pass, which is negative once that one has failed. */
long scarce_fail_after(long count);

/* Blocks that have been allocated and not freed. */
long scarce_live_blocks(void);

#endif
