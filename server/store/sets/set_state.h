/* One set as it stands in memory, with its uncommitted changes. Zeroed, there is no set. */
#ifndef SERVER_SETS_SET_STATE_H
#define SERVER_SETS_SET_STATE_H

#include "store.h"

typedef struct set_state {
    set_info info;
    eb_set *points;      /* if the set keeps its points */
    eb_moments *moments; /* if it does not */
    /* Caches. */
    eb_components *components;
    int components_ddof; /* -1 if they are out of date */
    unsigned answer_key; /* 0 if the answer is out of date */
    buffer *answer;
    result_list *results; /* NULL unless a result of this version has been kept */
    listing *listed;      /* NULL unless this version has been streamed */
    /* The numbers of the set's records, once all its jobs are committed. */
    int64_t log_start;
    int64_t log_end;
    size_t log_weight; /* the sum of record_weight over the log */
} set_state;

/* Makes an empty set in a zeroed state. */
eb_status set_state_create(set_state *state, set_settings settings, uint64_t serial);

const eb_moments *set_state_moments(const set_state *state);

/* The number of points behind some moments. Moments hold a weight and no count, so this is right
 * only because every point weighs 1. It is the only place where the store relies on that. */
static inline double count_behind(const eb_moments *moments) {
    return eb_moments_weight(moments);
}

/* The number of points as it stands, from which info.count is set after each change. */
uint64_t set_state_count(const set_state *state);

void set_state_free(set_state *state);

#endif
