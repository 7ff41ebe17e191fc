/* Lends the library the cores that are spare, for normals, planes and objects (eb_parallel_with).
 *
 * A helper is a thread that lasts for one parallel step of the library. It inherits the priority of
 * the worker that starts it, and allocates for that worker's purpose (memory_limit.h). All requests
 * draw on one count of cores, and one that finds none spare works alone. */
#ifndef SERVER_TEAM_H
#define SERVER_TEAM_H

#include <stddef.h>

/* Call this before any worker is started. Until then there is one core, and so no helper. */
void team_set_cores(size_t count);

/* These two go around the calls of the library that may have helpers. */
void team_lend(void);
void team_withdraw(void);

#endif
