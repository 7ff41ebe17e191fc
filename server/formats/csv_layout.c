#include "csv_layout.h"

#include "csv_number.h"

enum {
    DEFAULT_DIM = 3,
    /* Fewer rows count up by chance. */
    ROWS_OF_AN_INDEX = 3
};

typedef struct choice {
    csv_layout *layout;
    const csv_sample *sample;
    const csv_row *header; /* or NULL */
    size_t shift;          /* 1 where rows start with a name that the header has no cell for */
    size_t width;          /* of the longest common row */
    reading *self;
} choice;

typedef struct census {
    size_t rows;
    size_t filled;
    size_t figures; /* numbers, and what stands for them */
    size_t wholes;
    size_t fractions;
    bool counts_up; /* by one, from 0 or 1 */
    bool rises;     /* in whole numbers, with perhaps labels between */
} census;

static census census_of(const csv_sample *sample, size_t place) {
    census sum = {.counts_up = true, .rises = true};
    double first = 0;
    double last = -1;
    for (size_t i = sample->first_data; i < sample->count; i++) {
        const csv_row *row = &sample->rows[i].row;
        span text = csv_cell_at(row, place).text;
        cell_kind kind = row->is_comment ? CELL_EMPTY : csv_kind(text);
        double value = -1;
        bool is_whole = csv_number(text, '.', &value) != SPELT_BADLY && value == floor(value);
        bool is_plain = number_read_whole(text.at, span_size(text), EB_MAX_ID, &(uint64_t){0});
        first = sum.rows == 0 ? value : first;
        sum.counts_up &= is_plain && first <= 1 && value == first + (double)sum.rows;
        sum.rises &= kind == CELL_TEXT || (is_plain && value > last);
        last = is_plain ? value : last;
        sum.rows++;
        sum.filled += kind != CELL_EMPTY;
        sum.figures += kind == CELL_NUMBER || kind == CELL_FLAWED;
        sum.wholes += is_whole && value >= 0;
        sum.fractions += csv_is_fraction(text);
    }
    sum.counts_up &= sum.rows >= ROWS_OF_AN_INDEX;
    sum.rises &= sum.rows >= ROWS_OF_AN_INDEX;
    return sum;
}

/* Under a header alone, any column with a name is. */
static bool is_numeric(const choice *from, size_t place) {
    census sum = census_of(from->sample, place);
    return sum.figures > 0 || (sum.rows == 0 && place < from->width);
}

static span name_at(const choice *from, size_t place) {
    bool is_named = from->header != NULL && place >= from->shift;
    return is_named ? csv_cell_at(from->header, place - from->shift).text : span_of("");
}

static size_t place_of(const choice *from, span name) {
    size_t place = from->header != NULL ? csv_find_name(from->header, name) : NO_COLUMN;
    return place != NO_COLUMN ? place + from->shift : NO_COLUMN;
}

static void list_column(const choice *from, size_t place, name_list *names) {
    char number[NUMBER_ROOM];
    span name = name_at(from, place);
    names_add(names, !span_is_empty(name)
                         ? name
                         : (span){number, number + number_write_whole(place + 1, number)});
}

static bool pick(choice *from, size_t place) {
    csv_layout *layout = from->layout;
    if (layout->dim == EB_MAX_DIM) {
        return FAIL_READING(from->self,
                            "a point may have %d coordinates; choose with ?columns=", EB_MAX_DIM);
    }
    layout->columns[layout->dim++] = place;
    return true;
}

/* An id such as P7 is only a label. */
static void pick_id(choice *from) {
    size_t place = place_of(from, span_of("id"));
    if (place != NO_COLUMN) {
        census sum = census_of(from->sample, place);
        from->layout->id_column = 2 * sum.wholes >= sum.rows ? place : NO_COLUMN;
    }
}

