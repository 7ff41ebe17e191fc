#include "world/frame_index.h"

#include <stdlib.h>

void eb_frame_index_drop_trees(eb_frame_index *index) {
    eb_bvh_free(&index->tree);
    eb_buckets_free(&index->packed);
    index->least_age = 0;
    index->rent = 0;
}

static size_t count_by_age(const eb_frame_index *index) {
    return index->age_count > 0 ? ((const uint32_t *)index->at_least.items)[2] : 0;
}

bool eb_frame_index_copy(eb_frame_index **copy, const eb_frame_index *index) {
    if (index == NULL) {
        return true;
    }
    eb_frame_index *made = malloc(sizeof *made);
    *copy = made;
    if (made == NULL) {
        return false;
    }
    *made = (eb_frame_index){.used = index->used,
                             .batch = index->batch,
                             .age_count = index->age_count,
                             .least_age = index->least_age,
                             .epoch = index->epoch,
                             .rent = index->rent};
    return eb_array_copy(&made->by_age, &index->by_age, count_by_age(index), sizeof(uint32_t)) &&
           eb_array_copy(&made->at_least, &index->at_least, index->age_count, sizeof(uint32_t)) &&
           eb_bvh_copy(&made->tree, &index->tree) && eb_buckets_copy(&made->packed, &index->packed);
}

size_t eb_frame_index_bytes(const eb_frame_index *index) {
    if (index == NULL) {
        return 0;
    }
    return sizeof *index + (count_by_age(index) + index->age_count) * sizeof(uint32_t) +
           eb_bvh_bytes(&index->tree) + eb_buckets_bytes(&index->packed);
}

void eb_frame_index_destroy(eb_frame_index *index) {
    if (index != NULL) {
        eb_frame_index_drop_trees(index);
        eb_array_free(&index->by_age);
        eb_array_free(&index->at_least);
        free(index);
    }
}
