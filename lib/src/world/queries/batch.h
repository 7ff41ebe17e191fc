/* Answers a batch of queries, one after another. */
#ifndef EB_WORLD_QUERIES_BATCH_H
#define EB_WORLD_QUERIES_BATCH_H

#include "world/world.h"

/* Fills world->answers, and subtracts its work from *tests. */
eb_status eb_find_answers(eb_world *world, const eb_query *queries, size_t count, int64_t *tests,
                          eb_flaw *flaw);

#endif
