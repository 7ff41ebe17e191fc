/* Limits and statuses that the whole library shares. */
#ifndef EIGENBOX_BASE_H
#define EIGENBOX_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef uint64_t eb_id;

#define EB_MAX_DIM 256
/* The largest magnitude of a coordinate. Sums of squares of such values stay far from overflow. */
#define EB_MAX_COORDINATE 1e30
/* 2^53 - 1, so that every id is exact in a language whose numbers are all doubles. */
#define EB_MAX_ID UINT64_C(9007199254740991)
#define EB_NO_ID UINT64_MAX
/* The most points in one set. A set numbers its points in 32 bits, and needs spare numbers for
 * those that were deleted. */
#define EB_MAX_POINTS 1000000000

typedef enum eb_status {
    EB_OK = 0,
    EB_INVALID,        /* an argument is out of range, or dimensions differ */
    EB_BAD_COORDINATE, /* not finite, or beyond EB_MAX_COORDINATE */
    EB_BAD_ID,         /* beyond EB_MAX_ID */
    EB_DUPLICATE_ID,   /* listed twice in one call */
    EB_IDS_EXHAUSTED,  /* automatic ids would pass EB_MAX_ID */
    EB_NOT_FOUND,
    EB_EMPTY,      /* the call needs at least one point */
    EB_IMPOSSIBLE, /* no points could have these statistics */
    EB_TOO_LARGE,  /* beyond EB_MAX_POINTS or EB_MAX_TRIANGLES */
    EB_NO_MEMORY,
    EB_NO_CONVERGENCE,   /* LAPACK gave up */
    EB_TOO_FINE,         /* the cells of a grid cannot be numbered */
    EB_IN_USE,           /* a body still uses the shape */
    EB_TOO_MANY_BODIES,  /* beyond EB_MAX_BODIES */
    EB_TOO_MANY_RESULTS, /* beyond the world's limits */
    EB_TOO_MANY_TESTS,
    EB_NOT_IN_HISTORY,
    EB_CALLED_OFF, /* cancelled by the caller's own function */
    EB_BAD_INDEX,  /* a face names a vertex that the mesh does not have */
    EB_NOT_CLOSED,
    EB_MIXED_WINDING
} eb_status;

/* A short description of a status, in static storage. */
const char *eb_status_text(eb_status status);

/* The release, as "major.minor.patch". */
const char *eb_version(void);

/* The instruction set that the library uses on this processor: "scalar", "avx2" or "avx512". */
const char *eb_kernels_name(void);

/* The index of the first value that is not a legal coordinate, or count if all are. */
size_t eb_first_bad_coordinate(const double *values, size_t count);

/* Makes the calling thread's long work cancellable: hulls, the smallest box, scans above 3
 * dimensions, and a world's queries. Such work calls check very often, so check must be quick. Once
 * check has returned true, all such work on this thread fails with EB_CALLED_OFF and changes no
 * points or bodies, until the thread sets another check, or NULL for none. */
void eb_cancel_when(bool (*check)(void *context), void *context);

/* Calls work(argument) on the calling thread, and at the same time on up to most - 1 others, and
 * returns when all those calls have. The calls share the work out among themselves, so any number
 * of other threads will do, even none. */
typedef void eb_team(void *context, size_t most, void (*work)(void *argument), void *argument);

/* The library starts no threads, but the calling thread can lend it some for normals, planes and
 * objects, until it sets another team, or NULL for none. The results are the same either way. */
void eb_parallel_with(eb_team *team, void *context);

#ifdef __cplusplus
}
#endif

#endif
