/* The narrow phase of a query: one body against the query's own shape. */
#ifndef EB_WORLD_QUERIES_BODY_TEST_H
#define EB_WORLD_QUERIES_BODY_TEST_H

#include "world/queries/prepared_query.h"

/* Tests a body at a pose. Returns -1 for a miss, and may do so for a hit beyond bound. For a hit it
 * returns the distance to sort by, which is 0 for the kinds of query whose hits go by id. The
 * contact is written only for a query that wants details. */
double eb_query_test(const eb_prepared_query *prepared, const eb_narrow_phase *phase,
                     const eb_body_hot *body, const eb_transform *pose, double bound,
                     eb_contact *contact);

#endif
