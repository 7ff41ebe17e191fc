#include "table/csv_sample.h"

#include "table/csv_names.h"
#include "table/csv_number.h"

enum { SAMPLE_CELLS = 8 * CSV_MAX_CELLS, MAX_LOOSE_BYTES = 1024 };

bool csv_names_columns(const csv_row *row, const read_options *options) {
    const char *asked = options->columns != NULL ? options->columns : "all";
    span first = {asked, asked + strcspn(asked, ",")};
    if (strcmp(asked, "all") != 0 && csv_kind(first) != CELL_NUMBER &&
        csv_find_name(row, first) != NO_COLUMN) {
        return true;
    }
    csv_axes axes = csv_find_axes(row);
    return csv_has_axes(&axes) || (row->filled == 1 && axes.columns[0] == 0 && !row->is_comment);
}

bool csv_is_count(const csv_row *row, uint64_t *count) {
    span text = csv_cell_at(row, 0).text;
    return row->filled == 1 && number_read_whole(text.at, span_size(text), EB_MAX_ID, count);
}

static void count_kinds(sample_row *entry) {
    for (size_t i = 0; i < entry->row.filled && !entry->row.is_comment; i++) {
        cell_kind kind = csv_kind(entry->row.cells[i].text);
        entry->numbers += kind == CELL_NUMBER;
        entry->flawed += kind == CELL_FLAWED;
        entry->texts += kind == CELL_TEXT;
    }
}

/* A header may have another separator than its table, as from numpy.savetxt. */
static void split_again(csv_row *row) {
    for (const char *separator = ",;\t "; *separator != '\0'; separator++) {
        csv_cell only = row->cells[0];
        csv_row names;
        csv_scanner scanner = {lines_of(only.text), *separator, row->cells};
        if (csv_next_row(&scanner, &names)) {
            csv_axes axes = csv_find_axes(&names);
            if (csv_has_axes(&axes)) {
                row->count = row->filled = names.filled;
                row->is_loose = true;
                return;
            }
        }
        row->cells[0] = only;
        row->count = 1;
    }
}

bool csv_sample_take(csv_sample *sample, csv_scanner scanner, reading *self) {
    bool has_data = false;
    csv_row row;
    sample->after = scanner.text;
    while (sample->count < SAMPLE_ROWS && sample->cells.size < SAMPLE_CELLS * sizeof(csv_cell) &&
           csv_next_row(&scanner, &row)) {
        row.is_loose = scanner.separator == ' ';
        if (!has_data && row.filled == 1 && span_size(row.text) < MAX_LOOSE_BYTES) {
            split_again(&row);
        }
        if (row.is_comment && (has_data || !csv_names_columns(&row, self->options))) {
            continue;
        }
        if (row.count == CSV_MAX_CELLS) {
            return FAIL_READING(self, "line %zu: a row may have %d cells", row.line,
                                CSV_MAX_CELLS - 1);
        }
        sample_row *entry = &sample->rows[sample->count++];
        *entry = (sample_row){.row = row, .before = sample->after};
        sample->after = scanner.text;
        count_kinds(entry);
        has_data |= entry->numbers > 1 && entry->texts == 0;
        buffer_add(&sample->cells, row.cells, row.count * sizeof(csv_cell));
    }
    sample->is_whole = !csv_next_row(&scanner, &row);
    if (sample->cells.failed) {
        return fail_no_memory(self->error);
    }
    for (size_t i = 0, used = 0; i < sample->count; used += sample->rows[i++].row.count) {
        sample->rows[i].row.cells = (csv_cell *)(void *)sample->cells.data + used;
    }
    return true;
}
