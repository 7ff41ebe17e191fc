#include "cloud/positions.h"

#include <inttypes.h>

#include "labels.h"
#include "lines.h"

static bool choose_label(reading *self, uint64_t width, size_t *label) {
    span asked = span_of(self->options->group_by);
    uint64_t position = 0;
    if (!number_read_whole(asked.at, span_size(asked), width, &position) || position == 0) {
        return FAIL_READING(
            self,
            "?group_by=%.*s: the columns have no names, so give a position from 1 to %" PRIu64,
            SHOWN(asked), width);
    }
    *label = (size_t)position - 1;
    return width > 1 ||
           FAIL_READING(self, "?group_by= takes the only column, and leaves no coordinate");
}

static bool choose_listed(reading *self, uint64_t width, size_t label, size_t *places) {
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
        if (position - 1 == label) {
            return fail_label_is_coordinate(self);
        }
        places[(*dim)++] = (size_t)position - 1;
        if (span_is_empty(rest)) {
            return true;
        }
    }
}

bool positions_choose(reading *self, uint64_t width, uint64_t default_dim,
                      size_t places[EB_MAX_DIM], size_t *label) {
    const char *asked = self->options->columns;
    self->list->dim = 0;
    *label = (size_t)width;
    if (wants_labels(self) && !choose_label(self, width, label)) {
        return false;
    }
    if (asked != NULL && strcmp(asked, "all") != 0) {
        return choose_listed(self, width, *label, places);
    }
    uint64_t others = width - wants_labels(self);
    uint64_t dim = asked != NULL || default_dim > others ? others : default_dim;
    if (dim > EB_MAX_DIM) {
        return FAIL_READING(self,
                            "a row has %" PRIu64 " values, and a point may have %d coordinates; "
                            "transpose the array, or choose some with ?columns=",
                            width, EB_MAX_DIM);
    }
    for (size_t i = 0; i < dim; i++) {
        places[i] = i + (i >= *label);
    }
    self->list->dim = (size_t)dim;
    return true;
}
