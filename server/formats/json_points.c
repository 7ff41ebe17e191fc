/* [[x, y, z], ...] or {"points": [...], "ids": [...], ...}, in one pass and without a tree.
 * Member names, and the values of other members, go to jansson. */
#include <math.h>

#include "choice.h"
#include "number.h"
#include "readers.h"
#include "utf8.h"

enum {
    /* Of any member but the two lists: ample for a region in 256 dimensions. */
    MAX_FIELD_BYTES = 64 << 10,
    /* How much of the offending text an error quotes. */
    QUOTED_BYTES = 24
};

typedef struct reader {
    const char *start;
    const char *at;
    const char *end;
    point_list *list;
    fault *error;
    size_t bad_coordinate; /* its place in its point, or EB_MAX_DIM */
} reader;

static inline bool is_space(char byte) {
    return byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t';
}

static inline void skip_space(reader *in) {
    while (in->at < in->end && is_space(*in->at)) {
        in->at++;
    }
}

static inline bool accept(reader *in, char byte) {
    skip_space(in);
    bool found = in->at < in->end && *in->at == byte;
    in->at += found;
    return found;
}

static int quotable_length(const reader *in) {
    int length = 0;
    while (length < QUOTED_BYTES && in->at + length < in->end && in->at[length] != '\0' &&
           (length == 0 || strchr(",]}\r\n", in->at[length]) == NULL)) {
        length++;
    }
    return length;
}

/* Fails with what was expected, what was found, and where. */
static bool expected(const reader *in, const char *what) {
    size_t line = 1;
    const char *line_start = in->start;
    for (const char *at = in->start; at < in->at; at++) {
        if (*at == '\n') {
            line++;
            line_start = at + 1;
        }
    }
    size_t column = (size_t)(in->at - line_start) + 1;
    if (in->at == in->end) {
        return FAIL(in->error, FAULT_INVALID,
                    "expected %s, but the body ends (line %zu, column %zu)", what, line, column);
    }
    return FAIL(in->error, FAULT_INVALID, "expected %s, found '%.*s' (line %zu, column %zu)", what,
                quotable_length(in), in->at, line, column);
}

static bool read_coordinate(reader *in, double *value) {
    skip_space(in);
    const char *after = number_read(in->at, in->end, value);
    if (after == NULL) {
        return expected(in, "a number");
    }
    if (fabs(*value) > EB_MAX_COORDINATE) {
        return expected(in, "a coordinate of at most 1e30 in size");
    }
    in->at = after;
    return true;
}

static bool read_point(reader *in) {
    point_list *list = in->list;
    size_t room = list->dim > 0 ? list->dim : EB_MAX_DIM;
    double *values = buffer_room(&list->own_values, room * sizeof(double));
    if (values == NULL) {
        return fail_no_memory(in->error);
    }
    if (!accept(in, '[')) {
        return expected(in, "a point such as [1, 2, 3]");
    }
    size_t dim = 0;
    do {
        double value = 0;
        if (dim == EB_MAX_DIM) {
            return expected(in, "no more than 256 coordinates");
        }
        if (!read_coordinate(in, &value)) {
            in->bad_coordinate = dim;
            return false;
        }
        if (dim < room) {
            values[dim] = value;
        }
        dim++;
    } while (accept(in, ','));
    if (!accept(in, ']')) {
        return expected(in, "',' or ']'");
    }
    if (list->dim > 0 && dim != list->dim) {
        return FAIL(in->error, FAULT_INVALID, "it has %zu coordinates, but points[0] has %zu", dim,
                    list->dim);
    }
    list->dim = dim;
    list->own_values.size += dim * sizeof(double);
    return true;
}

/* Near 2^53 a fraction rounds away, so the text has to be asked. */
static bool has_fraction(const char *at, const char *end) {
    while (end > at && end[-1] == '0') {
        end--;
    }
    size_t length = (size_t)(end - at);
    const char *point = memchr(at, '.', length);
    return point != NULL && point + 1 < end && memchr(at, 'e', length) == NULL &&
           memchr(at, 'E', length) == NULL;
}

static bool read_id(reader *in) {
    skip_space(in);
    double value = 0;
    const char *after = number_read(in->at, in->end, &value);
    if (after == NULL || !(value >= 0 && value <= (double)EB_MAX_ID) ||
        (double)(eb_id)value != value || has_fraction(in->at, after)) {
        return expected(in, "a whole number from 0 to 9007199254740991");
    }
    in->at = after;
    eb_id id = (eb_id)value;
    buffer_add(&in->list->own_ids, &id, sizeof id);
    return !in->list->own_ids.failed || fail_no_memory(in->error);
}

