/* One query, checked and made ready for walks and for exact tests. */
#ifndef EB_WORLD_QUESTION_H
#define EB_WORLD_QUESTION_H

#include <eigenbox/query.h>

#include "world/solid.h"

typedef struct eb_question {
    const eb_query *query;
    eb_probe probe; /* not for the nearest */
    double slack;   /* of its own coordinates */
    double direction[3];
    eb_solid solid;
    double planes[4 * EB_MAX_PLANES];
} eb_question;

/* Returns what is wrong with the query's shape, or NULL. */
const char *eb_question_prepare(eb_question *question, const eb_query *query);

/* The distance by which a body is ranked, which is 0 where they go by id; or -1 for a miss. */
double eb_question_test(const eb_question *question, const eb_solid *solid);

static inline bool eb_query_has_distances(const eb_query *query) {
    return query->kind == EB_QUERY_RAY || query->kind == EB_QUERY_NEAREST;
}

#endif
