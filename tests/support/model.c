#include "support/model.h"

#include <stdlib.h>
#include <string.h>

#include "support/random.h"

model model_make(size_t dim, size_t capacity) {
    return (model){.dim = dim,
                   .ids = must_allocate(capacity, sizeof(eb_id)),
                   .points = must_allocate(capacity * dim, sizeof(double))};
}

void model_free(model *set) {
    free(set->ids);
    free(set->points);
}

size_t model_find(const model *set, eb_id id) {
    size_t position = id < set->next_id ? 0 : set->count;
    while (position < set->count && set->ids[position] != id) {
        position++;
    }
    return position;
}

void model_put(model *set, const double *points, const eb_id *ids, size_t count) {
    for (size_t i = 0; i < count; i++) {
        eb_id id = ids != NULL ? ids[i] : set->next_id;
        size_t position = model_find(set, id);
        if (position == set->count) {
            set->count++;
        }
        if (id >= set->next_id) {
            set->next_id = id + 1;
        }
        set->ids[position] = id;
        memcpy(set->points + position * set->dim, points + i * set->dim, set->dim * sizeof(double));
    }
}

static void drop_marked(model *set) {
    size_t kept = 0;
    for (size_t position = 0; position < set->count; position++) {
        if (set->ids[position] != EB_NO_ID) {
            set->ids[kept] = set->ids[position];
            memmove(set->points + kept * set->dim, set->points + position * set->dim,
                    set->dim * sizeof(double));
            kept++;
        }
    }
    set->count = kept;
}

void model_remove(model *set, const eb_id *ids, size_t count) {
    for (size_t i = 0; i < count; i++) {
        size_t position = model_find(set, ids[i]);
        if (position < set->count) {
            set->ids[position] = EB_NO_ID;
        }
    }
    drop_marked(set);
}

void model_keep_newest(model *set, size_t count) {
    for (size_t position = 0; position + count < set->count; position++) {
        set->ids[position] = EB_NO_ID;
    }
    drop_marked(set);
}
