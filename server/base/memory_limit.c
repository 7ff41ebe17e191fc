#include "memory_limit.h"

#include <stdatomic.h>
#include <stdint.h>

enum {
    /* A thread reports in steps, so that small blocks share no cache line. */
    STEP_BYTES = 64 << 10,
    /* Small blocks get a share more, so that what has had its large ones can finish. */
    SMALL_BYTES = 16 << 10,
    SHARES = 32,
    GROWTH_SHARES = 28,
    WORK_SHARES = 31
};

static size_t limit = SIZE_MAX;
static atomic_ptrdiff_t used;

static _Thread_local struct {
    ptrdiff_t unreported;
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

bool memory_grants(size_t bytes) {
    size_t shares = own.purpose == MEMORY_FOR_GROWTH ? GROWTH_SHARES : WORK_SHARES;
    return own.purpose == MEMORY_NEEDED || fits(bytes, shares + (bytes <= SMALL_BYTES));
}

bool memory_has_refused(void) {
    bool has_refused = own.has_refused;
    own.has_refused = false;
    return has_refused;
}

bool memory_can_grow(size_t bytes) {
    return fits(bytes, GROWTH_SHARES);
}

void memory_count(ptrdiff_t bytes) {
    own.unreported += bytes;
    if (own.unreported >= STEP_BYTES || own.unreported <= -STEP_BYTES) {
        atomic_fetch_add_explicit(&used, own.unreported, memory_order_relaxed);
        own.unreported = 0;
    }
}
