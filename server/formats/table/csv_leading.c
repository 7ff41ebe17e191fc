#include "table/csv_leading.h"

#include <stdio.h>

#include "table/csv_census.h"
#include "table/csv_names.h"
#include "table/csv_number.h"

/* With so many rows, even steps are no chance. */
enum { CONVINCING_ROWS = 8 };

static bool is_fractional(const csv_sample *sample, size_t place) {
    census sum = census_of(sample, place);
    return 2 * sum.fractions > sum.rows;
}

/* Whether the first two cells of each row could be one number with thousands, as 1,234.5. */
static bool is_torn_at_thousands(const csv_sample *sample) {
    for (size_t i = sample->first_data; i < sample->count; i++) {
        const csv_row *row = &sample->rows[i].row;
        span second = csv_cell_at(row, 1).text;
        span digits = {second.at, find_or_end(second, '.')};
        if (span_size(row->cells[0].text) > 3 || span_size(digits) != 3 ||
            strchr("0123456789", *digits.at) == NULL) {
            return false;
        }
    }
    return true;
}

bool csv_has_row_names(const csv_sample *sample, const csv_row *header, char separator) {
    const csv_row *model = sample->model;
    if (model == NULL || model->count <= header->count) {
        return false;
    }
    bool has_bare = false;
    for (size_t i = 1; i < model->filled; i++) {
        has_bare |= !model->cells[i].is_quoted;
    }
    if (has_bare && model->cells[0].is_quoted && model->count == header->count + 1) {
        return true;
    }
    if (model->filled != header->filled + 1 || !csv_are_labels(sample, 0)) {
        return false;
    }
    census first = census_of(sample, 0);
    if (first.texts == first.rows) {
        return true;
    }
    /* Whole numbers may as well be x, with one more column at the end that has no name. */
    bool has_fractions = census_of(sample, 1).fractions > 0;
    if (separator == ',') {
        return !is_torn_at_thousands(sample) &&
               (has_fractions || (census_counts_up(&first) && header->filled > 1));
    }
    return has_fractions || (census_counts_up(&first) && first.first <= 1);
}

bool csv_is_row_key(const csv_sample *sample, span name, bool is_expected) {
    census first = census_of(sample, 0);
    if (is_expected && (csv_is_time_name(name) || csv_is_number_name(name))) {
        return true;
    }
    if (first.rows == 0 || first.numbers < first.rows) {
        return false;
    }
    if (csv_is_time_name(name)) {
        return first.least_step >= 0;
    }
    if (csv_is_number_name(name)) {
        return first.wholes == first.rows;
    }
    return census_counts_up(&first) && is_fractional(sample, 1) && is_fractional(sample, 2);
}

static bool numbers_the_rows(const csv_sample *sample, size_t last) {
    bool is_unlike = census_of(sample, 0).rows >= ROWS_OF_AN_INDEX && csv_are_labels(sample, 0);
    for (size_t place = 1; place <= last; place++) {
        is_unlike = is_unlike && is_fractional(sample, place);
    }
    return is_unlike;
}

/* Seconds since 1970, or thousandths of them and so on, far beyond the next columns. */
static bool is_epoch_time(const csv_sample *sample, const census *first) {
    const double year_1980 = 3.2e8;
    const double year_2100 = 4.1e9;
    double seconds = first->first;
    for (int i = 0; i < 3 && seconds > year_2100; i++) {
        seconds /= 1000;
    }
    double others = fmax(census_of(sample, 1).largest, census_of(sample, 2).largest);
    return seconds >= year_1980 && seconds <= year_2100 && first->least_step >= 0 &&
           others < first->first / 100;
}

/* As in the trajectories of SLAM programs: a time, a position and a unit quaternion. */
static bool is_timed_pose(const csv_row *row) {
    double squares = 0;
    for (size_t place = 4; place < row->filled; place++) {
        double value = 0;
        csv_number(row->cells[place].text, '.', &value);
        squares += value * value;
    }
    return row->filled == 8 && fabs(squares - 1) < 1e-3;
}

/* A scan along x has even steps too, but keeps its y. */
static bool ticks_evenly(const csv_sample *sample, const census *first) {
    census second = census_of(sample, 1);
    return first->rows >= ROWS_OF_AN_INDEX && first->least_step > 0 &&
           first->greatest_step <= 1.5 * first->least_step &&
           (second.least_step != 0 || second.greatest_step != 0);
}

/* Such as "2,3,4", from first to last. */
static const char *list_positions(size_t first, size_t last, char text[32]) {
    if (last - first > 2) {
        (void)snprintf(text, 32, "%zu,%zu,...,%zu", first, first + 1, last);
        return text;
    }
    int used = 0;
    for (size_t position = first; position <= last; position++) {
        used += snprintf(text + used, (size_t)(32 - used), "%s%zu", used > 0 ? "," : "", position);
    }
    return text;
}

/* last is the position of the last coordinate, should column 1 not be one. */
static bool refuse(reading *self, const char *what, size_t dim, size_t last) {
    return FAIL_READING(self,
                        "column 1 seems to %s the rows; give ?columns=%s to leave it out, or "
                        "?columns=%s if it is a coordinate",
                        what, list_positions(2, last, (char[32]){0}),
                        list_positions(1, dim, (char[32]){0}));
}

static bool warn(reading *self, const char *what, size_t last) {
    point_list_warn(self->list,
                    "column 1 may %s the rows, and was read as a coordinate; ?columns=%s leaves it "
                    "out",
                    what, list_positions(2, last, (char[32]){0}));
    return true;
}

/* Without its first column, a point would have one coordinate fewer. */
static bool check_without_spare(const csv_sample *sample, const census *first, size_t dim,
                                reading *self) {
    if (self->options->dim != 0 || dim < DEFAULT_DIM) {
        return true;
    }
    if (is_epoch_time(sample, first)) {
        return refuse(self, "time", dim, dim);
    }
    if (census_counts_up(first) && numbers_the_rows(sample, dim - 1)) {
        return first->rows >= CONVINCING_ROWS ? refuse(self, "number", dim, dim)
                                              : warn(self, "number", dim);
    }
    return true;
}

bool csv_check_unnamed_first(const csv_sample *sample, size_t dim, reading *self) {
    census first = census_of(sample, 0);
    census spare = census_of(sample, dim);
    if (spare.numbers == 0 || spare.numbers < spare.texts) {
        return check_without_spare(sample, &first, dim, self);
    }
    if (numbers_the_rows(sample, dim)) {
        return refuse(self, "number", dim, dim + 1);
    }
    bool rises = first.rows > 1 && first.least_step > 0;
    if (is_epoch_time(sample, &first) || (rises && is_timed_pose(sample->model) &&
                                          is_timed_pose(&sample->rows[sample->first_data].row))) {
        return refuse(self, "time", dim, dim + 1);
    }
    if (census_counts_up(&first) && first.first <= 1) {
        return spare.fractions > 0 ? refuse(self, "number", dim, dim + 1)
                                   : warn(self, "number", dim + 1);
    }
    if (ticks_evenly(sample, &first) && spare.fractions > 0) {
        return first.rows >= CONVINCING_ROWS ? refuse(self, "time", dim, dim + 1)
                                             : warn(self, "time", dim + 1);
    }
    return true;
}
