/* Divides a table's first rows into titles, a header and data. The model is a typical row of data,
 * against which the other rows are judged. A bad first row must not pass for a title, so a row that
 * is in doubt counts as data, and is then refused. */
#include "table/csv_census.h"
#include "table/csv_leading.h"
#include "table/csv_names.h"
#include "table/csv_number.h"

static size_t count_alike(const csv_sample *sample, size_t first, const sample_row *entry) {
    size_t alike = 0;
    for (size_t i = first; i < sample->count; i++) {
        alike += sample->rows[i].numbers == entry->numbers;
    }
    return alike;
}

/* Some cells of a text column may look like numbers, as tickets and codes do. Then rows as long as
 * the model, but with more text, are more common than it. Unlike titles, they also come below it.
 */
static const sample_row *prefer_majority(const csv_sample *sample, size_t first,
                                         const sample_row *model) {
    const sample_row *found = model;
    size_t most = count_alike(sample, first, model);
    bool is_below = false;
    for (size_t i = first; i < sample->count; i++) {
        const sample_row *entry = &sample->rows[i];
        is_below |= entry->numbers == model->numbers;
        if (is_below && entry->numbers > 0 && entry->flawed == 0 && entry->texts > model->texts &&
            entry->row.count == model->row.count && count_alike(sample, first, entry) > most) {
            most = count_alike(sample, first, entry);
            found = entry;
        }
    }
    return found;
}

/* Groups the rows from `first` on by how many numbers they have, and returns the last row of the
 * heaviest group. Long rows weigh more, so that many lines such as "Rows, 12" above a short table
 * do not win. */
static const csv_row *find_model(const csv_sample *sample, size_t first) {
    const sample_row *model = NULL;
    size_t best = 1;
    for (size_t i = first; i < sample->count; i++) {
        const sample_row *entry = &sample->rows[i];
        size_t weight = count_alike(sample, first, entry) * entry->numbers * entry->numbers;
        if (weight >= best) {
            best = weight;
            model = entry;
        }
    }
    return model != NULL ? &prefer_majority(sample, first, model)->row : NULL;
}

static bool is_like_model(const csv_row *row, const csv_row *model) {
    for (size_t i = 0; i < model->filled; i++) {
        if (csv_kind(model->cells[i].text) == CELL_NUMBER &&
            csv_kind(csv_cell_at(row, i).text) != CELL_NUMBER) {
            return false;
        }
    }
    return !row->is_comment;
}

/* Where spaces separate, a row with an x and a y in it may be a sentence and no header. */
static bool is_prose(const csv_row *row, const csv_row *model) {
    csv_axes axes = csv_find_axes(row);
    if (!row->is_loose || !csv_has_axes(&axes) || model == NULL) {
        return false;
    }
    bool has_z = axes.columns[2] != NO_COLUMN;
    bool are_neighbours =
        axes.columns[0] + 1 == axes.columns[1] || axes.columns[1] + 1 == axes.columns[0];
    if (row->filled == model->filled) {
        return row->is_comment && !has_z && !are_neighbours;
    }
    bool leads = axes.columns[0] < 3 && axes.columns[1] < 3 && axes.columns[2] < 3;
    bool is_wordy = row->filled > model->filled && (row->is_comment || model->filled <= 3);
    return !leads && (!are_neighbours || (is_wordy && (!has_z || model->filled <= 3)));
}

/* The last row that names the columns, above the first that is nothing but data. */
static size_t find_named_header(csv_sample *sample, const read_options *options) {
    size_t found = sample->count;
    for (size_t i = 0; i < sample->count; i++) {
        sample_row *entry = &sample->rows[i];
        if (entry->numbers > 1 && (entry->texts == 0 || found < sample->count) &&
            is_like_model(&entry->row, sample->model)) {
            break;
        }
        if (csv_names_columns(&entry->row, options)) {
            if (entry->row.is_loose) {
                csv_drop_units(&entry->row);
            }
            if (!is_prose(&entry->row, sample->model)) {
                found = i;
            }
        }
    }
    return found;
}

static bool is_units(const csv_row *row, const csv_row *model) {
    bool has_unit = false;
    for (size_t i = 0; i < row->filled; i++) {
        span text = row->cells[i].text;
        bool counts = model == NULL || csv_kind(csv_cell_at(model, i).text) == CELL_NUMBER;
        if (counts && !csv_is_unit(text)) {
            return false;
        }
        has_unit |= counts && !span_is_empty(text);
    }
    return has_unit;
}

