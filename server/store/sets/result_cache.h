/* The cache of results that take long to compute: a set's normals, planes and objects, and
 * its slow boxes with options.
 *
 * A result belongs to one version of one set, and is found by a key that holds all its parameters.
 * The results of all sets share a part of --max-memory. Whichever thread finds memory short evicts
 * them, the least recently used first, so even those of a set that nobody asks for give way.
 * Results are reference-counted, and one that is evicted lasts until its last user releases it. */
#ifndef SERVER_SETS_RESULT_CACHE_H
#define SERVER_SETS_RESULT_CACHE_H

#include "buffer.h"
#include "fault.h"

enum {
    MAX_RESULTS_OF_SET = 64,
    RESULT_CACHE_DIVISOR = 4 /* all results together take at most --max-memory divided by this */
};

typedef struct cached_result cached_result;

/* The results of one set. A set has NULL until it first keeps one. */
typedef struct result_list result_list;

/* Makes a result of so many bytes, which the caller fills and releases. NULL if memory runs out, or
 * has run out for the key. */
cached_result *result_create(const buffer *key, size_t size);

/* The bytes are aligned for any type. */
void *result_bytes(cached_result *self);
size_t result_size(const cached_result *self);

/* self may be NULL. */
void result_release(cached_result *self);

/* Keeps a result for a reply that is streamed from it, and counts it as in transit (transit.h). It
 * needs the set's guard, but result_end_sending does not. */
bool result_begin_sending(cached_result *self, fault *error);
void result_end_sending(cached_result *self);

/* Whether a result of this size would be kept, if need be in place of others. */
bool result_cache_has_room(size_t size);

/* The bytes of all results that are kept. */
size_t result_cache_size(void);

/* These three need the set's guard. */

/* Adds a result whose key the list lacks. Without memory for that, it does nothing. */
void result_list_keep(result_list **list, cached_result *result);

/* The result with this key, which the caller releases, or NULL. list may be NULL. */
cached_result *result_list_find(result_list *list, const buffer *key);

/* Evicts all results of the list, and leaves NULL in its place. */
void result_list_clear(result_list **list);

#endif
