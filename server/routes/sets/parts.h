/* The steps that normals, planes and objects share. */
#ifndef SERVER_SETS_PARTS_H
#define SERVER_SETS_PARTS_H

#include "sets/box_query.h"

/* The parameters that decide each result, and so make up its key in the cache. */
#define NORMALS_PARAMETERS "k", "toward"
#define PLANES_PARAMETERS "tolerance", "limit", "min_points", "ids", BOX_PARAMETERS
#define OBJECTS_PARAMETERS "gap", "ground", "min_points", "ids", BOX_PARAMETERS

/* Requires that the set keeps its points, has some, and has from least_dim to 3 dimensions. purpose
 * is for errors, such as "finding planes". */
bool require_scan(context *ctx, const set_guard *guard, size_t least_dim, const char *purpose);

/* Makes the key of a result from its kind and from these parameters of the URL. names ends with
 * NULL. The caller frees the key. */
buffer parts_key(const context *ctx, const char *kind, const char *const *names);

/* Caches a copy of a reply's text until the set changes, if there is room for it. */
void parts_keep_reply(set_guard *guard, const buffer *key, const buffer *text);

/* These two go around the library's work. They lend it the team (team.h) if the request is on a
 * heavy worker, whose low priority the helpers then have too. */
void parts_begin_work(const context *ctx);
void parts_end_work(const context *ctx);

/* How often such work has begun, since the cache had no result for it. */
size_t parts_count_work(void);

#endif
