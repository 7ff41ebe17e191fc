/* [point, ...] or {"points": [...], "ids": [...], ...}. Other members go to jansson. */
#include "readers.h"
#include "json/json_point.h"

bool is_json(span file) {
    json_in in = in_quietly(file, &(fault){0});
    if (in_is_next(&in, '{')) {
        return true;
    }
    /* A table's title may be in brackets, as "[Data]". */
    return in_accept(&in, '[') && (in_is_next(&in, '[') || in.at == in.end ||
                                   (*in.at | ('a' - 'A')) < 'a' || (*in.at | ('a' - 'A')) > 'z');
}

static bool read_point(json_in *in, void *context) {
    reading *self = context;
    const char *start = in->at;
    size_t place = self->list->count + self->list->skipped;
    size_t culprit = SIZE_MAX;
    if (json_point_read(in, self, &culprit)) {
        return true;
    }
    if (self->options->skip_invalid && reading_reject(self, "point", place + 1)) {
        in->at = start;
        in->is_quiet = true;
        in_pass_value(in);
        return true;
    }
    if (culprit != SIZE_MAX) {
        fault_prefix(in->error, "points[%zu][%zu]", place, culprit);
        in->is_placed = true;
    }
    return false;
}

static bool read_points(json_in *in, reading *self) {
    self->list->has_points = in_array(in, "points", SIZE_MAX, read_point, self, &(size_t){0});
    return self->list->has_points;
}

static bool read_member(json_in *in, int field, void *context) {
    reading *self = context;
    point_list *list = self->list;
    const char *name = self->options->fields[field];
    if (strcmp(name, "points") == 0) {
        return read_points(in, self);
    }
    if (strcmp(name, "ids") == 0) {
        list->has_ids = in_ids(in, &list->own_ids, &list->id_count);
        return list->has_ids;
    }
    json_t *value = in_value(in);
    if (value == NULL) {
        return false;
    }
    if (list->fields == NULL) {
        list->fields = json_object();
    }
    return json_object_set_new(list->fields, name, value) == 0 || fail_no_memory(in->error);
}

static bool check_ids(reading *self, unsigned given) {
    const char *const *fields = self->options->fields;
    for (size_t i = 0; fields[i] != NULL; i++) {
        if (given & 1U << i && strcmp(fields[i], "ids") == 0 &&
            (self->list->ids_are_in_rows || self->list->skipped > 0)) {
            return FAIL_READING(self, "\"ids\" cannot go with points that %s",
                                self->list->skipped > 0 ? "were skipped" : "have their own");
        }
    }
    return true;
}

bool json_read(reading *self, span file) {
    json_in in;
    unsigned given = 0;
    if (!in_begin(&in, file.at, span_size(file), self->error)) {
        return false;
    }
    if (is_json_columns(file)) {
        return json_columns_read(self, file);
    }
    self->is_batch = true;
    if (in_is_next(&in, '{')) {
        return in_object(&in, self->options->fields, read_member, self, &given) && in_end(&in) &&
               check_ids(self, given);
    }
    return in_is_next(&in, '[') ? read_points(&in, self) && in_end(&in)
                                : in_expected(&in, "JSON such as [[1, 2, 3]]");
}
