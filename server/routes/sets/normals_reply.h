/* Writes normals that have been computed, as a page of JSON or as a file. */
#ifndef SERVER_SETS_NORMALS_REPLY_H
#define SERVER_SETS_NORMALS_REPLY_H

#include "context.h"
#include "formats.h"

/* The normals of some points that follow each other by id. It is the start of a cached_result,
 * whose further bytes are the arrays. */
typedef struct normal_table {
    size_t count;
    bool has_more; /* the set has points beyond the last of these */
    eb_id *ids;
    double *normals;
    double *curvatures;
} normal_table;

typedef struct normals_page {
    point_format format; /* a file has all points */
    eb_id first;
    size_t limit;
} normals_page;

/* table holds a normal_table with all of the page. A long reply is streamed from it. */
bool reply_normals(context *ctx, set_guard *guard, cached_result *table, const normals_page *page);

#endif
