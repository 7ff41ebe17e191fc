/* An answer is a set's components or its box, as a reply gives them. A GET asks for one, and so
 * does a write with ?return=. A handler uses these in turn: answer_parse or answer_parse_return;
 * answer_prepare, under the set's guard and before any change; and answer_write or
 * answer_finish_write. */
#ifndef SERVER_SETS_ANSWER_H
#define SERVER_SETS_ANSWER_H

#include "sets/box_query.h"

#define COMPONENTS_PARAMETERS "over", "ddof"
#define RETURN_PARAMETERS "return", COMPONENTS_PARAMETERS, BOX_PARAMETERS

/* The values of the parameter over. The list ends with NULL. */
extern const char *const OVER_NAMES[];

/* What components are taken over: the points themselves, or their hull as a solid or a surface. */
typedef enum over_what { OVER_POINTS, OVER_HULL_VOLUME, OVER_HULL_BOUNDARY } over_what;

static inline eb_over hull_over(over_what over) {
    return over == OVER_HULL_VOLUME ? EB_OVER_VOLUME : EB_OVER_BOUNDARY;
}

typedef enum answer_kind { ANSWER_BOX, ANSWER_COMPONENTS, ANSWER_NONE } answer_kind;

/* Which answer a request wants. over and ddof are for components. */
typedef struct answer_query {
    answer_kind kind;
    over_what over;
    unsigned ddof;
    box_query box;
} answer_query;

bool answer_parse(context *ctx, answer_kind kind, answer_query *query);

/* Reads which answer ?return= asks for. The kind is ANSWER_NONE if it asks for none. */
bool answer_parse_return(context *ctx, answer_query *query);

/* A write that is about to be made. */
typedef struct coming_change {
    double cost;          /* of the write itself, as in cost.h */
    const double *points; /* those that it adds or moves */
    size_t count;         /* of those points */
    size_t removals;      /* the most points that it can remove, or move away */
} coming_change;

/* Checks that this set can give the answer, and restarts the request if the change and the answer
 * together cost too much for this thread. change is NULL for a read. */
bool answer_prepare(context *ctx, const set_guard *guard, const answer_query *query,
                    const coming_change *change);

/* Whether the answer always needs the hull. Other boxes may need it only if their axes tie. */
bool answer_uses_hull(const answer_query *query);

/* The cost of bringing the set's hull up to date, after so many more points have come or gone. */
double set_hull_cost(const set_guard *guard, size_t changes);

/* The set must not be empty. The caller destroys *box, even after a failure. */
bool answer_compute_box(context *ctx, set_guard *guard, const answer_query *query, eb_box **box);

/* Writes the answer as an object, under name unless that is NULL. The set must not be empty. */
bool answer_write(context *ctx, set_guard *guard, const answer_query *query, const char *name);

/* Ends the reply to a write: adds count, version and the answer that was asked for, and closes the
 * object. */
bool answer_finish_write(context *ctx, set_guard *guard, const answer_query *query);

/* Requires that the set keeps its points and has 2 or 3 dimensions, as hulls and grids do. */
bool require_low_dim(context *ctx, const set_guard *guard, const char *purpose);
bool require_hull(context *ctx, const set_guard *guard);
bool require_ddof_fits(over_what over, unsigned ddof, fault *error);
bool require_grid(context *ctx, const set_guard *guard);
/* As succeeded(), with a better error for a grid that is too fine. */
bool grid_succeeded(context *ctx, const set_guard *guard, eb_status status);

/* As succeeded(), for the status of eb_components_compute. */
bool components_succeeded(eb_status status, fault *error);

/* What a reply says beside the components themselves. */
typedef struct components_note {
    const char *over;
    unsigned ddof;
    double count; /* of points, unlike the components' weight; NaN if unknown */
    bool has_hull_dim;
    size_t hull_dim;
    bool has_error_bound;
} components_note;

/* These write members into an object that the caller has opened. */
void write_components(buffer *out, const eb_components *components, const components_note *note);
void write_box_geometry(buffer *out, const eb_box *box);
void write_box(buffer *out, const eb_box *box, eb_fit fit, eb_method method, uint64_t count);

#endif
