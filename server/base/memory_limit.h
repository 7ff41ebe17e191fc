/* Holds the process to --max-memory. server/allocator.c asks here before it allocates, and reports
 * what it has allocated and freed. Each thread says what it allocates for, so that a full server
 * refuses growth first and can always be made to shrink. */
#ifndef SERVER_MEMORY_H
#define SERVER_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

typedef enum memory_purpose {
    MEMORY_NEEDED,    /* never refused; every thread starts with this purpose */
    MEMORY_FOR_WORK,  /* request bodies, reads, ticks and deletes */
    MEMORY_FOR_GROWTH /* new points and bodies, up to 7/8 of the limit */
} memory_purpose;

/* Call this before any thread is started. Until then there is no limit. */
void memory_set_limit(size_t bytes);
size_t memory_limit(void);

/* The bytes in use. Threads report in steps, so up to 64 KiB of each may be missing. */
size_t memory_used(void);

/* Sets this thread's purpose, and returns the one that it had. */
memory_purpose memory_switch(memory_purpose purpose);
memory_purpose memory_present_purpose(void);

/* Whether this thread's purpose has room for a block of this size. */
bool memory_grants(size_t bytes);

/* Starts a request on this thread. The request's first blocks for work are granted however much is
 * in use, so that a full server can still be listed and shrunk. */
void memory_begin_request(void);
void memory_end_request(void);

/* Whether the limit has refused this thread anything since memory_begin_request. */
bool memory_has_refused(void);

/* Takes over a refusal from a thread that has worked for this one's request. */
void memory_note_refusal(void);

/* Reports the bytes that this thread has not reported yet. Call it before a thread ends. */
void memory_end_thread(void);

/* Whether growth has this much room; if not, that counts as a refusal. */
bool memory_can_grow(size_t bytes);

/* The same for a request's body or a reply in transit (transit.h), which must leave some room for
 * other work. */
bool memory_can_hold_in_transit(size_t bytes);

/* Whether caches that can be built again should now be freed, to leave room for growth. */
bool memory_is_tight(void);

/* Whether so many more bytes would leave memory short of being tight. */
bool memory_can_cache(size_t bytes);

/* Names a function that frees one cached item, or returns false if there is none. Any allocation
 * may call it, on any thread and under any lock: while memory is tight, and before a refusal. */
void memory_evict_with(bool (*evict_one)(void));

/* Whether growth has less than this much room. */
bool memory_is_full(size_t margin);

/* Reports bytes that have been allocated, or if negative, freed. */
void memory_count(ptrdiff_t bytes);

/* Says that so many more of the counted bytes are in transit. */
void memory_count_transit(ptrdiff_t bytes);

#endif
