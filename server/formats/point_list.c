/* Runs the reader for a body's format, and makes the checks that all formats share. */
#include <stdarg.h>
#include <stdio.h>

#include "assertion.h"
#include "labels.h"
#include "lines.h"
#include "readers.h"

enum { MAX_WARNINGS = 16 };

static reader *const READERS[FORMAT_COUNT] = {
    [FORMAT_JSON] = json_read, [FORMAT_NDJSON] = ndjson_read, [FORMAT_CSV] = csv_read,
    [FORMAT_PLY] = ply_read,   [FORMAT_OBJ] = obj_read,       [FORMAT_OFF] = off_read,
    [FORMAT_STL] = stl_read,   [FORMAT_GLB] = gltf_read,      [FORMAT_GLTF] = gltf_read,
    [FORMAT_PCD] = pcd_read,   [FORMAT_LAS] = las_read,       [FORMAT_LAZ] = las_read,
    [FORMAT_NPY] = npy_read,   [FORMAT_F64] = raw_read,       [FORMAT_F32] = raw_read};

static bool is_file(point_format format) {
    return format >= FORMAT_CSV && format <= FORMAT_NPY;
}

/* The name of an option that was given and only suits tables, or NULL. */
static const char *find_table_option(const read_options *options) {
    if (options->separator != 0) {
        return "separator";
    }
    if (options->decimal != 0) {
        return "decimal";
    }
    return options->header != HEADER_GUESSED ? "header" : NULL;
}

static bool check_group_by(const read_options *options, fault *error) {
    static const char *const needed_axes[] = {"x", "y", NULL};
    point_format format = options->format;
    if (options->group_by[0] == '\0') {
        return FAIL(error, FAULT_INVALID, "?group_by= needs the name or the position of a column");
    }
    if (format >= FORMAT_OBJ && format <= FORMAT_GLTF) {
        return FAIL(error, FAULT_INVALID,
                    "?group_by= needs columns, and the body is %s, which has none",
                    FORMAT_NAMES[format]);
    }
    if (format_is_raw(format) && options->row == 0) {
        return FAIL(error, FAULT_INVALID,
                    "?group_by= needs ?row=, the number of values in a raw row");
    }
    return format == FORMAT_CSV || format == FORMAT_NPY ||
           !span_is_one_of(span_of(options->group_by), needed_axes) ||
           FAIL(error, FAULT_INVALID, "?group_by=%s: a point of %s needs that as a coordinate",
                options->group_by, FORMAT_NAMES[format]);
}

static bool check_options(const read_options *options, fault *error) {
    bool is_table = options->format == FORMAT_CSV;
    const char *needless = find_table_option(options);
    bool is_raw = format_is_raw(options->format);
    if (options->row != 0 && !is_raw) {
        return FAIL(error, FAULT_INVALID, "?row= is for ?format=f32 or f64, and the body is %s",
                    FORMAT_NAMES[options->format]);
    }
    if (options->group_by != NULL && !check_group_by(options, error)) {
        return false;
    }
    if (options->columns != NULL && options->format != FORMAT_NPY && !is_raw) {
        needless = "columns";
    }
    return is_table || needless == NULL ||
           FAIL(error, FAULT_INVALID, "?%s= is for tables, and the body is %s", needless,
                FORMAT_NAMES[options->format]);
}

/* After a reader has failed, looks for a more helpful cause: a format that we do not read, or a
 * file whose line ends curl has stripped. */
static void explain(span body, point_format format, fault *error) {
    if (error->code == FAULT_INVALID && format <= FORMAT_NPY && check_not_foreign(body, error) &&
        is_file(format) && !has_line_end(body) && !span_has(body, '\0')) {
        fault_append(error, "the body has no line ends: curl -d strips them, so use --data-binary");
    }
}

/* A batch of points in JSON or raw rows may lose them all, since a program that streams batches has
 * to go on with the next. A file that loses all its points has been misread. */
static bool check_losses(reading *self) {
    point_list *list = self->list;
    if (list->skipped <= list->count) {
        return true;
    }
    char blame[FAULT_DETAIL_SIZE] = "";
    if (self->worst_column_rows > 0) {
        (void)snprintf(blame, sizeof blame,
                       ", %zu of them for column %s, which ?columns= can leave out",
                       self->worst_column_rows, self->worst_column.text);
    }
    if (list->count == 0 && !self->is_batch) {
        return FAIL_READING(self, "no point is left: all %zu rows were skipped%s; %s%s",
                            list->skipped, blame, self->has_rejected ? "the first is " : "",
                            self->has_rejected ? self->first_rejection.detail : "each has a NaN");
    }
    if (self->has_rejected) {
        point_list_warn(list, "most rows were skipped: %zu of %zu%s", list->skipped,
                        list->skipped + list->count, blame);
    }
    return true;
}

