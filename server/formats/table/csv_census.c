#include "table/csv_census.h"

#include "table/csv_number.h"

static void note_number(census *sum, double value, size_t earlier, double last) {
    double step = value - last;
    if (earlier == 0) {
        sum->first = value;
    } else if (earlier == 1) {
        sum->least_step = sum->greatest_step = step;
    } else {
        sum->least_step = fmin(sum->least_step, step);
        sum->greatest_step = fmax(sum->greatest_step, step);
    }
    sum->largest = fmax(sum->largest, fabs(value));
}

static bool is_plain_whole(span text) {
    return number_read_whole(text.at, span_size(text), EB_MAX_ID, &(uint64_t){0});
}

census census_of(const csv_sample *sample, size_t place) {
    census sum = {0};
    size_t values = 0;
    double last = 0;
    for (size_t i = sample->first_data; i < sample->count; i++) {
        const csv_row *row = &sample->rows[i].row;
        if (row->is_comment) {
            continue;
        }
        span text = csv_cell_at(row, place).text;
        cell_kind kind = csv_kind(text);
        bool is_gap = kind == CELL_FLAWED && csv_is_gap(text);
        double value = 0;
        sum.rows++;
        sum.numbers += kind == CELL_NUMBER || (kind == CELL_FLAWED && !is_gap);
        sum.gaps += is_gap;
        sum.texts += kind == CELL_TEXT;
        if (kind == CELL_NUMBER) {
            bool has_point = csv_number(text, '.', &value) != SPELT_BADLY;
            if (!has_point) {
                csv_number(text, ',', &value);
            }
            sum.plain_wholes += is_plain_whole(text);
            sum.wholes += has_point && value >= 0 && value == floor(value);
            sum.fractions += span_has(text, '.') || span_has(text, ',');
            note_number(&sum, value, values++, last);
            last = value;
        }
    }
    return sum;
}

bool csv_are_labels(const csv_sample *sample, size_t place) {
    for (size_t i = sample->first_data; i < sample->count; i++) {
        span text = csv_cell_at(&sample->rows[i].row, place).text;
        if (!is_plain_whole(text) && csv_kind(text) != CELL_TEXT) {
            return false;
        }
        for (size_t k = sample->first_data; k < i; k++) {
            if (span_equals(text, csv_cell_at(&sample->rows[k].row, place).text)) {
                return false;
            }
        }
    }
    return true;
}
