/* NumPy's NPY: an array of n by d numbers, or of n items with named fields. */
#include <inttypes.h>
#include <stdlib.h>

#include "cloud/npy_header.h"
#include "cloud/positions.h"
#include "labels.h"
#include "readers.h"
#include "table/csv_names.h"

typedef struct array {
    npy_header header;
    uint64_t rows;
    uint64_t row_items; /* 1 where there are fields */
    column coordinates[EB_MAX_DIM];
    label_column labels;
    size_t label_field; /* or NO_COLUMN */
    /* Fields are named as the columns of a table are. */
    csv_cell names[NPY_MAX_FIELDS];
    bool is_used[NPY_MAX_FIELDS];
} array;

/* A batch of one cloud, such as (1, n, 3), is that cloud. */
static void drop_unit_axes(npy_header *header, size_t least) {
    for (size_t axis = 0; axis < header->axis_count && header->axis_count > least;) {
        if (header->shape[axis] == 1) {
            header->axis_count--;
            memmove(&header->shape[axis], &header->shape[axis + 1],
                    (header->axis_count - axis) * sizeof header->shape[0]);
        } else {
            axis++;
        }
    }
}

/* A depth camera's (height, width, 3) is a list of points too. */
static bool find_rows(array *file, reading *self) {
    enum { MOST_COORDINATES_OF_A_GRID = 4 };
    npy_header *header = &file->header;
    size_t point_axes = header->field_count == 0;
    drop_unit_axes(header, 1 + point_axes);
    bool is_grid = header->axis_count > 1 + point_axes;
    file->row_items = 1;
    if (point_axes == 1) {
        file->row_items = header->axis_count >= 2 ? header->shape[header->axis_count - 1] : 0;
    }
    if (file->row_items == 0 || file->row_items > UINT32_MAX ||
        (is_grid && (header->is_by_column || file->row_items > MOST_COORDINATES_OF_A_GRID))) {
        return FAIL_READING(self,
                            "the array must be n by d, and its shape is%.*s; reshape it, as with "
                            "reshape(-1, 3)",
                            SHOWN(header->shape_text));
    }
    file->rows = 1;
    for (size_t axis = 0; axis + point_axes < header->axis_count; axis++) {
        file->rows *= header->shape[axis];
    }
    if (is_grid) {
        point_list_warn(self->list, "the shape%.*s was read as %" PRIu64 " points",
                        SHOWN(header->shape_text), file->rows);
    }
    return true;
}

static column column_of(const array *file, size_t place) {
    const npy_header *header = &file->header;
    size_t size = header->item_size;
    return header->is_by_column
               ? (column){header->data.at, place * file->rows * size, size, header->type}
               : (column){header->data.at, place * size, file->row_items * size, header->type};
}

static bool choose_columns(array *file, reading *self) {
    size_t places[EB_MAX_DIM];
    size_t label = 0;
    if (!positions_choose(self, file->row_items, file->row_items, places, &label)) {
        return false;
    }
    for (size_t i = 0; i < self->list->dim; i++) {
        file->coordinates[i] = column_of(file, places[i]);
    }
    file->labels.values = column_of(file, label);
    reading_warn_if_transposed(self, file->rows, file->row_items);
    return true;
}

static name_list list_fields(const csv_row *names) {
    name_list known = {0};
    for (size_t i = 0; i < names->count; i++) {
        names_add(&known, names->cells[i].text);
    }
    return known;
}

static bool pick_label(array *file, reading *self, const csv_row *names) {
    const npy_header *header = &file->header;
    size_t place = csv_find_listed(names, 0, span_of(self->options->group_by));
    if (place >= names->count) {
        name_list known = list_fields(names);
        return fail_no_label(self, "the array", "field", &known);
    }
    const npy_field *field = &header->fields[place];
    bool is_text = (field->letter == 'U' || field->letter == 'S') && field->size > 0;
    bool is_flag = field->letter == 'b' && field->size == 1;
    if (field->count != 1 || !(field->is_number || is_text || is_flag)) {
        return FAIL_READING(self, "?group_by=: the field '%.*s' must hold one number or string",
                            SHOWN(field->name));
    }
    scalar type = is_flag ? (scalar){SCALAR_UNSIGNED, 1, false} : field->type;
    file->labels = (label_column){{header->data.at, field->offset, header->item_size, type},
                                  is_text ? field->size : 0,
                                  field->letter == 'U'};
    file->label_field = place;
    file->is_used[place] = true;
    return true;
}

