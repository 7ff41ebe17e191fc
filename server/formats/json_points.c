/* [[x, y, z], ...] or {"points": [...], "ids": [...], ...}. Other members go to jansson. */
#include "json_in.h"
#include "readers.h"

static bool read_point(json_in *in, void *context) {
    point_list *list = context;
    size_t room = list->dim > 0 ? list->dim : EB_MAX_DIM;
    double *values = buffer_room(&list->own_values, room * sizeof(double));
    if (values == NULL) {
        return fail_no_memory(in->error);
    }
    if (!in_accept(in, '[')) {
        return in_expected(in, "a point such as [1, 2, 3]");
    }
    size_t dim = 0;
    do {
        double value = 0;
        if (dim == EB_MAX_DIM) {
            return in_expected(in, "no more than 256 coordinates");
        }
        if (!in_coordinate(in, &value)) {
            fault_prefix(in->error, "points[%zu][%zu]", list->count, dim);
            in->is_placed = true;
            return false;
        }
        if (dim < room) {
            values[dim] = value;
        }
        dim++;
    } while (in_accept(in, ','));
    if (!in_accept(in, ']')) {
        return in_expected(in, "',' or ']'");
    }
    if (list->dim > 0 && dim != list->dim) {
        return FAIL(in->error, FAULT_INVALID, "it has %zu coordinates, but points[0] has %zu", dim,
                    list->dim);
    }
    list->dim = dim;
    list->own_values.size += dim * sizeof(double);
    return true;
}

static bool read_points(json_in *in, point_list *list) {
    list->has_points = in_array(in, "points", SIZE_MAX, read_point, list, &list->count);
    list->values = (const double *)(const void *)list->own_values.data;
    list->value_count = list->count * list->dim;
    return list->has_points;
}

typedef struct members {
    point_list *list;
    const char *const *fields;
} members;

static bool read_member(json_in *in, int field, void *context) {
    const members *into = context;
    point_list *list = into->list;
    const char *name = into->fields[field];
    if (strcmp(name, "points") == 0) {
        return read_points(in, list);
    }
    if (strcmp(name, "ids") == 0) {
        list->has_ids = in_ids(in, &list->own_ids, &list->id_count);
        list->ids = (const eb_id *)(const void *)list->own_ids.data;
        return list->has_ids;
    }
    json_t *value = in_value(in);
    if (value == NULL) {
        return false;
    }
    list->fields = list->fields != NULL ? list->fields : json_object();
    return json_object_set_new(list->fields, name, value) == 0 || fail_no_memory(in->error);
}

bool json_points_read(point_list *list, const char *body, size_t size, const char *const *fields,
                      fault *error) {
    json_in in;
    unsigned given = 0;
    if (!in_begin(&in, body, size, error)) {
        return false;
    }
    if (in_is_next(&in, '{')) {
        return in_object(&in, fields, read_member, &(members){list, fields}, &given) && in_end(&in);
    }
    if (in_is_next(&in, '[')) {
        return read_points(&in, list) && in_end(&in);
    }
    return in_expected(&in, "JSON such as [[1, 2, 3]], or raw rows with ?format=f64 or f32");
}
