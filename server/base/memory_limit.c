#include "memory_limit.h"

#include <stdatomic.h>
#include <stdint.h>

#include "resident.h"

enum {
    /* A thread reports in steps of this size, so that small allocations do not contend for the
     * counter's cache line. */
    STEP_BYTES = 64 << 10,
    /* Blocks up to this size get one share more, so that work which has got its large blocks can
     * finish. */
    SMALL_BYTES = 16 << 10,
    /* What each request is granted even when memory is full: enough for a default page of names. */
    ALLOWANCE_BYTES = 512 << 10,
    /* The limit is divided into shares. Each purpose may allocate until so many are in use. */
    SHARES = 32,
    CACHE_SHARES = 24,
    GROWTH_SHARES = 28,
    TRANSIT_SHARES = 30,
    WORK_SHARES = 31
};

static size_t limit = SIZE_MAX;
static atomic_ptrdiff_t used;
static atomic_ptrdiff_t in_transit;
static bool (*_Atomic evictor)(void);

static _Thread_local struct {
    ptrdiff_t unreported;
    size_t allowance;
    memory_purpose purpose;
    bool has_refused;
} own;

void memory_set_limit(size_t bytes) {
    limit = bytes;
    resident_prepare(bytes);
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

memory_purpose memory_present_purpose(void) {
    return own.purpose;
}

void memory_evict_with(bool (*evict_one)(void)) {
    atomic_store(&evictor, evict_one);
}

static bool evict(void) {
    bool (*evict_one)(void) = atomic_load(&evictor);
    return evict_one != NULL && evict_one();
}

static bool is_within(size_t taken, size_t bytes, size_t shares) {
    size_t ceiling = limit / SHARES * shares;
    return bytes <= ceiling && taken <= ceiling - bytes;
}

/* Memory in transit will soon be freed, so it is not held against the shares for growth. */
static size_t used_apart_from_transit(void) {
    ptrdiff_t bytes =
        (ptrdiff_t)memory_used() - atomic_load_explicit(&in_transit, memory_order_relaxed);
    return bytes > 0 ? (size_t)bytes : 0;
}

/* gaps is the resident memory that is not counted as used. */
static bool fits_beside(size_t gaps, size_t bytes, size_t shares) {
    bool is_small = bytes > 0 && bytes <= SMALL_BYTES;
    size_t allowed = is_small ? shares + 1 : shares;
    if (shares != GROWTH_SHARES) {
        return is_within(memory_used() + gaps, bytes, allowed);
    }
    /* A small block is likely to fill a gap, so gaps stop it only near the limit. */
    return is_within(used_apart_from_transit() + (bytes > SMALL_BYTES ? gaps : 0), bytes,
                     allowed) &&
           is_within(memory_used() + gaps, bytes, WORK_SHARES);
}

static bool fits(size_t bytes, size_t shares) {
    bool has_room = fits_beside(resident_unaccounted(), bytes, shares);
    while (!has_room && evict()) {
        has_room = fits_beside(resident_unaccounted(), bytes, shares);
    }
    /* If only the gaps are in the way, give free pages back and measure again before refusing. */
    if (!has_room && fits_beside(0, bytes, shares)) {
        resident_refresh((ptrdiff_t)memory_used());
        has_room = fits_beside(resident_unaccounted(), bytes, shares);
    }
    if (!has_room) {
        own.has_refused = true;
    }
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
    return own.purpose == MEMORY_NEEDED || fits(bytes, shares);
}

bool memory_has_refused(void) {
    return own.has_refused;
}

void memory_note_refusal(void) {
    own.has_refused = true;
}

bool memory_can_grow(size_t bytes) {
    return fits(bytes, GROWTH_SHARES);
}

bool memory_can_hold_in_transit(size_t bytes) {
    return fits(bytes, TRANSIT_SHARES);
}

bool memory_is_tight(void) {
    return memory_used() > limit / SHARES * CACHE_SHARES;
}

bool memory_can_cache(size_t bytes) {
    return is_within(memory_used(), bytes, CACHE_SHARES);
}

bool memory_is_full(size_t margin) {
    return !is_within(used_apart_from_transit(), margin, GROWTH_SHARES);
}

static void report(void) {
    ptrdiff_t change = own.unreported;
    own.unreported = 0;
    resident_follow(atomic_fetch_add_explicit(&used, change, memory_order_relaxed) + change,
                    change);
    while (change > 0 && memory_is_tight() && evict()) {
    }
}

void memory_count(ptrdiff_t bytes) {
    own.unreported += bytes;
    if (own.unreported >= STEP_BYTES || own.unreported <= -STEP_BYTES) {
        report();
    }
}

void memory_end_thread(void) {
    /* A report may evict, and the bytes that it frees are then to be reported too. */
    while (own.unreported != 0) {
        report();
    }
}

void memory_count_transit(ptrdiff_t bytes) {
    atomic_fetch_add_explicit(&in_transit, bytes, memory_order_relaxed);
}