/* Reads an array, counting its items. */
static inline bool read_array(reader *in, bool (*read_item)(reader *), size_t *count) {
    if (accept(in, ']')) {
        return true;
    }
    while (read_item(in)) {
        if (!accept(in, ',')) {
            bool closed = accept(in, ']');
            *count += closed;
            return closed || expected(in, "',' or ']' after it");
        }
        ++*count;
    }
    return false;
}

static bool read_points(reader *in) {
    point_list *list = in->list;
    if (!accept(in, '[')) {
        return expected(in, "\"points\" to be an array");
    }
    if (!read_array(in, read_point, &list->count)) {
        if (in->bad_coordinate < EB_MAX_DIM) {
            fault_prefix(in->error, "points[%zu][%zu]", list->count, in->bad_coordinate);
        } else {
            fault_prefix(in->error, "points[%zu]", list->count);
        }
        return false;
    }
    list->has_points = true;
    list->values = (const double *)(const void *)list->own_values.data;
    list->value_count = list->count * list->dim;
    return true;
}

static bool read_ids(reader *in) {
    point_list *list = in->list;
    if (!accept(in, '[')) {
        return expected(in, "\"ids\" to be an array");
    }
    if (!read_array(in, read_id, &list->id_count)) {
        fault_prefix(in->error, "ids[%zu]", list->id_count);
        return false;
    }
    list->has_ids = true;
    list->ids = (const eb_id *)(const void *)list->own_ids.data;
    return true;
}

/* One short value of any kind, which the caller releases, or NULL. */
static json_t *read_value(reader *in, const char *what) {
    size_t left = (size_t)(in->end - in->at);
    json_error_t cause;
    json_t *value = json_loadb(in->at, left < MAX_FIELD_BYTES ? left : MAX_FIELD_BYTES,
                               JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES |
                                   JSON_DECODE_INT_AS_REAL,
                               &cause);
    if (value == NULL) {
        expected(in, "JSON of at most 64 KiB");
        fault_prefix(in->error, "%s: %s", what, cause.text);
        return NULL;
    }
    in->at += cause.position;
    return value;
}

/* The place of the next member's name in fields, or -1. */
static int read_name(reader *in, const char *const *fields) {
    skip_space(in);
    if (in->at == in->end || *in->at != '"') {
        expected(in, "a field name in double quotes");
        return -1;
    }
    json_t *name = read_value(in, "a field name");
    if (name == NULL) {
        return -1;
    }
    int place = choice_find(fields, json_string_value(name), "field", in->error);
    json_decref(name);
    return place;
}

static bool read_member(reader *in, const char *name) {
    point_list *list = in->list;
    if (!accept(in, ':')) {
        return expected(in, "':'");
    }
    skip_space(in);
    /* Many clients write null for a field that they leave out. */
    if (in->end - in->at >= 4 && memcmp(in->at, "null", 4) == 0) {
        in->at += 4;
        return true;
    }
    if (strcmp(name, "points") == 0) {
        return read_points(in);
    }
    if (strcmp(name, "ids") == 0) {
        return read_ids(in);
    }
    json_t *value = read_value(in, name);
    if (value == NULL) {
        return false;
    }
    list->fields = list->fields != NULL ? list->fields : json_object();
    return json_object_set_new(list->fields, name, value) == 0 || fail_no_memory(in->error);
}

static bool read_object(reader *in, const char *const *fields) {
    if (accept(in, '}')) {
        return true;
    }
    unsigned seen = 0;
    do {
        int place = read_name(in, fields);
        if (place < 0) {
            return false;
        }
        if (seen & 1U << place) {
            return FAIL(in->error, FAULT_INVALID, "\"%s\" is given twice", fields[place]);
        }
        seen |= 1U << place;
        if (!read_member(in, fields[place])) {
            return false;
        }
    } while (accept(in, ','));
    return accept(in, '}') || expected(in, "',' or '}'");
}

bool json_points_read(point_list *list, const char *body, size_t size, const char *const *fields,
                      fault *error) {
    if (!json_check_start(body, size, error)) {
        return false;
    }
    const char *start = body + utf8_mark_length(body, size);
    reader in = {start, start, body + size, list, error, EB_MAX_DIM};
    skip_space(&in);
    bool done = false;
    if (accept(&in, '{')) {
        done = read_object(&in, fields);
    } else if (in.at < in.end && *in.at == '[') {
        done = read_points(&in);
    } else {
        return expected(&in, "JSON such as [[1, 2, 3]], or raw rows with ?format=f64 or f32");
    }
    skip_space(&in);
    return done && (in.at == in.end || expected(&in, "the end of the body"));
}
