#include "world/queries/batch.h"

#include "base/checkpoint.h"
#include "world/indexing.h"
#include "world/queries/search.h"

/* What the queries so far have added to the world's arrays of hits. */
typedef struct totals {
    size_t hits;
    size_t contacts;
} totals;

static bool keep_contacts(eb_world *world, totals *total) {
    const eb_hit *hits = world->hits.items.items;
    size_t count = world->hits.count;
    if (!eb_array_reserve(&world->hit_contacts, total->contacts + count + 1, sizeof(eb_contact))) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        ((eb_contact *)world->hit_contacts.items)[total->contacts++] =
            ((const eb_contact *)world->contacts.items)[hits[i].contact];
    }
    return true;
}

static eb_status keep_hits(eb_world *world, bool has_contacts, totals *total) {
    const eb_hit *hits = world->hits.items.items;
    size_t count = world->hits.count;
    if (total->hits + count > world->limits.results) {
        return EB_TOO_MANY_RESULTS;
    }
    if (!eb_array_reserve(&world->hit_ids, total->hits + count + 1, sizeof(eb_id)) ||
        !eb_array_reserve(&world->hit_distances, total->hits + count + 1, sizeof(double)) ||
        (has_contacts && !keep_contacts(world, total))) {
        return EB_NO_MEMORY;
    }
    for (size_t i = 0; i < count; i++, total->hits++) {
        ((eb_id *)world->hit_ids.items)[total->hits] = hits[i].id;
        ((double *)world->hit_distances.items)[total->hits] = hits[i].distance;
    }
    return EB_OK;
}

/* Fills in all of the answer but its pointers. */
static eb_status answer_query(eb_query_search *self, const eb_query *query, eb_hits *answer,
                              totals *total, const char **text) {
    eb_world *world = self->finder.world;
    *text = eb_query_prepare(&self->prepared, query);
    if (*text != NULL) {
        return EB_INVALID;
    }
    double time = eb_world_query_time(world, query);
    if (isnan(time)) {
        return EB_NOT_IN_HISTORY;
    }
    eb_query_search_run(self, time);
    eb_status status = eb_finder_status(&self->finder);
    if (status == EB_OK) {
        status = keep_hits(world, query->details, total);
    }
    answer->count = world->hits.count;
    answer->at_tick = eb_min(time, (double)world->tick);
    *text = status != EB_NO_MEMORY ? "too many bodies meet the queries so far" : NULL;
    return status;
}

/* The arrays may move while they grow, so the answers can point into them only at the end. */
static void point_at_hits(eb_world *world, const eb_query *queries, size_t count, totals total) {
    eb_array_trim(&world->hit_ids, total.hits + 1, sizeof(eb_id));
    eb_array_trim(&world->hit_distances, total.hits + 1, sizeof(double));
    eb_array_trim(&world->hit_contacts, total.contacts + 1, sizeof(eb_contact));
    eb_array_trim(&world->contacts, total.contacts, sizeof(eb_contact));
    eb_hits *answers = world->answers.items;
    const eb_contact *contacts = world->hit_contacts.items;
    for (size_t i = 0, first = 0; i < count; first += answers[i++].count) {
        const double *distances = (const double *)world->hit_distances.items + first;
        answers[i].ids = (const eb_id *)world->hit_ids.items + first;
        answers[i].distances = eb_query_has_distances(&queries[i]) ? distances : NULL;
        answers[i].contacts = NULL;
        if (queries[i].details) {
            answers[i].contacts = contacts;
            contacts += answers[i].count;
        }
    }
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
    totals total = {0};
    for (size_t i = 0; i < count; i++) {
        const char *text = NULL;
        eb_status status = eb_is_cancelled()
                               ? EB_CALLED_OFF
                               : answer_query(&self, &queries[i], &answers[i], &total, &text);
        if (status != EB_OK) {
            return eb_blame(flaw, status, EB_LIST_QUERIES, i, text);
        }
    }
    point_at_hits(world, queries, count, total);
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
