/* Any table of text: CSV, TSV, XYZ, PTS. The steps are: guess the separator (csv_dialect.h), take
 * the first rows as a sample and find its header (csv_sample.h), choose the columns (csv_layout.h),
 * and then read every row by that layout. */
#include <inttypes.h>
#include <stdlib.h>

#include "labels.h"
#include "readers.h"
#include "table/csv_dialect.h"
#include "table/csv_label.h"
#include "table/csv_number.h"

typedef struct table {
    csv_cell cells[CSV_MAX_CELLS];
    csv_sample sample;
    csv_layout layout;
    double point[EB_MAX_DIM];  /* of the row being read */
    size_t spoilt[EB_MAX_DIM]; /* how many rows each coordinate has spoilt */
    /* A line may say how many points follow. A PTS file has such a line for each scan. */
    size_t count_line; /* or 0 */
    uint64_t promised;
    uint64_t rows; /* since that line */
    bool has_told_of_groups;
    bool has_told_of_comment;
    bool has_told_of_quote;
} table;

static bool is_text_at(const csv_row *row, size_t place) {
    return csv_kind(csv_cell_at(row, place).text) == CELL_TEXT;
}

static bool check_length(const csv_layout *layout, reading *self, const csv_row *row) {
    bool has_commas = layout->data.separator == ',';
    size_t most = layout->most_cells;
    if (row->count < layout->least_cells) {
        return FAIL_READING(self, "it has %zu cells, and other rows have %zu", row->count,
                            layout->least_cells);
    }
    /* A remark at the end of a row may have any length. */
    if (row->filled <= most || is_text_at(row, most - 1) ||
        (!has_commas && is_text_at(row, most))) {
        return true;
    }
    return FAIL_READING(self, "it has %zu cells, and the table has %zu columns%s", row->filled,
                        most,
                        has_commas ? " (a number with a comma needs quotes, or another separator "
                                     "and ?decimal=comma)"
                                   : "");
}

static bool fail_cell(const csv_layout *layout, reading *self, size_t place, span text,
                      const char *expected) {
    if (span_is_empty(text)) {
        return FAIL_READING(self, "column %zu is empty", place + 1);
    }
    const char *mark = layout->decimal == '.' ? " (with ?decimal=point)" : " (with ?decimal=comma)";
    return FAIL_READING(self, "column %zu: expected %s%s, found '%.*s'", place + 1, expected,
                        csv_kind(text) == CELL_NUMBER && place != layout->id_column ? mark : "",
                        SHOWN(text));
}

static bool read_id(const csv_layout *layout, reading *self, const csv_row *row, eb_id *id) {
    span text = csv_cell_at(row, layout->id_column).text;
    double value = 0;
    if (number_read_whole(text.at, span_size(text), EB_MAX_ID, id)) {
        return true;
    }
    /* Beyond 2^52 a fraction would round away. */
    if (csv_number(text, layout->decimal, &value) == SPELT_BADLY || !(value >= 0) ||
        value >= 0x1p52 || value != floor(value)) {
        fail_cell(layout, self, layout->id_column, text, "an id from 0 to 2^53 - 1");
        fault_append(self->error, "?columns= reads the points without ids");
        return false;
    }
    *id = (eb_id)value;
    return true;
}

static bool read_row(table *file, reading *self, const csv_row *row) {
    const csv_layout *layout = &file->layout;
    double *point = file->point;
    eb_id id = EB_NO_ID;
    if (!check_length(layout, self, row)) {
        return false;
    }
    for (size_t i = 0; i < layout->dim; i++) {
        span text = csv_cell_at(row, layout->columns[i]).text;
        spelling spelt = csv_number(text, layout->decimal, &point[i]);
        if (spelt == SPELT_BADLY) {
            file->spoilt[i]++;
            return fail_cell(layout, self, layout->columns[i], text, "a number");
        }
        if (spelt == SPELT_IN_GROUPS && !file->has_told_of_groups) {
            point_list_warn(self->list, "line %zu: '%.*s' was read as %.15g, and others likewise",
                            row->line, SHOWN(text), point[i]);
            file->has_told_of_groups = true;
        }
    }
    if ((layout->id_column != NO_COLUMN && !read_id(layout, self, row, &id)) ||
        !reading_add(self, point)) {
        return false;
    }
    if (id != EB_NO_ID) {
        reading_add_id(self, id);
    }
    if (layout->label_column != NO_COLUMN) {
        csv_add_label(layout, self, row);
    }
    return true;
}

/* Only run on the last few lines, which may be cut off or hold totals. */
static bool check_ending(const table *file, reading *self, const csv_row *row) {
    static const char *const totals[] = {"total",  "totals", "total:", "grand total", "totale",
                                         "totaal", "summe",  "gesamt", NULL};
    static const char *const doubtful[] = {"sum", "mean", "average", NULL};
    const csv_row *model = file->sample.model;
    span after = {row->text.end, file->layout.data.text.rest.end};
    if (span_is_empty(after) && model != NULL && row->count < model->filled &&
        csv_kind(model->cells[row->count].text) == CELL_NUMBER) {
        return FAIL_READING(self, "the file is cut off within it");
    }
    for (size_t i = 0; i < row->filled; i++) {
        span text = row->cells[i].text;
        if (csv_is_plain_label(&file->layout, self, row, i)) {
            continue;
        }
        if (span_is_one_of(text, totals)) {
            return FAIL_READING(self, "it is a row of totals, and no point");
        }
        if (span_is_one_of(text, doubtful) && span_size(after) <= strlen("\r\n")) {
            point_list_warn(self->list, "line %zu says '%.*s', and was read as a point", row->line,
                            SHOWN(text));
        }
    }
    return true;
}

