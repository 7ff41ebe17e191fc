/* Keeps each vertex of a triangle soup once, in the order in which they first come. */
#ifndef SERVER_MESH_DISTINCT_H
#define SERVER_MESH_DISTINCT_H

#include "reading.h"

/* A hash table of the list's points. Zeroed, it is empty. */
typedef struct distinct {
    uint32_t *slots; /* an index plus one, or 0 */
    size_t capacity;
    uint64_t seed;
} distinct;

/* Finds a vertex in 3 dimensions, or adds it to the list. -0 equals 0. */
bool distinct_add(distinct *table, reading *self, const double *vertex, uint32_t *index);

void distinct_free(distinct *table);

#endif
