/* Settings of the whole process: signals, limits, the allocator and the libraries. */
#ifndef SERVER_PROCESS_H
#define SERVER_PROCESS_H

#include "fault.h"

/* Call before any thread starts. */
void process_prepare(void);

/* Returns a descriptor that becomes readable after SIGTERM or SIGINT, or -1. */
int process_catch_stop(fault *error);

#endif
