/* A changing set of points with ids, whose moments are right to 1e-12 of the trace after any
 * history. Costs leave out the dimension, and those of changes are amortised. */
#ifndef EIGENBOX_SET_H
#define EIGENBOX_SET_H

#include <eigenbox/moments.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct eb_set eb_set;

/* What a call did. Every function that takes one also takes NULL. */
typedef struct eb_change {
    size_t added;
    size_t moved;
    size_t removed;
    eb_id first_id; /* of the automatic ids; EB_NO_ID where ids were given */
    size_t culprit; /* after a failure that one point or id caused: its index */
} eb_change;

typedef enum eb_missing { EB_MISSING_FAILS, EB_MISSING_IGNORED } eb_missing;

/* Makes an empty set, which the caller destroys. EB_INVALID: dim is not 1 to EB_MAX_DIM. */
eb_status eb_set_create(size_t dim, eb_set **set);
void eb_set_destroy(eb_set *set);

size_t eb_set_dim(const eb_set *set);
size_t eb_set_count(const eb_set *set);
/* One above every id that the set has ever held. */
eb_id eb_set_next_id(const eb_set *set);
/* Borrowed. It follows the set, and ends with it. */
const eb_moments *eb_set_moments(const eb_set *set);

/* Adds points, all or none. Without ids they get consecutive ones from eb_set_next_id; with ids,
 * one that exists is moved and keeps its age. O(count log^2 n).
 * Can fail with EB_BAD_COORDINATE, EB_BAD_ID, EB_DUPLICATE_ID, EB_IDS_EXHAUSTED, EB_TOO_LARGE. */
eb_status eb_set_put(eb_set *set, const double *points, const eb_id *ids, size_t count,
                     eb_change *change);

/* Removes the points with these ids, all or none. O(count log^2 n).
 * EB_NOT_FOUND and EB_DUPLICATE_ID, unless missing points are ignored. */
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

/* Writes for each point the id of a stored copy, a different one each time that the point is
 * listed, or EB_NO_ID where none is left. -0.0 equals 0.0. O(count log n).
 * Can fail with EB_BAD_COORDINATE. */
eb_status eb_set_find(const eb_set *set, const double *points, size_t count, eb_id *ids);

/* Counts the points from min to max, bounds included, and writes the ids of the first capacity
 * of them, in no particular order. */
size_t eb_set_within(const eb_set *set, const double *min, const double *max, eb_id *ids,
                     size_t capacity);

/* Copies out up to limit points whose ids are first or above, by id. Returns how many. */
size_t eb_set_list(const eb_set *set, eb_id first, size_t limit, eb_id *ids, double *points);

/* Copies out the next limit points, oldest first, and returns how many. *cursor starts at 0 and
 * is good until the set changes. ids may be NULL. */
size_t eb_set_list_by_age(const eb_set *set, size_t *cursor, size_t limit, eb_id *ids,
                          double *points);

/* Copies out all points if there are at most limit, and else at most that many, spread evenly over
 * their ages. Up to 3 dimensions, and above a limit of 12, the outermost on each axis are among
 * them. A small change to the set keeps most of the sample. Returns how many. About O(limit). */
size_t eb_set_sample(const eb_set *set, size_t limit, eb_id *ids, double *points);

/* Loading a saved set: begin, put its points back in order of age, and restore. In between the set
 * keeps no moments. It then takes over the saved ones and the next id, so that every answer is the
 * same as before, bit for bit. EB_INVALID: they do not belong to these points. */
void eb_set_begin_restore(eb_set *set);
eb_status eb_set_restore(eb_set *set, const eb_moments *moments, eb_id next_id);

#ifdef __cplusplus
}
#endif

#endif