static bool pick_listed(choice *from, const char *list) {
    for (bool more = true; more; list += strcspn(list, ",") + more) {
        span name = {list, list + strcspn(list, ",")};
        more = *name.end == ',';
        skip_blanks(&name);
        uint64_t number = 0;
        bool is_position = number_read_whole(name.at, span_size(name), EB_MAX_ID, &number);
        size_t place = is_position ? (size_t)number - 1 : place_of(from, name);
        if (place >= from->width) {
            name_list known = {0};
            for (size_t i = 0; i < from->width; i++) {
                list_column(from, i, &known);
            }
            return FAIL_READING(from->self, "?columns=: the table has no column '%.*s', only %s",
                                SHOWN(name), known.text);
        }
        if (span_is(name, "id")) {
            from->layout->id_column = place;
        } else if (!pick(from, place)) {
            return false;
        }
    }
    return true;
}

static bool pick_numeric(choice *from, size_t most) {
    size_t id = place_of(from, span_of("id"));
    bool has_index = from->header != NULL && csv_is_index_name(name_at(from, 0)) &&
                     census_of(from->sample, 0).fractions == 0 && from->width > 1;
    for (size_t place = has_index; place < from->width && from->layout->dim < most; place++) {
        if (place != id && is_numeric(from, place) && !pick(from, place)) {
            return false;
        }
    }
    return true;
}

/* Where nothing names the first column, it may be an index. */
static bool check_not_index(const choice *from) {
    const csv_layout *layout = from->layout;
    size_t next = layout->dim;
    if (layout->dim == 0 || layout->columns[0] != 0 || !is_numeric(from, next)) {
        return true;
    }
    census first = census_of(from->sample, 0);
    bool is_unlike = first.rises;
    for (size_t place = 1; place <= next; place++) {
        is_unlike &= 2 * census_of(from->sample, place).fractions > first.rows;
    }
    if (!is_unlike && !first.counts_up) {
        return true;
    }
    if (is_unlike || census_of(from->sample, next).fractions > 0) {
        return FAIL_READING(
            from->self, "column 1 numbers the rows, so it may be an index or a coordinate; give "
                        "?columns=2,3,4 or ?columns=1,2,3, or as many as a point has");
    }
    point_list_warn(from->self->list,
                    "column 1 counts the rows, and was read as a coordinate; if it is an index, "
                    "give ?columns=2,3,4");
    return true;
}

/* Numbers that other characters cling to would leave a point of the rest. */
static bool check_not_torn(const choice *from) {
    const csv_row *model = from->sample->model;
    if (model == NULL) {
        return true;
    }
    bool has_commas = from->layout->data.separator == ',';
    if (has_commas && model->filled > 3 && !span_has(model->text, '.') &&
        span_find(model->text, ", ") != NULL) {
        bool alternates = model->filled % 2 == 0;
        for (size_t i = 1; i < model->filled; i++) {
            alternates &= (model->cells[i].text.at[-1] == ' ') == (i % 2 == 0);
        }
        if (alternates) {
            return FAIL_READING(from->self,
                                "line %zu seems to have commas both between and within its "
                                "numbers; use another separator, or give ?columns=",
                                model->line);
        }
    }
    for (size_t i = 0; from->layout->dim < DEFAULT_DIM && i < model->filled; i++) {
        span text = model->cells[i].text;
        if (csv_kind(text) == CELL_TEXT && span_has(text, '(') != span_has(text, ')')) {
            return FAIL_READING(from->self,
                                "line %zu: '%.*s' is no bare number; remove what is around the "
                                "numbers, or give ?columns=",
                                model->line, SHOWN(text));
        }
    }
    return true;
}

static bool pick_axes(choice *from, const csv_axes *axes) {
    csv_layout *layout = from->layout;
    /* Further on, a word such as the Z of "Coord. Z" is part of a name. */
    bool is_sure = from->header->is_loose && axes->columns[0] == 0 && axes->columns[1] == 1 &&
                   axes->columns[2] == 2;
    if (axes->rival != NO_COLUMN && !is_sure) {
        return FAIL_READING(from->self,
                            "line %zu names an axis twice, as in column %zu; choose with "
                            "?columns=, by names or positions from 1",
                            from->header->line, axes->rival + 1);
    }
    bool leads = true;
    for (size_t i = 0; i < 3 && axes->columns[i] != NO_COLUMN; i++) {
        layout->columns[layout->dim++] = axes->columns[i] + from->shift;
    }
    for (size_t i = 0; i < layout->dim; i++) {
        leads &= layout->columns[i] < layout->dim + (layout->id_column == 0);
    }
    const csv_row *model = from->sample->model;
    size_t names = from->header->count + from->shift;
    if (model == NULL || model->filled == names ||
        (model->filled < names && !from->header->is_loose)) {
        return true;
    }
    /* The names do not line up with the cells, so only the first are sure. */
    return leads ? model->filled < names || check_not_index(from)
                 : FAIL_READING(from->self,
                                "line %zu has %zu names and line %zu has %zu cells, so they do not "
                                "line up; give ?columns= as positions from 1",
                                from->header->line, names, model->line, model->filled);
}

