/* A changing set of points with ids. After any history of changes, its covariance is right to 1e-12
 * of the trace. The costs below leave out the dimension, and those of changes are amortised. */
#ifndef EIGENBOX_SET_H
#define EIGENBOX_SET_H

#include <eigenbox/moments.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct eb_set eb_set;

/* What a call has changed. Every function that takes an eb_change also accepts NULL. */
typedef struct eb_change {
    size_t added;
    size_t moved;
    size_t removed;
    eb_id first_id; /* the first automatic id; EB_NO_ID if the caller gave the ids */
    size_t culprit; /* after a failure that one point or id caused: its index */
} eb_change;

typedef enum eb_missing { EB_MISSING_FAILS, EB_MISSING_IGNORED } eb_missing;

/* Makes an empty set, which the caller destroys. EB_INVALID: dim is not 1 to EB_MAX_DIM. */
eb_status eb_set_create(size_t dim, eb_set **set);
void eb_set_destroy(eb_set *set);

size_t eb_set_dim(const eb_set *set);
/* The number of points. Their total weight is eb_moments_weight(eb_set_moments(set)). */
size_t eb_set_count(const eb_set *set);
/* One above every id that the set has ever held. */
eb_id eb_set_next_id(const eb_set *set);
/* The set's own moments. They follow every change, and are destroyed with the set. */
const eb_moments *eb_set_moments(const eb_set *set);

/* Adds points, all or none. If ids is NULL, the points get consecutive ids from eb_set_next_id. If
 * a given id exists already, its point is moved and keeps its age. O(count log^2 n).
 * Can fail with EB_BAD_COORDINATE, EB_BAD_ID, EB_DUPLICATE_ID, EB_IDS_EXHAUSTED, EB_TOO_LARGE. */
eb_status eb_set_put(eb_set *set, const double *points, const eb_id *ids, size_t count,
                     eb_change *change);

/* Removes the points with these ids, all or none. O(count log^2 n).
 * With EB_MISSING_FAILS, it can fail with EB_NOT_FOUND and EB_DUPLICATE_ID. */
eb_status eb_set_remove(eb_set *set, const eb_id *ids, size_t count, eb_missing missing,
                        eb_change *change);

/* Removes the oldest points until at most count are left: a sliding window. */
eb_status eb_set_keep_newest(eb_set *set, size_t count, eb_change *change);

/* Removes every point. Automatic ids go on from where they were. */
void eb_set_clear(eb_set *set);

/* Frees all that the set keeps only for speed, such as its grid and hull. Their next use builds
 * them again. */
void eb_set_shed(eb_set *set);

/* Copies one point out. O(log n). Can fail with EB_NOT_FOUND. */
eb_status eb_set_get(const eb_set *set, eb_id id, double *point);

/* Finds points by their coordinates, and writes the id of an equal stored point for each. A point
 * that is listed several times gets a different id each time, and EB_NO_ID once no stored copy is
 * left. -0.0 equals 0.0. O(count log n). Can fail with EB_BAD_COORDINATE. */
eb_status eb_set_find(const eb_set *set, const double *points, size_t count, eb_id *ids);

/* Returns the number of points in the box from min to max, bounds included. It writes the ids of up
 * to capacity of those points, in no particular order. */
size_t eb_set_within(const eb_set *set, const double *min, const double *max, eb_id *ids,
                     size_t capacity);

/* Copies out up to limit points whose ids are first or above, in order of id. Returns how many. */
size_t eb_set_list(const eb_set *set, eb_id first, size_t limit, eb_id *ids, double *points);

/* Copies out the next limit points, oldest first, and returns how many. *cursor starts at 0 and
 * stays valid until the set changes. ids may be NULL. */
size_t eb_set_list_by_age(const eb_set *set, size_t *cursor, size_t limit, eb_id *ids,
                          double *points);

/* Copies out a sample of at most limit points, spread evenly over their ages, and returns how many.
 * If the set has no more than limit points, the sample is all of them. Up to 3 dimensions, and with
 * a limit above 12, the sample includes the outermost points on each axis. A small change to the
 * set keeps most of the sample. About O(limit). */
size_t eb_set_sample(const eb_set *set, size_t limit, eb_id *ids, double *points);

/* To load a saved set, call eb_set_begin_restore, put the points back in order of age, and call
 * eb_set_restore. In between, the set keeps no moments. eb_set_restore gives it the saved moments
 * and next id, so that every answer is the same as before, bit for bit.
 * EB_INVALID: the moments or the next id do not belong to these points. */
void eb_set_begin_restore(eb_set *set);
eb_status eb_set_restore(eb_set *set, const eb_moments *moments, eb_id next_id);

#ifdef __cplusplus
}
#endif

#endif