static bool is_counter(const csv_sample *sample, const csv_row *row) {
    return sample->counter == NULL && !row->is_comment && csv_is_count(row, &(uint64_t){0}) &&
           (sample->model == NULL || sample->model->filled > 1);
}

static bool is_title(const sample_row *entry, const csv_row *model) {
    size_t figures = entry->numbers + entry->flawed;
    if (figures == 0 || entry->texts == 0) {
        return figures == 0;
    }
    bool starts_with_text = csv_kind(entry->row.cells[0].text) == CELL_TEXT;
    return entry->texts > figures || (starts_with_text && entry->row.filled != model->filled);
}

static size_t count_distinct(const csv_row *row) {
    size_t count = 0;
    for (size_t i = 0; i < row->filled; i++) {
        span name = row->cells[i].text;
        count += !span_is_empty(name) && (i == 0 || !span_equals(name, row->cells[i - 1].text));
    }
    return count;
}

/* Where spaces separate, any title may have one word fewer than the data has cells. */
static bool is_short_header(const csv_sample *sample, size_t index, char separator) {
    const csv_row *row = &sample->rows[index].row;
    if (row->filled + 1 != sample->model->filled) {
        return false;
    }
    if (sample->model->cells[0].is_quoted) {
        return true;
    }
    bool may_be_title = separator == ' ' && !row->cells[0].is_quoted &&
                        (index > 0 || census_of(sample, 0).texts > 0);
    return row->filled > 1 && !may_be_title && csv_has_row_names(sample, row, separator);
}

/* Finds a header without x and y: of the rows above the data that are as long as the data, the one
 * with the most names. */
static size_t find_plain_header(csv_sample *sample, char separator, size_t data) {
    size_t found = sample->count;
    size_t most = 1;
    for (size_t i = 0; i < data; i++) {
        csv_row *row = &sample->rows[i].row;
        if (separator == ' ') {
            csv_drop_units(row);
        }
        bool fits = row->filled == sample->model->filled ||
                    (separator != ' ' && row->filled > sample->model->filled) ||
                    is_short_header(sample, i, separator);
        bool is_names = sample->rows[i].texts > 0 && !is_units(row, sample->model);
        if (fits && is_names && count_distinct(row) >= most) {
            most = count_distinct(row);
            found = i;
        }
    }
    return found;
}

/* How many cells from first on are 0, 1, 2 and so on, as pandas names columns. 0 if other numbers
 * follow them. */
static size_t count_numbered(const csv_row *row, size_t first) {
    size_t count = 0;
    for (size_t i = first; i < row->filled; i++) {
        uint64_t value = 0;
        span text = row->cells[i].text;
        if (number_read_whole(text.at, span_size(text), CSV_MAX_CELLS, &value) && value == count) {
            count++;
        } else if (csv_kind(text) != CELL_TEXT) {
            return 0;
        }
    }
    return count;
}

/* The columns that have nothing but fractions in the rows from first on. */
static size_t count_fractional(const csv_sample *sample, size_t first) {
    size_t count = 0;
    for (size_t place = 0; place < sample->model->filled; place++) {
        size_t fractions = 0;
        size_t others = 0;
        for (size_t i = first; i < sample->count; i++) {
            span text = csv_cell_at(&sample->rows[i].row, place).text;
            fractions += csv_is_fraction(text);
            others += !csv_is_fraction(text) && !span_is_empty(text);
        }
        count += fractions > 1 && others == 0;
    }
    return count;
}

static bool check_not_numbered(const csv_sample *sample, reading *self) {
    const csv_row *first = &sample->rows[sample->first_data].row;
    size_t numbered = count_numbered(first, 0);
    size_t fractional = numbered > 0 ? count_fractional(sample, sample->first_data + 1) : 0;
    if (fractional > 1 && numbered > 1) {
        return FAIL_READING(self,
                            "line %zu counts from 0, so it may be a point or the columns' numbers; "
                            "give ?header=true or ?header=false",
                            first->line);
    }
    if (numbered > 2 || fractional > 0) {
        point_list_warn(self->list,
                        "line %zu counts from 0, and was read as a point; if it numbers the "
                        "columns, give ?header=true",
                        first->line);
    }
    return true;
}

/* Without names to go by, the data starts at the first row like the model, or at the bad rows
 * just above that. */
