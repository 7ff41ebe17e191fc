/* Starts the process that decodes a LAZ file. */
#ifndef SERVER_CLOUD_LAZ_SPAWN_H
#define SERVER_CLOUD_LAZ_SPAWN_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* streams become its standard input, output and error. Returns 0, or else a value of errno. */
int laz_spawn(pid_t *child, const int streams[3], uint64_t count, bool wants_classes);

#endif
