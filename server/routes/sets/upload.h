/* Reads a request's body as points or as a mesh, with the query parameters that say how. */
#ifndef SERVER_SETS_UPLOAD_H
#define SERVER_SETS_UPLOAD_H

#include "context.h"
#include "formats.h"

#define TABLE_PARAMETERS "format", "columns", "separator", "decimal", "header"
#define POINT_PARAMETERS TABLE_PARAMETERS, "dim", "row", "skip_invalid"

/* The dimension of raw rows, where neither ?dim= nor a set gives one. */
enum { DEFAULT_RAW_DIM = 3 };

/* Unwraps the request's body from a multipart form, from gzip, and from UTF-16 or UTF-32. The new
 * body may lie in *owned, which the caller frees even after a failure. */
bool upload_unwrap(context *ctx, request *incoming, buffer *owned);

/* fields lists the members that a JSON object may have. *dim gets ?dim=, or 0. The caller frees the
 * list, even after a failure. */
bool upload_points(context *ctx, const char *const *fields, point_list *list, size_t *dim);

/* As upload_points, for a body that must hold points, and may hold their ids. */
bool upload_point_rows(context *ctx, point_list *list, size_t *dim);

bool upload_mesh(context *ctx, point_list *list);

/* Fills the fault for such a mesh's EB_BAD_INDEX. */
bool fail_bad_index(fault *error, const eb_mesh *mesh, const eb_mesh_flaw *flaw);

/* Checks that the list and ?dim= fit the set's dimension, and divides raw numbers into points of
 * that dimension. */
bool upload_fit(context *ctx, const set_guard *guard, point_list *list, size_t asked_dim);

/* Adds format, skipped and warnings to the reply's object. */
void upload_report(context *ctx, const point_list *list);

#endif
