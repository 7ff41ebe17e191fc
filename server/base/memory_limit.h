/* The process's memory, counted as it is allocated, and held to one limit. Each thread says what it
 * allocates for, so that a full server refuses growth first and can always be made to shrink. */
#ifndef SERVER_MEMORY_H
#define SERVER_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

typedef enum memory_purpose {
    MEMORY_NEEDED,    /* never refused; how a thread starts */
    MEMORY_FOR_WORK,  /* request bodies, questions, ticks and deletes */
    MEMORY_FOR_GROWTH /* new points and bodies, up to 7/8 of the limit */
} memory_purpose;

/* Before there are threads. Until then there is none. */
void memory_set_limit(size_t bytes);
size_t memory_limit(void);

/* Each thread's last 64 KiB may be missing. */
size_t memory_used(void);

/* For this thread. Returns the one before. */
memory_purpose memory_switch(memory_purpose purpose);

/* Whether this thread's purpose has room for a block of this size. */
bool memory_grants(size_t bytes);

/* Starts a request on this thread. Its first blocks of work are granted whatever is in use, so that
 * a full server can still be listed and shrunk. */
void memory_begin_request(void);
void memory_end_request(void);

/* Whether it has refused one since then. */
bool memory_has_refused(void);

/* Whether growth has this much room; if not, that counts as a refusal. */
bool memory_can_grow(size_t bytes);

/* The same for a body or reply in transit, which leaves some room for other work. */
bool memory_can_hold_in_transit(size_t bytes);

/* Whether what can be built again should now be freed, to leave growth its room. */
bool memory_is_tight(void);

/* Whether growth has less than this much room. */
bool memory_is_full(size_t margin);

void memory_count(ptrdiff_t bytes);

/* Says that so many more of the counted bytes are in transit. */
void memory_count_transit(ptrdiff_t bytes);

#endif
