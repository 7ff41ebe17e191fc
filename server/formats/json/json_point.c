#include "json/json_point.h"

static bool read_array(json_in *in, double *point, size_t *dim, size_t *culprit) {
    do {
        if (*dim == EB_MAX_DIM) {
            return in_expected(in, "no more than 256 coordinates");
        }
        if (!in_coordinate(in, &point[*dim])) {
            *culprit = *dim;
            return false;
        }
        ++*dim;
    } while (in_accept(in, ','));
    return in_accept(in, ']') || in_expected(in, "',' or ']'");
}

int json_member_read(json_in *in, char name[JSON_NAME_SIZE]) {
    static const char *const names[] = {
        [MEMBER_X] = "x", [MEMBER_Y] = "y", [MEMBER_Z] = "z", [MEMBER_ID] = "id"};
    if (!in_text(in, name, JSON_NAME_SIZE) || !(in_accept(in, ':') || in_expected(in, "':'"))) {
        return -1;
    }
    int place = MEMBER_X;
    while (place < MEMBER_OTHER && strcasecmp(name, names[place]) != 0) {
        place++;
    }
    return place;
}

/* Text in any code page, and Python's NaN, do no harm in a member that is ignored. */
static bool pass_member(json_in *in) {
    bool is_text = in_accept(in, '"');
    const char *start = in->at;
    if (!is_text && (in_is_next(in, '{') || in_is_next(in, '['))) {
        return in_skip(in);
    }
    while (in->at < in->end && strchr(is_text ? "\"\r\n" : ",}] \r\n", *in->at) == NULL) {
        in->at += *in->at == '\\' && in->at + 1 < in->end ? 2 : 1;
    }
    bool is_whole = is_text ? in->at < in->end && *in->at == '"' : in->at > start;
    in->at += is_whole && is_text;
    return is_whole || in_expected(in, is_text ? "the end of a string" : "a value");
}

static bool read_value(json_in *in, int place, double *point, eb_id *id) {
    if (place == MEMBER_ID) {
        return in_whole(in, EB_MAX_ID, id);
    }
    if (in_is_next(in, '{') || in_is_next(in, '[')) {
        return FAIL(in->error, FAULT_INVALID,
                    "expected one number; columns such as {\"x\": [1, 2]} must be the whole body");
    }
    return in_coordinate(in, &point[place]);
}

static bool read_object(json_in *in, reading *self, double *point, size_t *dim, eb_id *id) {
    unsigned given = 0;
    point[MEMBER_X] = point[MEMBER_Y] = point[MEMBER_Z] = 0;
    do {
        char name[JSON_NAME_SIZE];
        int place = json_member_read(in, name);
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
        if (!(is_other ? pass_member(in) : read_value(in, place, point, id))) {
            fault_prefix(in->error, "%.64s", name);
            return false;
        }
    } while (in_accept(in, ','));
    if (!in_accept(in, '}')) {
        return in_expected(in, "',' or '}'");
    }
    *dim = 0;
    while (*dim <= MEMBER_Z && given & 1U << *dim) {
        ++*dim;
    }
    return (*dim > 0 && (given & 7) >> *dim == 0) ||
           FAIL_READING(self, "\"%c\" is missing", "xyz"[*dim]);
}

bool json_point_read(json_in *in, reading *self, size_t *culprit) {
    point_list *list = self->list;
    double point[EB_MAX_DIM];
    size_t dim = 0;
    eb_id id = EB_NO_ID;
    if (in_accept(in, '[')
            ? !read_array(in, point, &dim, culprit)
            : !((in_accept(in, '{') || in_expected(in, "a point such as [1, 2, 3]")) &&
                read_object(in, self, point, &dim, &id))) {
        return false;
    }
    if (list->count > 0 && dim != list->dim) {
        return FAIL_READING(self, "it has %zu coordinates, but points[0] has %zu", dim, list->dim);
    }
    if (list->count > 0 && (id != EB_NO_ID) != list->ids_are_in_rows) {
        return FAIL_READING(self, "either every point has an \"id\", or none");
    }
    list->dim = dim;
    if (id != EB_NO_ID) {
        reading_add_id(self, id);
    }
    return reading_add(self, point);
}

bool json_point_is_next(json_in in) {
    char name[JSON_NAME_SIZE];
    bool more = in_accept(&in, '{');
    for (int members = 0; more && members < 64; members++) {
        int place = json_member_read(&in, name);
        if (place == MEMBER_X) {
            return true;
        }
        more = place >= 0 && !in_is_request_member(span_of(name)) && pass_member(&in) &&
               in_accept(&in, ',');
    }
    return false;
}
