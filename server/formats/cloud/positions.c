#include "cloud/positions.h"

#include <inttypes.h>

#include "lines.h"

static bool choose_listed(reading *self, uint64_t width, size_t *places) {
    size_t *dim = &self->list->dim;
    for (span rest = span_of(self->options->columns);; rest.at++) {
        span item = {rest.at, find_or_end(rest, ',')};
        rest.at = item.end;
        span word = word_next(&item);
        uint64_t position = 0;
        if (*dim == EB_MAX_DIM || !number_read_whole(word.at, span_size(word), width, &position) ||
            position == 0 || !span_is_empty(word_next(&item))) {
            return FAIL_READING(self, "?columns= must list up to %d positions from 1 to %" PRIu64,
                                EB_MAX_DIM, width);
        }
        places[(*dim)++] = (size_t)position - 1;
        if (span_is_empty(rest)) {
            return true;
        }
    }
}

bool positions_choose(reading *self, uint64_t width, uint64_t default_dim,
                      size_t places[EB_MAX_DIM]) {
    const char *asked = self->options->columns;
    self->list->dim = 0;
    if (asked != NULL && strcmp(asked, "all") != 0) {
        return choose_listed(self, width, places);
    }
    uint64_t dim = asked != NULL ? width : default_dim;
    if (dim > EB_MAX_DIM) {
        return FAIL_READING(self,
                            "a row has %" PRIu64 " values, and a point may have %d coordinates; "
                            "transpose the array, or choose some with ?columns=",
                            width, EB_MAX_DIM);
    }
    for (size_t i = 0; i < dim; i++) {
        places[i] = i;
    }
    self->list->dim = (size_t)dim;
    return true;
}
