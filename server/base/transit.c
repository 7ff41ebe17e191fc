#include "transit.h"

#include <stdatomic.h>

#include "log.h"
#include "memory_limit.h"

enum {
    /* Up to this size, a body or reply is short, and counts as any other work does. */
    SHORT_BYTES = 64 << 10,
    /* A body or reply is large if it exceeds the limit divided by this, and otherwise modest. */
    LARGE_DIVISOR = 128
};

/* Modest bodies and replies have a share of their own, so that large uploads and exports which have
 * stalled cannot keep a tick out. */
typedef struct share {
    size_t divisor; /* the share is the limit divided by this */
    atomic_size_t held;
} share;

static share modest = {.divisor = 8};
static share large = {.divisor = 4};

/* NULL for a short body or reply. */
static share *share_for(size_t bytes) {
    if (bytes <= SHORT_BYTES) {
        return NULL;
    }
    return bytes > memory_limit() / LARGE_DIVISOR ? &large : &modest;
}

/* Only what others hold counts against the share, so that a body of any size can come while no
 * other large one is in its way. */
bool transit_admits(const transit *self, size_t bytes, size_t unallocated, fault *error) {
    const share *pool = share_for(bytes);
    if (pool == NULL) {
        return true;
    }
    size_t others = pool->held - (share_for(self->bytes) == pool ? self->bytes : 0);
    /* A reply that is allocated already, and alone in its share, is better sent than thrown
     * away. */
    bool is_harmless = unallocated == 0 && others == 0;
    if (!is_harmless && !memory_can_hold_in_transit(unallocated)) {
        return fail_no_memory(error);
    }
    if (others > memory_limit() / pool->divisor) {
        static log_throttle throttle;
        log_seldom(&throttle, "uploads and replies in flight fill their share of --max-memory");
        return FAIL(error, FAULT_UNAVAILABLE,
                    "other uploads and replies that are in flight fill their share of "
                    "--max-memory; try again when they have ended");
    }
    return true;
}

static void count(size_t bytes, ptrdiff_t sign) {
    share *pool = share_for(bytes);
    if (pool != NULL) {
        pool->held += (size_t)(sign * (ptrdiff_t)bytes);
        memory_count_transit(sign * (ptrdiff_t)bytes);
    }
}

void transit_hold(transit *self, size_t bytes) {
    if (bytes != self->bytes) {
        count(self->bytes, -1);
        count(bytes, 1);
        self->bytes = bytes;
    }
}
