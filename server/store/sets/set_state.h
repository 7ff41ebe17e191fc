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
    listing *listed; /* NULL unless this version has been streamed */
    /* The numbers of the set's records, once all its jobs are committed. */
    int64_t log_start;
    int64_t log_end;
    size_t log_weight; /* the sum of record_weight over the log */
} set_state;

/* Makes an empty set in a zeroed state. */
eb_status set_state_create(set_state *state, set_settings settings, uint64_t serial);

const eb_moments *set_state_moments(const set_state *state);

void set_state_free(set_state *state);

#endif
