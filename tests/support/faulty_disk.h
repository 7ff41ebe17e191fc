/* A file system for SQLite that fails on cue, and keeps what a loss of power would leave. */
#ifndef TESTS_FAULTY_DISK_H
#define TESTS_FAULTY_DISK_H

#include <stdbool.h>

typedef enum disk_fault {
    DISK_FAILS_ONCE,
    DISK_KEEPS_FAILING,
    DISK_FILLS, /* writes find no room, and keep finding none */
    DISK_FAULT_COUNT
} disk_fault;

/* Makes this file system SQLite's default in this process. */
void disk_install(void);

/* Lets so many writes, syncs and truncations pass before the fault; negative for none. */
void disk_fail_after(long count, disk_fault kind);

/* Whether the fault has begun. If so, this ends it. */
bool disk_heal(void);

/* Calls this before each read, on the thread that reads; NULL for nothing. */
void disk_before_reads(void (*action)(void));

/* Copies a database and its log as they are, as after a crash; or as they were last synced. */
void disk_copy(const char *from, const char *to, bool as_synced);

#endif
