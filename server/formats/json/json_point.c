#include "json/json_point.h"

#include "json/json_label.h"

/* What a row holds. */
typedef struct json_row {
    size_t dim;
    eb_id id;
    span label; /* its token; at is NULL if there is none */
    double point[EB_MAX_DIM];
} json_row;

static bool read_array(json_in *in, json_row *row, size_t *culprit) {
    do {
        if (row->dim == EB_MAX_DIM) {
            return in_expected(in, "no more than 256 coordinates");
        }
        if (!in_coordinate(in, &row->point[row->dim])) {
            *culprit = row->dim;
            return false;
        }
        row->dim++;
    } while (in_accept(in, ','));
    return in_accept(in, ']') || in_expected(in, "',' or ']'");
}

/* Reads an array in which ?group_by= gives the label's position. */
static bool read_labelled_array(json_in *in, reading *self, json_row *row, size_t *culprit) {
    span asked = span_of(self->options->group_by);
    uint64_t position = 0;
    size_t count = 0;
    bool is_position = number_read_whole(asked.at, span_size(asked), EB_MAX_DIM + 1, &position);
    do {
        if (++count == position && is_position) {
            if (!json_label_take(in, &row->label)) {
                return false;
            }
        } else if (row->dim == EB_MAX_DIM) {
            return in_expected(in, "no more than 256 coordinates");
        } else if (!in_coordinate(in, &row->point[row->dim++])) {
            *culprit = count - 1;
            return false;
        }
    } while (in_accept(in, ','));
    return (in_accept(in, ']') || in_expected(in, "',' or ']'")) &&
           (row->label.at != NULL ||
            FAIL_READING(self,
                         "?group_by=%.*s: an array has no names, so give a position from 1 to %zu",
                         SHOWN(asked), count)) &&
           (row->dim > 0 || FAIL_READING(self, "it has a label, and no coordinate"));
}

int json_member_read(json_in *in, char name[JSON_NAME_SIZE]) {
    static const char *const names[] = {
        [MEMBER_X] = "x", [MEMBER_Y] = "y", [MEMBER_Z] = "z", [MEMBER_ID] = "id"};
    if (!in_text(in, name, JSON_NAME_SIZE) || !(in_accept(in, ':') || in_expected(in, "':'"))) {
        return -1;
    }
    for (int place = MEMBER_X; place <= MEMBER_ID; place++) {
        if (strcasecmp(name, names[place]) == 0) {
            return place;
        }
    }
    return MEMBER_OTHER;
}

int json_point_member(json_in *in, const reading *self, char name[JSON_NAME_SIZE]) {
    int member = json_member_read(in, name);
    return member >= 0 && wants_labels(self) && is_label_name(self, span_of(name)) ? MEMBER_LABEL
                                                                                   : member;
}

static bool read_value(json_in *in, int place, json_row *row) {
    if (place == MEMBER_ID) {
        return in_whole(in, EB_MAX_ID, &row->id);
    }
    if (place == MEMBER_LABEL) {
        return json_label_take(in, &row->label);
    }
    if (in_is_next(in, '{') || in_is_next(in, '[')) {
        return FAIL(in->error, FAULT_INVALID,
                    "expected one number; columns such as {\"x\": [1, 2]} must be the whole body");
    }
    return in_coordinate(in, &row->point[place]);
}

static bool read_object(json_in *in, reading *self, json_row *row) {
    unsigned given = 0;
    row->point[MEMBER_X] = row->point[MEMBER_Y] = row->point[MEMBER_Z] = 0;
    do {
        char name[JSON_NAME_SIZE];
        int place = json_point_member(in, self, name);
        if (place < 0) {
            return false;
        }
        if (place != MEMBER_OTHER && given & 1U << place) {
            return FAIL_READING(self, "\"%s\" is given twice", name);
        }
        given |= 1U << place;
        /* An id such as "P7" or null is no id of ours. */
        bool is_other = place == MEMBER_OTHER ||
                        (place == MEMBER_ID && (in_is_next(in, '"') || in_is_next(in, 'n')));
        if (is_other) {
            names_add(&self->ignored, span_of(name));
        }
        if (!(is_other ? json_pass_loosely(in) : read_value(in, place, row))) {
            fault_prefix(in->error, "%.64s", name);
            return false;
        }
    } while (in_accept(in, ','));
    if (!in_accept(in, '}')) {
        return in_expected(in, "',' or '}'");
    }
    while (row->dim <= MEMBER_Z && given & 1U << row->dim) {
        row->dim++;
    }
    return (row->dim > 0 && (given & 7) >> row->dim == 0) ||
           FAIL_READING(self, "\"%c\" is missing", "xyz"[row->dim]);
}

bool json_fail_no_label(json_in object, reading *self, const char *owner) {
    name_list known = {0};
    char name[JSON_NAME_SIZE];
    for (bool more = in_accept(&object, '{'); more && json_member_read(&object, name) >= 0;
         more = in_accept(&object, ',')) {
        names_add(&known, span_of(name));
        in_pass_value(&object);
    }
    return fail_no_label(self, owner, "member", &known);
}

static bool read_row(json_in *in, reading *self, json_row *row, size_t *culprit) {
    if (in_accept(in, '[')) {
        return wants_labels(self) ? read_labelled_array(in, self, row, culprit)
                                  : read_array(in, row, culprit);
    }
    json_in object = *in;
    return (in_accept(in, '{') || in_expected(in, "a point such as [1, 2, 3]")) &&
           read_object(in, self, row) &&
           (!wants_labels(self) || row->label.at != NULL ||
            json_fail_no_label(object, self, "the point"));
}

bool json_point_read(json_in *in, reading *self, size_t *culprit) {
    point_list *list = self->list;
    json_row row; /* too large to zero for each point */
    row.dim = 0;
    row.id = EB_NO_ID;
    row.label = (span){0};
    if (!read_row(in, self, &row, culprit)) {
        return false;
    }
    if (list->count > 0 && row.dim != list->dim) {
        return FAIL_READING(self, "it has %zu coordinates, but points[0] has %zu", row.dim,
                            list->dim);
    }
    if (list->count > 0 && (row.id != EB_NO_ID) != list->ids_are_in_rows) {
        return FAIL_READING(self, "either every point has an \"id\", or none");
    }
    list->dim = row.dim;
    if (row.id != EB_NO_ID) {
        reading_add_id(self, row.id);
    }
    bool added = reading_add(self, row.point);
    if (row.label.at != NULL) {
        json_label_add(self, row.label);
    }
    return added;
}

bool json_point_is_next(json_in in) {
    char name[JSON_NAME_SIZE];
    bool more = in_accept(&in, '{');
    for (int members = 0; more && members < 64; members++) {
        int place = json_member_read(&in, name);
        if (place == MEMBER_X) {
            return true;
        }
        more = place >= 0 && !in_is_request_member(span_of(name)) && json_pass_loosely(&in) &&
               in_accept(&in, ',');
    }
    return false;
}
