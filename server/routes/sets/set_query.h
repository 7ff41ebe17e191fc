/* One query about a region of a set: reading it, estimating its work, and writing its result. */
#ifndef SERVER_SETS_SET_QUERY_H
#define SERVER_SETS_SET_QUERY_H

#include "sets/box_query.h"
#include "sets/region_input.h"

typedef enum query_return {
    RETURN_IDS,
    RETURN_POINTS,
    RETURN_COMPONENTS,
    RETURN_BOX,
    RETURN_KINDS
} query_return;

typedef struct set_query {
    owned_region where;
    bool returns[RETURN_KINDS];
    size_t count; /* of the region's points, once they have been counted */
} set_query;

/* What the results of one request share. Zeroed apart from the first four fields, it is ready. */
typedef struct result_writer {
    buffer *out;
    eb_set *set;
    unsigned ddof;
    box_query fit;
    /* Each of these is made when a result first needs it. */
    eb_selection *selection;
    eb_moments *moments;
    eb_components *components;
    eb_box *box;
} result_writer;

/* The region's numbers are to be freed even after a failure. */
bool set_query_read(set_query *query, json_t *object, size_t dim, fault *error);

/* The cost, as in cost.h, of finding the region's points once, if the region is large. */
double set_query_search_cost(const set_query *query, const set_info *info);

/* The rest need the query's count. */

/* How many numbers the result has, about. */
double set_query_numbers(const set_query *query, size_t dim);

/* The cost of the result, beyond that of its searches and its box. */
double set_query_result_cost(const set_query *query, size_t dim);

bool set_query_write(const set_query *query, result_writer *writer, fault *error);

void result_writer_free(result_writer *writer);

#endif
