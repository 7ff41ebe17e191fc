#include "world/queries/batch.h"

#include "base/checkpoint.h"
#include "world/indexing.h"
#include "world/queries/search.h"

static eb_status keep_hits(eb_world *world, size_t *total) {
    const eb_hit *hits = world->hits.items.items;
    size_t count = world->hits.count;
    if (*total + count > world->limits.results) {
        return EB_TOO_MANY_RESULTS;
    }
    if (!eb_array_reserve(&world->hit_ids, *total + count + 1, sizeof(eb_id)) ||
        !eb_array_reserve(&world->hit_distances, *total + count + 1, sizeof(double))) {
        return EB_NO_MEMORY;
    }
    for (size_t i = 0; i < count; i++, ++*total) {
        ((eb_id *)world->hit_ids.items)[*total] = hits[i].id;
        ((double *)world->hit_distances.items)[*total] = hits[i].distance;
    }
    return EB_OK;
}

static eb_status answer(eb_query_search *self, const eb_query *query, size_t *total,
                        const char **text) {
    eb_world *world = self->finder.world;
    *text = eb_query_prepare(&self->prepared, query);
    if (*text != NULL) {
        return EB_INVALID;
    }
    if (query->has_tick && !eb_world_remembers(world, query->at_tick)) {
        return EB_NOT_IN_HISTORY;
    }
    eb_query_search_run(self);
    eb_status status = eb_finder_status(&self->finder);
    if (status == EB_OK) {
        status = keep_hits(world, total);
    }
    *text = status != EB_NO_MEMORY ? "too many bodies meet the queries so far" : NULL;
    return status;
}

eb_status eb_find_answers(eb_world *world, const eb_query *queries, size_t count, int64_t *tests,
                          eb_flaw *flaw) {
    if (count == 0) {
        return EB_OK;
    }
    if (!eb_array_fit(&world->answers, count, sizeof(eb_hits)) || !eb_world_index_loose(world)) {
        return eb_blame(flaw, EB_NO_MEMORY, NULL, 0, NULL);
    }
    eb_query_search self;
    eb_query_search_begin(&self, world, queries, count, *tests);
    eb_hits *answers = world->answers.items;
    size_t total = 0;
    for (size_t i = 0; i < count; i++) {
        const char *text = NULL;
        eb_status status =
            eb_is_cancelled() ? EB_CALLED_OFF : answer(&self, &queries[i], &total, &text);
        if (status != EB_OK) {
            return eb_blame(flaw, status, EB_LIST_QUERIES, i, text);
        }
        answers[i].count = world->hits.count;
    }
    eb_array_trim(&world->hit_ids, total + 1, sizeof(eb_id));
    eb_array_trim(&world->hit_distances, total + 1, sizeof(double));
    for (size_t i = 0, first = 0; i < count; first += answers[i++].count) {
        const double *distances = (const double *)world->hit_distances.items + first;
        answers[i].ids = (const eb_id *)world->hit_ids.items + first;
        answers[i].distances = eb_query_has_distances(&queries[i]) ? distances : NULL;
    }
    *tests = self.finder.walk.tests;
    return EB_OK;
}

eb_status eb_world_query(eb_world *world, const eb_query *queries, size_t count,
                         const eb_hits **answers, eb_flaw *flaw) {
    int64_t tests = (int64_t)world->limits.tests;
    eb_status status = eb_find_answers(world, queries, count, &tests, flaw);
    *answers = world->answers.items;
    return status;
}
