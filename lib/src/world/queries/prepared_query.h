/* One query, checked and made ready for the broad phase and the narrow phase. */
#ifndef EB_WORLD_QUERIES_PREPARED_QUERY_H
#define EB_WORLD_QUERIES_PREPARED_QUERY_H

#include <eigenbox/query.h>

#include "world/body.h"

typedef struct eb_prepared_query {
    const eb_query *query;
    eb_probe probe; /* a nearest query uses only its mask */
    double slack;   /* covers the rounding of the query's own coordinates */
    /* Its mover is the query's own shape: a point for a ray or the nearest. The rest of it is only
     * for a ray or a cast. */
    eb_cast cast;
    double reach;       /* of a ray or a cast; infinite for the other kinds */
    eb_posed_box posed; /* of a box query */
    double planes[4 * EB_MAX_PLANES];
} eb_prepared_query;

/* Returns what is wrong with the query's geometry, or NULL. */
const char *eb_query_prepare(eb_prepared_query *prepared, const eb_query *query);

static inline bool eb_query_travels(const eb_query *query) {
    return query->kind == EB_QUERY_RAY || query->kind == EB_QUERY_CAST;
}

static inline bool eb_query_has_distances(const eb_query *query) {
    return eb_query_travels(query) || query->kind == EB_QUERY_NEAREST;
}

#endif
