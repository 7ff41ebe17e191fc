/* What Linux says about this process's memory and processors. */
#ifndef SERVER_MACHINE_H
#define SERVER_MACHINE_H

#include <stddef.h>

/* The bytes of memory that the process may use: the machine's, or the least limit of its control
 * groups, as in a container. root is put before /proc and /sys, and is "" outside tests. */
size_t machine_memory(const char *root);

/* How many cores the process can keep busy: those that it may run on, or the least quota of its
 * control groups, rounded up. At least 1. */
size_t machine_cores(const char *root);

/* The process's resident set size in bytes, or 0 if that is not known. */
size_t machine_resident_memory(void);

#endif
