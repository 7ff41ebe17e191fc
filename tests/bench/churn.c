#include "bench/churn.h"

static double *sample(churn *work, size_t count) {
    return work->surface != NULL ? mesh_sample(work->surface, &work->random, count)
                                 : sphere_sample(&work->random, count);
}

churn churn_begin(const mesh *surface, size_t count) {
    churn work = {.surface = surface, .random = rng_stream(0), .count = count};
    double *points = sample(&work, count);
    work.set = set_of(points, count);
    work.ids = must_allocate(count, sizeof(eb_id));
    for (size_t i = 0; i < count; i++) {
        work.ids[i] = i;
    }
    MUST(eb_box_create(3, &work.box));
    free(points);
    return work;
}

void churn_end(churn *work) {
    eb_box_destroy(work->box);
    eb_set_destroy(work->set);
    free(work->ids);
}

/* Gives the place of a random point to a new id, and returns the old one. */
static eb_id replace_id(churn *work, eb_id fresh) {
    size_t place = rng_below(&work->random, work->count);
    eb_id old = work->ids[place];
    work->ids[place] = fresh;
    return old;
}

double churn_time(churn *work, size_t pairs) {
    double *fresh = sample(work, pairs);
    eb_id *doomed = must_allocate(pairs, sizeof(eb_id));
    for (size_t i = 0; i < pairs; i++) {
        doomed[i] = replace_id(work, eb_set_next_id(work->set) + i);
    }
    double start = seconds_now();
    for (size_t i = 0; i < pairs; i++) {
        MUST(eb_set_put(work->set, fresh + 3 * i, NULL, 1, NULL));
        MUST(eb_box_fit(work->box, work->set, &work->options));
        MUST(eb_set_remove(work->set, doomed + i, 1, EB_MISSING_FAILS, NULL));
        MUST(eb_box_fit(work->box, work->set, &work->options));
    }
    double elapsed = seconds_now() - start;
    free(fresh);
    free(doomed);
    return elapsed / (double)(2 * pairs);
}

void churn_replace(churn *work, size_t pairs) {
    double *fresh = sample(work, pairs);
    for (size_t i = 0; i < pairs; i++) {
        eb_id doomed = replace_id(work, eb_set_next_id(work->set));
        MUST(eb_set_put(work->set, fresh + 3 * i, NULL, 1, NULL));
        MUST(eb_set_remove(work->set, &doomed, 1, EB_MISSING_FAILS, NULL));
    }
    free(fresh);
}

void churn_wear(churn *work, size_t changes) {
    size_t rounds = (changes + 2) / 3;
    double *fresh = sample(work, 2 * rounds);
    for (size_t i = 0; i < rounds; i++) {
        eb_id doomed = replace_id(work, eb_set_next_id(work->set));
        eb_id moved = work->ids[rng_below(&work->random, work->count)];
        MUST(eb_set_put(work->set, fresh + 6 * i, NULL, 1, NULL));
        MUST(eb_set_put(work->set, fresh + 6 * i + 3, &moved, 1, NULL));
        MUST(eb_set_remove(work->set, &doomed, 1, EB_MISSING_FAILS, NULL));
    }
    free(fresh);
}

double *churn_points(const churn *work) {
    double *points = must_allocate(3 * work->count, sizeof(double));
    size_t cursor = 0;
    eb_set_list_by_age(work->set, &cursor, work->count, NULL, points);
    return points;
}
