/* Reads and checks values from the URL's query string (query_...) and from a JSON body (value_...).
 * A value that is absent, or null, leaves the result as it was, so the caller sets the default
 * first. */
#ifndef SERVER_INPUT_H
#define SERVER_INPUT_H

#include "context.h"
#include "formats.h"

enum { MAX_LIMIT = 1000000 }; /* of items on a page */

/* Checks the name of a world, a set or a mesh. kind is that word, for the error. */
bool check_name(const char *name, const char *kind, fault *error);

/* choices ends with NULL, and *choice gets an index into it. */
bool query_choice(context *ctx, const char *name, const char *const *choices, int *choice);
bool query_whole(context *ctx, const char *name, uint64_t least, uint64_t most, uint64_t *value);
bool query_flag(context *ctx, const char *name, bool *value);
/* These two read ?ignore_missing= and ?limit=, and set their own defaults. */
bool query_missing(context *ctx, eb_missing *missing);
bool query_limit(context *ctx, size_t *limit);

/* Reads up to room finite numbers with commas between them. Returns how many there are, or 0 if the
 * text is anything else. */
size_t numbers_in(const char *text, double *numbers, size_t room);

/* Parses the request's body as an object that may have only these fields. The caller releases the
 * object. NULL on failure. */
json_t *body_object(context *ctx, const char *const *fields);

bool fail_repeated_id(context *ctx, const eb_id *ids, size_t index);

/* Fails if the object has a member that is not among fields, which ends with NULL. */
bool check_fields(json_t *object, const char *const *fields, fault *error);

/* NULL for a member that is absent or null. */
json_t *member(const json_t *object, const char *name);

/* In these, label names the value in an error. */
bool value_flag(const json_t *value, const char *label, bool *flag, fault *error);
bool value_whole(const json_t *value, const char *label, uint64_t least, uint64_t most,
                 uint64_t *whole, fault *error);
bool value_choice(const json_t *value, const char *label, const char *const *choices, int *choice,
                  fault *error);
/* These two fail if the value is absent. */
bool value_name(const json_t *value, const char *label, const char **name, fault *error);
bool value_vector(const json_t *value, const char *label, size_t count, double *numbers,
                  fault *error);

#endif
