#include "resident.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "deadline.h"
#include "machine.h"

enum {
    /* For stacks, the database's cache, and what malloc keeps at hand for each thread. */
    OVERHEAD_BYTES = 8 << 20,
    /* We measure each time that the limit divided by this has been allocated. */
    MEASURED_DIVISOR = 128,
    /* We trim the heap once the bytes in use have fallen by the limit divided by this. */
    TRIMMED_DIVISOR = 16,
    /* Trimming walks all free blocks. So after a refusal has caused a trim, the next must wait this
     * long, plus REST_RATIO times as long as the trim took. */
    REST_MILLISECONDS = 100,
    REST_RATIO = 20
};

/* A sanitizer's own memory would be taken for gaps. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
static const bool IS_MEASURABLE = false;
#else
static const bool IS_MEASURABLE = true;
#endif

static size_t limit = SIZE_MAX;
static ptrdiff_t baseline;
static atomic_ptrdiff_t peak; /* of the bytes in use, since the last trim */
static atomic_size_t allocated_since_measured;
static atomic_size_t unaccounted;
static atomic_llong next_refresh; /* in monotonic milliseconds */

void resident_prepare(size_t bytes) {
    limit = bytes;
    baseline = (ptrdiff_t)machine_resident_memory() + OVERHEAD_BYTES;
}

static void measure(ptrdiff_t used) {
    ptrdiff_t beyond = IS_MEASURABLE ? (ptrdiff_t)machine_resident_memory() - baseline - used : 0;
    allocated_since_measured = 0;
    unaccounted = beyond > 0 ? (size_t)beyond : 0;
}

/* malloc keeps the pages of small blocks that are freed, and large blocks would be mapped in
 * addition to those pages. */
static void trim_and_measure(ptrdiff_t used) {
    peak = used;
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    measure(used);
}

void resident_follow(ptrdiff_t used, ptrdiff_t change) {
    ptrdiff_t highest = atomic_load_explicit(&peak, memory_order_relaxed);
    if (used > highest) {
        atomic_store_explicit(&peak, used, memory_order_relaxed);
    }
    if (highest - used > (ptrdiff_t)(limit / TRIMMED_DIVISOR)) {
        trim_and_measure(used);
    } else if (change > 0) {
        size_t allocated =
            atomic_fetch_add(&allocated_since_measured, (size_t)change) + (size_t)change;
        if (allocated > limit / MEASURED_DIVISOR) {
            measure(used);
        }
    }
}

void resident_refresh(ptrdiff_t used) {
    long long start = monotonic_milliseconds();
    long long due = next_refresh;
    if (start >= due &&
        atomic_compare_exchange_strong(&next_refresh, &due, start + REST_MILLISECONDS)) {
        trim_and_measure(used);
        next_refresh += REST_RATIO * (monotonic_milliseconds() - start);
    }
}

size_t resident_unaccounted(void) {
    return atomic_load_explicit(&unaccounted, memory_order_relaxed);
}
