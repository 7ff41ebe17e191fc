#include "points/id_list.h"

#include <stdlib.h>

#include "base/util.h"

bool eb_ids_ascend(const eb_id *ids, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if (ids[i] <= ids[i - 1]) {
            return false;
        }
    }
    return true;
}

eb_status eb_ids_check_distinct(const eb_id *ids, size_t count, size_t *culprit) {
    if (eb_ids_ascend(ids, count)) {
        return EB_OK;
    }
    size_t size = 4;
    while (size < 2 * count) {
        size *= 2;
    }
    uint32_t *seen = calloc(size, sizeof *seen); /* a hash set of indices into ids, plus one */
    if (seen == NULL) {
        return EB_NO_MEMORY;
    }
    /* An address varies between runs, so nobody can prepare ids that all collide. */
    uint64_t salt = eb_mix((uintptr_t)seen);
    eb_status status = EB_OK;
    for (size_t i = 0; i < count && status == EB_OK; i++) {
        size_t place = eb_mix(ids[i] + salt) & (size - 1);
        while (seen[place] != 0 && ids[seen[place] - 1] != ids[i]) {
            place = (place + 1) & (size - 1);
        }
        if (seen[place] != 0) {
            *culprit = i;
            status = EB_DUPLICATE_ID;
        }
        seen[place] = (uint32_t)i + 1;
    }
    free(seen);
    return status;
}
