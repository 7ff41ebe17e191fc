/* A listing is a set's points as of one version, to be read at a client's pace and without the
 * set's guard.
 *
 * It is copy-on-write. A listing of the whole set reads the set itself, and costs no memory. Only
 * if the set changes meanwhile does the listing get a copy, which all readers of that version
 * share. */
#ifndef SERVER_SETS_LISTING_H
#define SERVER_SETS_LISTING_H

#include <eigenbox/set.h>

#include "fault.h"

typedef struct listing listing;

/* These three need the set's guard. shared is where the set keeps the listing of its present
 * version. */

/* Lists the whole set. NULL with a fault. */
listing *listing_open(listing **shared, const eb_set *set, fault *error);

/* Comes before the set changes or is freed. If there is no room for the copy, the listing is
 * lost. */
void listing_detach(listing **shared);

/* Whether listing_detach would copy the set. shared may be NULL. */
bool listing_has_readers(listing *shared);

/* Makes a listing of a copy of up to limit points, from the id first on. It needs the set's guard
 * too. NULL with a fault. */
listing *listing_copy(const eb_set *set, eb_id first, size_t limit, fault *error);

/* As eb_set_list, from any thread. False if the listing is lost. */
bool listing_read(listing *self, eb_id first, size_t limit, eb_id *ids, double *points,
                  size_t *count);

/* self may be NULL. */
void listing_close(listing *self);

#endif