static bool finish(reading *self) {
    point_list *list = self->list;
    if (self->ignored.text[0] != '\0') {
        point_list_warn(list, "ignored columns: %s", self->ignored.text);
    }
    if (list->values == NULL) {
        list->values = (const double *)(const void *)list->own_values.data;
        list->value_count = list->own_values.size / sizeof(double);
    }
    list->ids = (const eb_id *)(const void *)list->own_ids.data;
    EB_ASSERT(self->corners == 0);
    EB_ASSERT(list->dim == 0 || list->own_values.failed ||
              list->value_count == list->count * list->dim);
    return !(list->own_ids.failed || list->indices.failed || list->face_sizes.failed ||
             list->warnings.failed) ||
           fail_no_memory(self->error);
}

bool point_list_read(point_list *list, span body, const read_options *options, fault *error) {
    point_format format = options->format;
    *list = (point_list){.format = format, .has_points = format != FORMAT_JSON};
    reading self = {.list = list, .options = options, .error = error};
    if (!check_options(options, error)) {
        return false;
    }
    reader *read = format == FORMAT_JSON && options->wants_faces ? json_mesh_read : READERS[format];
    if (!read(&self, body)) {
        explain(body, format, error);
        return false;
    }
    if ((format == FORMAT_CSV || format == FORMAT_OBJ) && !has_line_end(body)) {
        point_list_warn(list, "the body is one line; for a file, curl needs --data-binary, not -d");
    }
    return (!wants_labels(&self) || labels_finish(&self)) && check_losses(&self) && finish(&self);
}

bool point_list_shape(point_list *list, size_t dim, fault *error) {
    if (list->dim == dim) {
        return true;
    }
    if (list->dim != 0) {
        bool has_columns = list->format == FORMAT_CSV || list->format == FORMAT_NPY;
        const char *advice = has_columns ? "; ?columns= chooses them" : "";
        if (has_columns && list->count == dim && list->dim > dim) {
            advice = "; transpose it if each row is an axis, or choose with ?columns=";
        }
        return FAIL(error, FAULT_INVALID, "%s has %zu coordinates, but dim is %zu%s",
                    is_file(list->format) ? "a point of the file" : "points[0]", list->dim, dim,
                    advice);
    }
    if (list->value_count % dim != 0) {
        return FAIL(error, FAULT_INVALID,
                    "the body has %zu numbers, which are not whole rows of dim %zu; if a row has "
                    "further values, give their number in all, as ?row=4",
                    list->value_count, dim);
    }
    size_t bad = eb_first_bad_coordinate(list->values, list->value_count);
    if (bad < list->value_count) {
        return FAIL(error, FAULT_INVALID,
                    "points[%zu][%zu] is %g; a coordinate is finite and at most 1e30 in size",
                    bad / dim, bad % dim, list->values[bad]);
    }
    list->dim = dim;
    list->count = list->value_count / dim;
    return true;
}

void point_list_drop_ids(point_list *list) {
    if (list->ids_are_in_rows) {
        point_list_warn(list, "ignored columns: id");
        list->has_ids = list->ids_are_in_rows = false;
        list->ids = NULL;
        list->id_count = 0;
    }
}

eb_mesh point_list_mesh(const point_list *list) {
    return (eb_mesh){list->dim,
                     list->values,
                     list->count,
                     (const uint32_t *)(const void *)list->indices.data,
                     (const uint32_t *)(const void *)list->face_sizes.data,
                     list->face_count};
}

void point_list_warn(point_list *list, const char *format, ...) {
    char text[FAULT_DETAIL_SIZE];
    if (list->warning_count == MAX_WARNINGS) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    buffer_add(&list->warnings, text, strlen(text) + 1);
    if (!list->warnings.failed) {
        list->warning_count++;
    }
}

void point_list_free(point_list *list) {
    json_decref(list->fields);
    buffer_free(&list->own_values);
    buffer_free(&list->own_ids);
    buffer_free(&list->own_labels);
    label_table_free(&list->label_names);
    buffer_free(&list->indices);
    buffer_free(&list->face_sizes);
    buffer_free(&list->warnings);
    *list = (point_list){0};
}
