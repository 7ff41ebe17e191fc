#include "mesh/text_row.h"

void row_wrap(text_row *row) {
    text_row next;
    if (!row->is_wrapped) {
        row->after_first_line = *row->text;
        row->is_wrapped = true;
    }
    row->line = row_begin(&next, row->text) ? next.line : (span){row->line.end, row->line.end};
}

bool row_end_wrapped(text_row *row, reading *self, bool is_read) {
    span word = word_next(&row->line);
    if (!is_read || (!span_is_empty(word) && *word.at != '#')) {
        *row->text = row->after_first_line;
        self->has_failed_to_wrap = true;
        return is_read && FAIL_READING(self, "expected a number, but the line ends");
    }
    if (!self->has_told_of_wrapping) {
        point_list_warn(self->list, "lines %zu to %zu were read as one row, and others likewise",
                        row->number, row->text->number);
        self->has_told_of_wrapping = true;
    }
    return true;
}