/* Two ditto marks (") turn the rows between them into one quoted cell, so points would be lost
 * unseen. */
static void note_long_quote(table *file, reading *self, const csv_row *row, size_t last_line) {
    size_t separators = 0;
    for (const char *at = row->text.at; at < row->text.end; at++) {
        separators += *at == file->layout.data.separator;
    }
    if (!file->has_told_of_quote && separators >= 2 * (row->count - 1)) {
        point_list_warn(self->list, "a quote joins lines %zu to %zu into one row", row->line,
                        last_line);
        file->has_told_of_quote = true;
    }
}

/* A row that starts with a label such as #12 looks like a comment, so its point would be lost
 * unseen. */
static void note_comment(table *file, reading *self, const csv_row *row) {
    const csv_layout *layout = &file->layout;
    bool is_row = !file->has_told_of_comment && row->count >= layout->least_cells;
    for (size_t i = 0; is_row && i < layout->dim; i++) {
        is_row = csv_kind(csv_cell_at(row, layout->columns[i]).text) == CELL_NUMBER;
    }
    if (is_row) {
        point_list_warn(self->list, "line %zu looks like a point, but is a comment", row->line);
        file->has_told_of_comment = true;
    }
}

static bool check_count(const table *file, reading *self) {
    if (file->count_line == 0 || file->rows == file->promised) {
        return true;
    }
    fault_set(self->error, FAULT_INVALID, "it counts %" PRIu64 " points, and %" PRIu64 " follow",
              file->promised, file->rows);
    if (file->rows > file->promised) {
        point_list_warn(self->list, "line %zu: %s", file->count_line, self->error->detail);
        return true;
    }
    fault_append(self->error, "the file is cut off, or else remove that line");
    return fail_at(self, "line", file->count_line);
}

/* Files that were joined repeat their header or their count. */
static bool starts_part(table *file, const csv_row *row) {
    const csv_row *header = file->sample.header;
    if (file->count_line != 0 && file->rows == file->promised &&
        csv_is_count(row, &file->promised)) {
        file->count_line = row->line;
        file->rows = 0;
        return true;
    }
    return header != NULL && span_equals(lines_of(row->text).rest, header->text);
}

static bool read_rows(table *file, reading *self) {
    csv_scanner scanner = file->layout.data;
    const char *near_end = scanner.text.rest.end - span_size(span_head(scanner.text.rest, 4096));
    for (csv_row row; csv_next_row(&scanner, &row);) {
        if (scanner.text.number > row.line) {
            note_long_quote(file, self, &row, scanner.text.number);
        }
        if (row.is_comment) {
            note_comment(file, self, &row);
        } else if (!starts_part(file, &row)) {
            file->rows++;
            if (!((row.text.end < near_end || check_ending(file, self, &row)) &&
                  read_row(file, self, &row)) &&
                !reading_reject(self, "line", row.line)) {
                return false;
            }
        }
    }
    return check_count(file, self);
}

/* curl -d runs all rows into one, which could pass for a point with more columns. */
static bool check_lone_line(const table *file, reading *self) {
    const csv_sample *sample = &file->sample;
    if (sample->header != NULL || sample->model == NULL ||
        (sample->model->filled > file->layout.dim && self->options->columns == NULL)) {
        return FAIL_READING(self,
                            "a table of one line needs a line end, unless it is one bare point");
    }
    return true;
}

static bool lay_out(table *file, reading *self, span text) {
    csv_sample *sample = &file->sample;
    csv_scanner *scanner = &file->layout.data;
    *scanner = (csv_scanner){lines_of_text(text), .cells = file->cells};
    csv_find_separator(scanner, self->options);
    if (!csv_sample_take(sample, *scanner, self) ||
        !csv_sample_divide(sample, scanner->separator, self)) {
        return false;
    }
    bool has_data = sample->first_data < sample->count;
    scanner->text = has_data ? sample->rows[sample->first_data].before : sample->after;
    if (sample->counter != NULL) {
        file->count_line = sample->counter->line;
        span count = sample->counter->cells[0].text;
        number_read_whole(count.at, span_size(count), EB_MAX_ID, &file->promised);
    }
    return csv_choose_columns(&file->layout, sample, self) &&
           (has_line_end(text) || check_lone_line(file, self)) &&
           csv_find_decimal(&file->layout, self);
}

static void note_worst_column(const table *file, reading *self) {
    size_t worst = 0;
    for (size_t i = 1; i < file->layout.dim; i++) {
        if (file->spoilt[i] > file->spoilt[worst]) {
            worst = i;
        }
    }
    self->worst_column_rows = file->spoilt[worst];
    csv_name_column(&file->layout, &file->sample, file->layout.columns[worst], &self->worst_column);
}

bool csv_read(reading *self, span file) {
    table *state = calloc(1, sizeof *state);
    if (state == NULL) {
        return fail_no_memory(self->error);
    }
    bool read = lay_out(state, self, file);
    self->list->dim = state->layout.dim;
    read = read && read_rows(state, self);
    if (read && self->has_rejected) {
        note_worst_column(state, self);
    }
    if (read && wants_labels(self)) {
        labels_drop_zero_fractions(self, state->layout.decimal);
    }
    buffer_free(&state->sample.cells);
    free(state);
    return read;
}