static bool pick_columns(choice *from) {
    const read_options *options = from->self->options;
    if (options->columns != NULL && strcmp(options->columns, "all") != 0) {
        return pick_listed(from, options->columns);
    }
    pick_id(from);
    if (options->columns != NULL) {
        return pick_numeric(from, SIZE_MAX);
    }
    if (from->header == NULL) {
        return pick_numeric(from, options->dim != 0 ? options->dim : DEFAULT_DIM) &&
               check_not_torn(from) && check_not_index(from);
    }
    csv_axes axes = csv_find_axes(from->header);
    if (csv_has_axes(&axes)) {
        return pick_axes(from, &axes);
    }
    name_list taken = {0};
    bool picked = pick_numeric(from, SIZE_MAX);
    for (size_t i = 0; i < from->layout->dim; i++) {
        list_column(from, from->layout->columns[i], &taken);
    }
    if (!span_starts(span_of(taken.text), "x1, x2") && strcmp(taken.text, "x") != 0) {
        point_list_warn(from->self->list, "the header has no x and y, so the coordinates are: %s",
                        taken.text);
    }
    return picked;
}

static void name_the_others(const choice *from) {
    const csv_layout *layout = from->layout;
    for (size_t place = 0; place < from->width; place++) {
        bool is_used = place == layout->id_column;
        for (size_t i = 0; i < layout->dim; i++) {
            is_used |= layout->columns[i] == place;
        }
        if (!is_used &&
            (!span_is_empty(name_at(from, place)) || census_of(from->sample, place).filled > 0)) {
            list_column(from, place, &from->self->ignored);
        }
    }
}

/* Commas may part decimals or thousands too, so there the header alone says how long a row is. */
static void limit_lengths(const choice *from) {
    csv_layout *layout = from->layout;
    const csv_row *model = from->sample->model;
    layout->most_cells = from->header != NULL && layout->data.separator == ','
                             ? from->header->count + from->shift
                             : from->width;
    for (size_t place = 0; model != NULL && place < model->filled; place++) {
        census sum = census_of(from->sample, place);
        layout->least_cells = 2 * sum.figures >= sum.rows ? place + 1 : layout->least_cells;
    }
    /* Where separators keep the place, a short row has only lost its end. */
    if (layout->data.separator != ' ' && from->header != NULL) {
        layout->least_cells = 0;
    }
    const char *listed = from->self->options->columns;
    if (listed != NULL && strspn(listed, "0123456789,") == strlen(listed)) {
        layout->least_cells = 0;
        layout->most_cells = CSV_MAX_CELLS;
    }
}

/* As R's write.table puts them: quoted, before numbers that are not. */
static bool has_row_names(const csv_row *header, const csv_row *model) {
    bool has_bare = false;
    for (size_t i = 1; i < model->filled; i++) {
        has_bare |= !model->cells[i].is_quoted;
    }
    return has_bare && model->cells[0].is_quoted && model->count == header->count + 1;
}

bool csv_choose_columns(csv_layout *layout, const csv_sample *sample, reading *self) {
    const csv_row *model = sample->model;
    const csv_row *header = sample->header;
    choice from = {layout, sample, header, .width = model != NULL ? model->filled : 0, self};
    if (header != NULL) {
        from.shift = model != NULL && has_row_names(header, model);
        size_t names = header->filled + from.shift;
        from.width = names > from.width ? names : from.width;
    }
    layout->id_column = NO_COLUMN;
    if (!pick_columns(&from)) {
        return false;
    }
    name_the_others(&from);
    limit_lengths(&from);
    return layout->dim > 0 ||
           FAIL_READING(self, "the table has no column of coordinates; name some with ?columns=");
}
