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

/* Whether it has refused one since this was last asked. */
bool memory_has_refused(void);

/* Whether growth has any room, and this much. */
bool memory_can_grow(size_t bytes);

void memory_count(ptrdiff_t bytes);

#endif
