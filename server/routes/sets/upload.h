/* A body as points or a mesh, with the parameters that say how to read it. */
#ifndef SERVER_SETS_UPLOAD_H
#define SERVER_SETS_UPLOAD_H

#include "context.h"
#include "formats.h"

#define TABLE_PARAMETERS "format", "columns", "separator", "decimal", "header"
#define POINT_PARAMETERS TABLE_PARAMETERS, "dim", "row", "skip_invalid"

/* Takes a form, gzip and wide encodings off the request's body. What that needs is in *owned, which
 * the caller frees in any case. */
bool upload_unwrap(context *ctx, request *incoming, buffer *owned);

/* fields lists what a JSON object may have. *dim is ?dim=, or 0. The caller frees the list in any
 * case. */
bool upload_points(context *ctx, const char *const *fields, point_list *list, size_t *dim);

/* The same for a body that is points, and perhaps their ids. */
bool upload_point_rows(context *ctx, point_list *list, size_t *dim);

bool upload_mesh(context *ctx, point_list *list);

/* Settles the list's dimension as the set's. */
bool upload_fit(context *ctx, const set_guard *guard, point_list *list, size_t asked_dim);

/* Adds format, skipped and warnings to the reply's object. */
void upload_report(context *ctx, const point_list *list);

#endif