static size_t find_data(csv_sample *sample) {
    size_t data = 0;
    while (!is_like_model(&sample->rows[data].row, sample->model)) {
        data++;
    }
    size_t first = data;
    for (size_t i = data; i-- > 0;) {
        const sample_row *entry = &sample->rows[i];
        if (is_counter(sample, &entry->row)) {
            sample->counter = &entry->row;
        } else if (!is_title(entry, sample->model)) {
            first = i;
        } else if (entry->row.filled == sample->model->filled) {
            break;
        }
    }
    sample->counter = NULL;
    return first;
}

static bool find_unnamed(csv_sample *sample, char separator, reading *self, size_t *header) {
    header_use use = self->options->header;
    size_t data = sample->first_data = find_data(sample);
    const csv_row *first = &sample->rows[data].row;
    if (use == HEADER_ABSENT) {
        return true;
    }
    *header = find_plain_header(sample, separator, data);
    if (*header < sample->count) {
        return true;
    }
    if (use == HEADER_PRESENT ||
        (span_is_empty(first->cells[0].text) && count_numbered(first, 1) > 1 &&
         !span_is_empty(sample->model->cells[0].text))) {
        *header = data;
        return true;
    }
    return check_not_numbered(sample, self);
}

/* A table with no rows, as this server exports an empty set. */
static size_t find_lone_header(const csv_sample *sample) {
    bool is_export = sample->count == 1 && span_is(sample->rows[0].row.cells[0].text, "id");
    return is_export ? 0 : sample->count;
}

static void find_data_below(csv_sample *sample, size_t header) {
    sample->header = &sample->rows[header].row;
    sample->model = find_model(sample, header + 1);
    for (sample->first_data = header + 1; sample->first_data < sample->count;
         sample->first_data++) {
        const csv_row *row = &sample->rows[sample->first_data].row;
        if (sample->header->filled > 1 && is_counter(sample, row)) {
            sample->counter = row;
        } else if (!row->is_comment && !is_units(row, sample->model)) {
            break;
        }
    }
}

/* The node lists of Triangle and TetGen start with four numbers: how many nodes, their dimension,
 * and how many attributes and markers each has. The nodes are numbered from 0 or 1. */
static bool find_node_list(csv_sample *sample) {
    const csv_row *first = &sample->rows[0].row;
    uint64_t numbers[4] = {0};
    bool fits = sample->count > 1 && first->filled == 4 && !first->is_comment;
    for (size_t i = 0; fits && i < 4; i++) {
        span text = first->cells[i].text;
        fits = number_read_whole(text.at, span_size(text), EB_MAX_ID, &numbers[i]);
    }
    if (!fits || (numbers[1] != 2 && numbers[1] != 3) || numbers[3] > 1 ||
        numbers[0] < sample->count - 1 ||
        sample->rows[1].row.filled != 1 + numbers[1] + numbers[2] + numbers[3]) {
        return false;
    }
    sample->first_data = 1;
    census nodes = census_of(sample, 0);
    if (!census_counts_up(&nodes) || nodes.first > 1) {
        sample->first_data = 0;
        return false;
    }
    sample->model = &sample->rows[1].row;
    sample->counter = first;
    sample->node_dim = (size_t)numbers[1];
    return true;
}

bool csv_sample_divide(csv_sample *sample, char separator, reading *self) {
    size_t header = sample->count;
    if (separator == ' ' && self->options->header == HEADER_GUESSED && find_node_list(sample)) {
        return true;
    }
    sample->model = find_model(sample, 0);
    if (self->options->header != HEADER_ABSENT) {
        header = find_named_header(sample, self->options);
    }
    if (header == sample->count && sample->model == NULL) {
        header = find_lone_header(sample);
        if (header == sample->count) {
            return FAIL_READING(self,
                                "the body is not JSON, and has no row of numbers in its first %d "
                                "rows, comments aside; ?separator= or ?format= may help",
                                SAMPLE_ROWS);
        }
    }
    if (header == sample->count && !find_unnamed(sample, separator, self, &header)) {
        return false;
    }
    if (header < sample->count) {
        find_data_below(sample, header);
    }
    for (size_t i = 0; i < sample->first_data && i < header; i++) {
        const sample_row *entry = &sample->rows[i];
        if (is_counter(sample, &entry->row)) {
            sample->counter = &entry->row;
        } else if (entry->numbers > 1) {
            point_list_warn(self->list, "line %zu was taken for a title", entry->row.line);
        }
    }
    return true;
}
