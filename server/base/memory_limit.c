#include "memory_limit.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdint.h>

enum {
    /* A thread reports in steps, so that small blocks share no cache line. */
    STEP_BYTES = 64 << 10,
    /* Small blocks get a share more, so that what has had its large ones can finish. */
    SMALL_BYTES = 16 << 10,
    /* A default page of names. */
    ALLOWANCE_BYTES = 512 << 10,
    SHARES = 32,
    TRIM_SHARES = 2,
    CACHE_SHARES = 24,
    GROWTH_SHARES = 28,
    WORK_SHARES = 31
};

static size_t limit = SIZE_MAX;
static atomic_ptrdiff_t used;
static atomic_ptrdiff_t peak; /* since free pages last went back to the system */

static _Thread_local struct {
    ptrdiff_t unreported;
    size_t allowance;
    memory_purpose purpose;
    bool has_refused;
} own;

void memory_set_limit(size_t bytes) {
    limit = bytes;
}

size_t memory_limit(void) {
    return limit;
}

size_t memory_used(void) {
    ptrdiff_t bytes = atomic_load_explicit(&used, memory_order_relaxed);
    return bytes > 0 ? (size_t)bytes : 0;
}

memory_purpose memory_switch(memory_purpose purpose) {
    memory_purpose before = own.purpose;
    own.purpose = purpose;
    return before;
}

static bool fits(size_t bytes, size_t shares) {
    size_t ceiling = limit / SHARES * shares;
    bool has_room = bytes <= ceiling && memory_used() <= ceiling - bytes;
    own.has_refused |= !has_room;
    return has_room;
}

void memory_begin_request(void) {
    own.allowance = ALLOWANCE_BYTES;
    own.has_refused = false;
}

void memory_end_request(void) {
    own.allowance = 0;
    own.purpose = MEMORY_NEEDED;
}

bool memory_grants(size_t bytes) {
    if (own.purpose == MEMORY_FOR_WORK && bytes < own.allowance) {
        own.allowance -= bytes;
        return true;
    }
    size_t shares = own.purpose == MEMORY_FOR_GROWTH ? GROWTH_SHARES : WORK_SHARES;
    return own.purpose == MEMORY_NEEDED || fits(bytes, shares + (bytes <= SMALL_BYTES));
}

bool memory_has_refused(void) {
    return own.has_refused;
}

bool memory_can_grow(size_t bytes) {
    return fits(bytes, GROWTH_SHARES);
}

bool memory_is_tight(void) {
    return memory_used() > limit / SHARES * CACHE_SHARES;
}

bool memory_is_full(size_t margin) {
    return memory_used() + margin > limit / SHARES * GROWTH_SHARES;
}

/* malloc keeps the small blocks that are freed, and large ones would be mapped on top of those. */
static void note_level(ptrdiff_t level) {
    ptrdiff_t before = atomic_load_explicit(&peak, memory_order_relaxed);
    bool has_fallen = before - level > (ptrdiff_t)(limit / SHARES * TRIM_SHARES);
    if (level > before || has_fallen) {
        atomic_store_explicit(&peak, level, memory_order_relaxed);
    }
#ifdef __GLIBC__
    if (has_fallen) {
        malloc_trim(0);
    }
#endif
}

void memory_count(ptrdiff_t bytes) {
    own.unreported += bytes;
    if (own.unreported >= STEP_BYTES || own.unreported <= -STEP_BYTES) {
        note_level(atomic_fetch_add_explicit(&used, own.unreported, memory_order_relaxed) +
                   own.unreported);
        own.unreported = 0;
    }
}