/* Each of the field's values becomes a coordinate, unless the field has the labels. */
static bool pick_field(array *file, reading *self, size_t place) {
    const npy_header *header = &file->header;
    const npy_field *field = &header->fields[place];
    size_t *dim = &self->list->dim;
    if (place == file->label_field) {
        return true;
    }
    if (!field->is_number) {
        return FAIL_READING(self, "the field '%.*s' holds no floats or integers",
                            SHOWN(field->name));
    }
    if (field->count > EB_MAX_DIM - *dim) {
        return FAIL_READING(self,
                            "a point may have %d coordinates; choose with ?columns=", EB_MAX_DIM);
    }
    for (size_t i = 0; i < field->count; i++) {
        file->coordinates[(*dim)++] = (column){
            header->data.at, field->offset + i * field->type.size, header->item_size, field->type};
    }
    file->is_used[place] = true;
    return true;
}

static bool pick_listed(array *file, reading *self, const csv_row *names) {
    for (span rest = span_of(self->options->columns);; rest.at++) {
        span name = {rest.at, find_or_end(rest, ',')};
        rest.at = name.end;
        size_t place = csv_find_listed(names, 0, name);
        if (place >= names->count) {
            name_list known = list_fields(names);
            return FAIL_READING(self, "?columns=: the array has no field '%.*s', only %s",
                                SHOWN(name), known.text);
        }
        if (place == file->label_field) {
            return fail_label_is_coordinate(self);
        }
        if (!pick_field(file, self, place)) {
            return false;
        }
        if (span_is_empty(rest)) {
            return true;
        }
    }
}

static bool pick_numeric(array *file, reading *self) {
    name_list taken = {0};
    for (size_t place = 0; place < file->header.field_count; place++) {
        if (file->header.fields[place].is_number && place != file->label_field) {
            names_add(&taken, file->header.fields[place].name);
            if (!pick_field(file, self, place)) {
                return false;
            }
        }
    }
    if (self->options->columns == NULL) {
        point_list_warn(self->list, "the array has no fields x and y, so the coordinates are: %s",
                        taken.text);
    }
    return true;
}

static bool pick_fields(array *file, reading *self, const csv_row *names) {
    static const char *const vectors[] = {"xyz", "xy", "position", "pos", "point", "points", NULL};
    const char *asked = self->options->columns;
    if (asked != NULL) {
        return strcmp(asked, "all") == 0 ? pick_numeric(file, self)
                                         : pick_listed(file, self, names);
    }
    csv_axes axes = csv_find_axes(names);
    if (!csv_has_axes(&axes)) {
        for (size_t place = 0; place < names->count; place++) {
            const npy_field *field = &file->header.fields[place];
            if (field->count > 1 && span_is_one_of(field->name, vectors)) {
                return pick_field(file, self, place);
            }
        }
        return pick_numeric(file, self);
    }
    if (axes.rival != NO_COLUMN) {
        return FAIL_READING(self, "the array names an axis twice; choose with ?columns=");
    }
    if (axes.columns[2] == NO_COLUMN && self->options->dim != 2) {
        axes.columns[2] = csv_find_elevation(names);
    }
    return pick_field(file, self, axes.columns[0]) && pick_field(file, self, axes.columns[1]) &&
           (axes.columns[2] == NO_COLUMN || pick_field(file, self, axes.columns[2]));
}

static bool choose_fields(array *file, reading *self) {
    size_t count = file->header.field_count;
    for (size_t place = 0; place < count; place++) {
        file->names[place].text = file->header.fields[place].name;
    }
    const csv_row names = {file->names, count, .filled = count};
    file->label_field = NO_COLUMN;
    if ((wants_labels(self) && !pick_label(file, self, &names)) ||
        !pick_fields(file, self, &names)) {
        return false;
    }
    for (size_t place = 0; place < count; place++) {
        if (!file->is_used[place]) {
            names_add(&self->ignored, file->names[place].text);
        }
    }
    return self->list->dim > 0 || FAIL_READING(self, "the array has no field of numbers");
}

static bool read_array(array *file, reading *self) {
    const npy_header *header = &file->header;
    uint64_t row_size = file->row_items * header->item_size;
    uint64_t rows = span_size(header->data) / row_size;
    if (rows < file->rows) {
        return FAIL_CUT_OFF(self, rows, file->rows, "rows");
    }
    reading_warn_of_extra_bytes(self, span_size(header->data) - file->rows * row_size);
    return (header->field_count > 0 ? choose_fields(file, self) : choose_columns(file, self)) &&
           columns_read(self, file->coordinates, &file->labels, file->rows, false);
}

bool npy_read(reading *self, span file) {
    array *state = calloc(1, sizeof *state);
    if (state == NULL) {
        return fail_no_memory(self->error);
    }
    bool read = npy_header_read(&state->header, self, file) && find_rows(state, self) &&
                read_array(state, self);
    free(state);
    return read;
}
