#include "table/csv_layout.h"

#include "labels.h"
#include "table/csv_census.h"
#include "table/csv_leading.h"
#include "table/csv_number.h"

typedef struct choice {
    csv_layout *layout;
    const csv_sample *sample;
    const csv_row *header; /* or NULL */
    size_t shift;          /* as in the layout */
    size_t width;          /* of the longest common row */
    reading *self;
} choice;

/* A column is what most of its cells are, gaps aside. Without a header only its place tells what a
 * column is, so there one of nothing but gaps keeps its place. Under a header alone, any column
 * with a name is numeric. */
static bool is_numeric(const choice *from, size_t place) {
    census sum = census_of(from->sample, place);
    if (sum.rows == 0) {
        return place < from->width;
    }
    if (sum.numbers == 0) {
        return from->header == NULL && sum.gaps > 0 && sum.texts == 0;
    }
    return sum.numbers >= sum.texts;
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

static name_list list_columns(const choice *from) {
    name_list known = {0};
    for (size_t place = 0; place < from->width; place++) {
        list_column(from, place, &known);
    }
    return known;
}

static bool has_cells(const choice *from, size_t place) {
    census sum = census_of(from->sample, place);
    return sum.numbers + sum.gaps + sum.texts > 0;
}

static bool find_label(choice *from) {
    csv_layout *layout = from->layout;
    size_t place =
        csv_find_listed(from->header, from->shift, span_of(from->self->options->group_by));
    /* The model, which gave the width, may be a row whose label is empty. */
    if (place == from->width && has_cells(from, place)) {
        from->width++;
    }
    if (place >= from->width) {
        name_list known = list_columns(from);
        return fail_no_label(from->self, "the table", "column", &known);
    }
    layout->label_column = place;
    layout->is_label_last = from->header != NULL && place + 1 == from->header->count + from->shift;
    return true;
}

/* Passes over the column of labels, which is no coordinate whatever its name. */
static bool pick(choice *from, size_t place) {
    csv_layout *layout = from->layout;
    if (place == layout->label_column) {
        return true;
    }
    if (layout->dim == EB_MAX_DIM) {
        return FAIL_READING(from->self,
                            "a point may have %d coordinates; choose with ?columns=", EB_MAX_DIM);
    }
    layout->columns[layout->dim++] = place;
    return true;
}

/* A column called id gives the ids if most of its cells are whole numbers. P7 is only a label. */
static void pick_id(choice *from) {
    size_t place = place_of(from, span_of("id"));
    if (place != NO_COLUMN && place != from->layout->label_column) {
        census sum = census_of(from->sample, place);
        from->layout->id_column = 2 * sum.wholes >= sum.rows ? place : NO_COLUMN;
    }
}

static bool pick_listed(choice *from, const char *list) {
    for (bool more = true; more; list += strcspn(list, ",") + more) {
        span name = {list, list + strcspn(list, ",")};
        more = *name.end == ',';
        skip_blanks(&name);
        size_t place = csv_find_listed(from->header, from->shift, name);
        if (place >= from->width) {
            name_list known = list_columns(from);
            return FAIL_READING(from->self, "?columns=: the table has no column '%.*s', only %s",
                                SHOWN(name), known.text);
        }
        if (place == from->layout->label_column) {
            return fail_label_is_coordinate(from->self);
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

static bool check_first_column(const choice *from) {
    const csv_layout *layout = from->layout;
    return layout->dim == 0 || layout->columns[0] != 0 ||
           csv_check_unnamed_first(from->sample, layout->dim, from->self);
}

/* Refuses rows such as "(1, 2, 3)". A number with a bracket on it counts as text, so the remaining
 * numbers would pass for a shorter point. */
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
        if (i != from->layout->label_column && csv_kind(text) == CELL_TEXT &&
            span_has(text, '(') != span_has(text, ')')) {
            return FAIL_READING(from->self,
                                "line %zu: '%.*s' is no bare number; remove what is around the "
                                "numbers, or give ?columns=",
                                model->line, SHOWN(text));
        }
    }
    return true;
}

/* A set that is already flat, and a polygon, do without an elevation. */
static void find_elevation(const choice *from, csv_axes *axes) {
    const read_options *options = from->self->options;
    if (axes->columns[2] == NO_COLUMN && options->dim != 2 && !options->wants_faces) {
        size_t place = csv_find_elevation(from->header);
        if (place != NO_COLUMN && is_numeric(from, place + from->shift)) {
            axes->columns[2] = place;
        }
    }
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
        pick(from, axes->columns[i] + from->shift);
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
    return leads ? model->filled < names || check_first_column(from)
                 : FAIL_READING(from->self,
                                "line %zu has %zu names and line %zu has %zu cells, so they do not "
                                "line up; give ?columns= as positions from 1",
                                from->header->line, names, model->line, model->filled);
}

/* A set that has room for every numeric column takes a first one that numbers or times the rows. */
static bool pick_measurements(choice *from) {
    csv_layout *layout = from->layout;
    size_t room = from->self->options->dim;
    name_list taken = {0};
    if (!pick_numeric(from, SIZE_MAX)) {
        return false;
    }
    if (layout->dim > 2 && layout->columns[0] == 0 && layout->dim != room &&
        csv_is_row_key(from->sample, name_at(from, 0), layout->dim == room + 1)) {
        memmove(layout->columns, layout->columns + 1, --layout->dim * sizeof layout->columns[0]);
    }
    for (size_t i = 0; i < layout->dim; i++) {
        list_column(from, layout->columns[i], &taken);
    }
    if (!span_starts(span_of(taken.text), "x1, x2") && strcmp(taken.text, "x") != 0) {
        point_list_warn(from->self->list, "the header has no x and y, so the coordinates are: %s",
                        taken.text);
    }
    return true;
}

static bool pick_unnamed(choice *from) {
    /* A point with its colour, normal and intensity has fewer columns than this. */
    enum { MOST_COLUMNS_OF_A_POINT = 12 };
    const csv_sample *sample = from->sample;
    size_t dim = from->self->options->dim;
    if (sample->node_dim != 0) {
        for (size_t i = 0; i < sample->node_dim; i++) {
            pick(from, 1 + i);
        }
        return true;
    }
    if (from->width > MOST_COLUMNS_OF_A_POINT && sample->is_whole) {
        reading_warn_if_transposed(from->self, sample->count - sample->first_data, from->width);
    }
    return pick_numeric(from, dim != 0 ? dim : DEFAULT_DIM) && check_not_torn(from) &&
           check_first_column(from);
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
        return pick_unnamed(from);
    }
    csv_axes axes = csv_find_axes(from->header);
    if (!csv_has_axes(&axes)) {
        return pick_measurements(from);
    }
    find_elevation(from, &axes);
    return pick_axes(from, &axes);
}

static void name_the_others(const choice *from) {
    const csv_layout *layout = from->layout;
    for (size_t place = 0; place < from->width; place++) {
        bool is_used = place == layout->id_column || place == layout->label_column;
        for (size_t i = 0; i < layout->dim; i++) {
            is_used |= layout->columns[i] == place;
        }
        if (!is_used && (!span_is_empty(name_at(from, place)) || has_cells(from, place))) {
            list_column(from, place, &from->self->ignored);
        }
    }
}

/* Sets how many cells a row may have. A comma may also mark decimals or thousands, so in a table
 * with commas only the header says how long a row is. */
static void limit_lengths(const choice *from) {
    csv_layout *layout = from->layout;
    const csv_row *model = from->sample->model;
    layout->most_cells = from->header != NULL && layout->data.separator == ','
                             ? from->header->count + from->shift
                             : from->width;
    for (size_t place = 0; model != NULL && place < model->filled; place++) {
        census sum = census_of(from->sample, place);
        if (2 * (sum.numbers + sum.gaps) >= sum.rows) {
            layout->least_cells = place + 1;
        }
    }
    /* An empty cell keeps its place between two separators, so a short row has only lost its last
     * cells. */
    if (layout->data.separator != ' ' && from->header != NULL) {
        layout->least_cells = 0;
    }
    const char *listed = from->self->options->columns;
    if (listed != NULL && strspn(listed, "0123456789,") == strlen(listed)) {
        layout->least_cells = 0;
        layout->most_cells = CSV_MAX_CELLS;
    }
}

void csv_name_column(const csv_layout *layout, const csv_sample *sample, size_t place,
                     name_list *names) {
    list_column(&(choice){.header = sample->header, .shift = layout->shift}, place, names);
}

bool csv_choose_columns(csv_layout *layout, const csv_sample *sample, reading *self) {
    const csv_row *model = sample->model;
    const csv_row *header = sample->header;
    choice from = {layout, sample, header, .width = model != NULL ? model->filled : 0, self};
    if (header != NULL) {
        from.shift = csv_has_row_names(sample, header, layout->data.separator);
        size_t names = header->filled + from.shift;
        if (names > from.width) {
            from.width = names;
        }
    }
    if (from.shift == 1 && model != NULL && !model->cells[0].is_quoted) {
        point_list_warn(self->list, "the header is one name short, so column 1 names the rows");
    }
    layout->id_column = NO_COLUMN;
    layout->label_column = NO_COLUMN;
    layout->shift = from.shift;
    if ((wants_labels(self) && !find_label(&from)) || !pick_columns(&from)) {
        return false;
    }
    name_the_others(&from);
    limit_lengths(&from);
    return layout->dim > 0 ||
           FAIL_READING(self, "the table has no column of coordinates; name some with ?columns=");
}
