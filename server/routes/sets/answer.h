/* Components and boxes: their parameters and their JSON, for every route that gives them. */
#ifndef SERVER_SETS_ANSWER_H
#define SERVER_SETS_ANSWER_H

#include "context.h"

#define COMPONENTS_PARAMETERS "over", "ddof"
#define BOX_PARAMETERS "fit", "method"
#define RETURN_PARAMETERS "return", COMPONENTS_PARAMETERS, BOX_PARAMETERS

/* The values of over, fit and method, ending with NULL. */
extern const char *const OVER_NAMES[];
extern const char *const FIT_NAMES[];
extern const char *const METHOD_NAMES[];

typedef enum over_what { OVER_POINTS, OVER_HULL_VOLUME, OVER_HULL_BOUNDARY } over_what;

static inline eb_over hull_over(over_what over) {
    return over == OVER_HULL_VOLUME ? EB_OVER_VOLUME : EB_OVER_BOUNDARY;
}

typedef enum answer_kind { ANSWER_BOX, ANSWER_COMPONENTS, ANSWER_NONE } answer_kind;

typedef struct answer_query {
    answer_kind kind;
    over_what over;
    unsigned ddof;
    eb_fit fit;
    eb_method method;
} answer_query;

bool answer_parse(context *ctx, answer_kind kind, answer_query *query);

/* The answer that ?return= asks for, if any. */
bool answer_parse_return(context *ctx, answer_query *query);

/* A write that is about to be made. */
typedef struct coming_change {
    double cost;
    const double *points; /* that it puts */
    size_t count;
    size_t removals; /* at most */
} coming_change;

/* Whether this set can give the answer, and on this thread. change is NULL for a read. */
bool answer_prepare(context *ctx, const set_guard *guard, const answer_query *query,
                    const coming_change *change);

/* Whether the answer takes the hull, whatever the points are. */
bool answer_uses_hull(const answer_query *query);

/* Of bringing the set's hull up to date, after so many more points have come or gone. */
double set_hull_cost(const set_guard *guard, size_t changes);

/* Of a set that is not empty. The caller destroys *box in any case. */
bool answer_compute_box(context *ctx, set_guard *guard, const answer_query *query, eb_box **box);

/* Writes the answer of a set that is not empty, as an object of that name. */
bool answer_write(context *ctx, set_guard *guard, const answer_query *query, const char *name);

/* Writes count, version and the answer that was asked for, and ends the reply to a write. */
bool answer_finish_write(context *ctx, set_guard *guard, const answer_query *query);

/* That the set keeps its points, and has 2 or 3 dimensions. */
bool require_low_dim(context *ctx, const set_guard *guard, const char *purpose);
bool require_hull(context *ctx, const set_guard *guard);
bool require_ddof_fits(over_what over, unsigned ddof, fault *error);
bool require_grid(context *ctx, const set_guard *guard);
/* Says why a use of the grid failed, if it did. */
bool grid_succeeded(context *ctx, const set_guard *guard, eb_status status);

/* Says why eb_components_compute failed, if it did. */
bool components_succeeded(eb_status status, fault *error);

/* What a reply says beside the components themselves. */
typedef struct components_note {
    const char *over;
    unsigned ddof;
    double count; /* NaN for none */
    bool has_hull_dim;
    size_t hull_dim;
    bool has_error_bound;
} components_note;

/* Write the members of an object that is open. */
void write_components(buffer *out, const eb_components *components, const components_note *note);
void write_box_geometry(buffer *out, const eb_box *box);
void write_box(buffer *out, const eb_box *box, eb_fit fit, eb_method method, uint64_t count);

#endif
