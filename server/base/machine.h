/* What Linux says about this process's memory and processors. */
#ifndef SERVER_MACHINE_H
#define SERVER_MACHINE_H

#include <stddef.h>

/* The machine's, or the least limit of the control groups that the process is in, as in a
 * container. root is "" outside tests. */
size_t machine_memory(const char *root);

/* How many cores the process can keep busy: those that it may run on, or the least quota of its
 * control groups, rounded up. At least 1. */
size_t machine_cores(const char *root);

/* 0 where it is not known. */
size_t machine_resident_memory(void);

#endif
