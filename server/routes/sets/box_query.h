/* The parameters in a URL that say how boxes are fitted, for a whole set, a part of one or a file.
 * A handler uses these in turn: box_query_parse; box_query_check, once it knows the dimension and
 * before any change; a fit with the query's options; and write_fitted_box. */
#ifndef SERVER_SETS_BOX_QUERY_H
#define SERVER_SETS_BOX_QUERY_H

#include "context.h"

#define BOX_PARAMETERS "fit", "method", "up", "rotation", "near", "trim"

/* The names of fits and methods, by their numbers. Each list ends with NULL. FIT_NAMES has only the
 * fits that need no options, which are those that a body may have. */
extern const char *const FIT_NAMES[];
extern const char *const METHOD_NAMES[];

/* Zeroed, this asks for the default box. */
typedef struct box_query {
    eb_box_options options;
    size_t turn_size; /* how many numbers ?rotation= or ?near= has, or 0 */
    bool has_trim;    /* even if it is 0; the reply then has outside */
} box_query;

/* Refuses whatever is wrong in any dimension, such as two parameters that conflict. */
bool box_query_parse(context *ctx, box_query *query);

/* Refuses whatever does not suit points of this dimension. */
bool box_query_check(const box_query *query, size_t dim, fault *error);

/* Whether a fit and a method say all, so that eb_box_compute gives the box. */
static inline bool box_query_is_plain(const box_query *query) {
    return !query->options.has_up && query->turn_size == 0 && !query->has_trim &&
           query->options.fit != EB_FIT_EDGES;
}

static inline bool fit_uses_hull(eb_fit fit) {
    return fit == EB_FIT_HULL_VOLUME || fit == EB_FIT_HULL_BOUNDARY || fit == EB_FIT_MIN_VOLUME;
}

/* The cost, as in cost.h, of one box of so many points with eb_box_fit_points. */
double box_query_cost(const box_query *query, size_t dim, size_t count);

/* Writes the members of a box of count points, into an object that the caller has opened. */
void write_fitted_box(buffer *out, const eb_box *box, const box_query *query, uint64_t count);

#endif
