/* One query, checked and made ready for the broad phase and the narrow phase. */
#ifndef EB_WORLD_QUERIES_PREPARED_QUERY_H
#define EB_WORLD_QUERIES_PREPARED_QUERY_H

#include <eigenbox/query.h>

#include "world/body.h"

typedef struct eb_prepared_query {
    const eb_query *query;
    eb_probe probe; /* a nearest query uses only its mask */
    double slack;   /* covers the rounding of the query's own coordinates */
    double direction[3];
    eb_posed_box posed;
    double planes[4 * EB_MAX_PLANES];
} eb_prepared_query;

/* Returns what is wrong with the query's geometry, or NULL. */
const char *eb_query_prepare(eb_prepared_query *prepared, const eb_query *query);

/* Tests a body at a pose. Returns -1 for a miss. For a hit it returns the distance to sort by,
 * which is 0 for the kinds of query whose hits go by id. */
double eb_query_test(const eb_prepared_query *prepared, const eb_body_hot *body,
                     const eb_transform *pose);

static inline bool eb_query_has_distances(const eb_query *query) {
    return query->kind == EB_QUERY_RAY || query->kind == EB_QUERY_NEAREST;
}

#endif
