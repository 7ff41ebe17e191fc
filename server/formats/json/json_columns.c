/* A table in JSON by its columns: {"x": [1, 2], "y": [3, 4]}. As pandas writes it, a column is an
 * object with a member for each row: {"x": {"0": 1, "1": 2}, ...}. */
#include "readers.h"
#include "json/json_label.h"
#include "json/json_point.h"

/* A place in one column. All columns are read in step, a row at a time. */
typedef struct cursor {
    json_in in; /* its start is NULL for a column that is absent */
    char closer;
} cursor;

static const char *name_of(const reading *self, int member) {
    static const char *const names[] = {
        [MEMBER_X] = "x", [MEMBER_Y] = "y", [MEMBER_Z] = "z", [MEMBER_ID] = "id"};
    return member == MEMBER_LABEL ? self->options->group_by : names[member];
}

static bool is_column_next(json_in *in) {
    return in_is_next(in, '[') || in_is_next(in, '{');
}

bool is_json_columns(span file) {
    json_in in = in_quietly(file, &(fault){0});
    return in_seek_member(&in, "x") && is_column_next(&in);
}

static cursor open_column(json_in in) {
    char closer = in_is_next(&in, '[') ? ']' : '}';
    in.at++;
    in.is_quiet = true;
    return (cursor){in, closer};
}

/* Ids such as "P7" are only labels. */
static bool holds_ids(json_in in) {
    if (!is_column_next(&in)) {
        return false;
    }
    cursor first = open_column(in);
    if (first.closer == '}' && json_member_read(&first.in, (char[JSON_NAME_SIZE]){0}) < 0) {
        return false;
    }
    return !in_is_next(&first.in, '"') && !in_is_next(&first.in, 'n');
}

static bool find_columns(json_in *in, reading *self, cursor columns[MEMBER_OTHER]) {
    for (bool more = in_accept(in, '{'); more; more = in_accept(in, ',')) {
        char name[JSON_NAME_SIZE];
        int member = json_point_member(in, self, name);
        if (member < 0) {
            return false;
        }
        if (member == MEMBER_OTHER || (member == MEMBER_ID && !holds_ids(*in))) {
            names_add(&self->ignored, span_of(name));
        } else if (columns[member].in.start != NULL) {
            return FAIL_READING(self, "\"%s\" is given twice", name);
        } else if (is_column_next(in)) {
            columns[member] = open_column(*in);
        } else {
            return FAIL_READING(self, "\"%s\" must be a column%s, as \"x\" is", name,
                                member == MEMBER_LABEL ? "" : " of numbers");
        }
        in_pass_value(in);
    }
    return (in_accept(in, '}') || in_expected(in, "',' or '}'")) && in_end(in);
}

/* Steps to the value of the column's next row. That row must have the same label as in x. */
static bool enter_row(cursor *columns, int member, size_t row, char label[JSON_NAME_SIZE],
                      reading *self) {
    cursor *at = &columns[member];
    char own[JSON_NAME_SIZE];
    if (in_is_next(&at->in, at->closer)) {
        return FAIL_READING(self, "it has %zu values, and \"x\" has more", row);
    }
    if (row > 0 && !in_accept(&at->in, ',')) {
        return in_expected(&at->in, "','");
    }
    if (at->closer == ']') {
        return true;
    }
    if (json_member_read(&at->in, member == MEMBER_X ? label : own) < 0) {
        return false;
    }
    return member == MEMBER_X || strcmp(own, label) == 0 ||
           FAIL_READING(self, "it has the row \"%.40s\" where \"x\" has \"%.40s\"", own, label);
}

static bool read_value(json_in *in, int member, double *point, eb_id *id, span *token) {
    if (member == MEMBER_LABEL) {
        return json_label_take(in, token);
    }
    return member == MEMBER_ID ? in_whole(in, EB_MAX_ID, id) : in_coordinate(in, &point[member]);
}

/* Leaves every column after the row, whether or not its values are good. */
static bool read_values(cursor *columns, size_t row, reading *self) {
    double point[3] = {0};
    eb_id id = EB_NO_ID;
    span token = {0};
    bool is_good = true;
    for (int member = MEMBER_X; member < MEMBER_OTHER; member++) {
        json_in *in = &columns[member].in;
        if (in->start == NULL) {
            continue;
        }
        if (is_good && !read_value(in, member, point, &id, &token)) {
            fault_prefix_item(self->error, name_of(self, member), row, EB_NO_ID);
            is_good = false;
        }
        if (!is_good) {
            in_pass_value(in);
        }
    }
    if (is_good && id != EB_NO_ID) {
        reading_add_id(self, id);
    }
    is_good = is_good && reading_add(self, point);
    if (is_good && token.at != NULL) {
        json_label_add(self, token);
    }
    return is_good;
}

static bool read_rows(cursor *columns, reading *self) {
    char label[JSON_NAME_SIZE] = "";
    size_t row = 0;
    for (; !in_is_next(&columns[MEMBER_X].in, columns[MEMBER_X].closer); row++) {
        for (int member = MEMBER_X; member < MEMBER_OTHER; member++) {
            if (columns[member].in.start != NULL && !enter_row(columns, member, row, label, self)) {
                fault_prefix(self->error, "%s", name_of(self, member));
                return false;
            }
        }
        if (!read_values(columns, row, self) && !reading_reject(self, "point", row + 1)) {
            return false;
        }
    }
    for (int member = MEMBER_Y; member < MEMBER_OTHER; member++) {
        cursor *at = &columns[member];
        if (at->in.start != NULL && !in_is_next(&at->in, at->closer)) {
            return FAIL_READING(self, "%s: it does not end after %zu values, as \"x\" does",
                                name_of(self, member), row);
        }
    }
    return true;
}

bool json_columns_read(reading *self, span file) {
    cursor columns[MEMBER_OTHER] = {0};
    json_in in;
    if (!in_begin(&in, file.at, span_size(file), self->error) ||
        !find_columns(&in, self, columns)) {
        return false;
    }
    if (wants_labels(self) && columns[MEMBER_LABEL].in.start == NULL) {
        return json_fail_no_label(in_quietly(file, self->error), self, "the table");
    }
    bool has_y = columns[MEMBER_Y].in.start != NULL;
    bool has_z = columns[MEMBER_Z].in.start != NULL;
    if (has_z && !has_y) {
        return FAIL_READING(self, "\"y\" is missing");
    }
    self->list->has_points = true;
    self->list->dim = 1U + has_y + has_z;
    return read_rows(columns, self);
}
