/* What the server and its LAZ decoder agree on. The decoder is this same program, started again
 * with a variable that makes it decode before main, and exit. A plain fork would be simpler, but it
 * stalls every thread for as long as it copies the page tables of a large server.
 *
 * The decoder's standard input is the file. It writes an array of las_point to its standard output,
 * and why it failed to its standard error. */
#ifndef SERVER_CLOUD_LAZ_CHILD_H
#define SERVER_CLOUD_LAZ_CHILD_H

#include <stddef.h>

/* Its value is the number of points to decode, and then a c if their classes are wanted. */
extern const char LAZ_CHILD_VARIABLE[];

enum { LAZ_POINTS_A_WRITE = 2048 };

/* What the decoder may allocate. LASzip holds a compressed chunk, which can be the whole file, and
 * a few megabytes of models. */
static inline size_t laz_child_memory(size_t file_size) {
    return file_size + (16 << 20);
}

#endif
