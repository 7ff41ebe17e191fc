/* The state that all readers share, and the calls by which a reader adds points, faces and
 * warnings. Memory grows with the points that are really there, never with a header's count.
 */
#ifndef SERVER_READING_H
#define SERVER_READING_H

#include <math.h>

#include "formats.h"

enum { NAMES_SIZE = 240, DEFAULT_DIM = 3 };

/* Names for a message, with commas between them. Those that do not fit become "...". */
typedef struct name_list {
    char text[NAMES_SIZE];
} name_list;

void names_add(name_list *names, span name);

typedef struct reading {
    point_list *list;
    const read_options *options;
    fault *error;
    name_list ignored; /* columns, for one warning at the end */
    /* Of a table, the column that spoilt the most rows, and how many. */
    name_list worst_column;
    size_t worst_column_rows;
    fault first_rejection;
    fault label_flaw; /* see labels.h */
    bool has_foreign_labels;
    bool is_batch; /* JSON points or raw rows, as programs send them; and not a file */
    bool has_rejected;
    bool has_failed_to_wrap;
    bool has_told_of_wrapping;
    bool has_told_of_surplus;
    uint32_t corners; /* of the face that is being added */
} reading;

#define FAIL_READING(self, ...) FAIL((self)->error, FAULT_INVALID, __VA_ARGS__)

/* Sets the error for a file that has only `found` of the `promised` things, such as vertices. */
void reading_cut_off(reading *self, uint64_t found, uint64_t promised, const char *things);
#define FAIL_CUT_OFF(...) (reading_cut_off(__VA_ARGS__), false)

/* Puts the place, such as line 7, before the error. Returns false. */
static inline bool fail_at(reading *self, const char *unit, size_t number) {
    fault_prefix(self->error, "%s %zu", unit, number);
    return false;
}

/* Call this with the error set to why a row is bad. With ?skip_invalid it counts the row as skipped
 * and returns true. Otherwise it adds the place to the error, and returns false. */
bool reading_reject(reading *self, const char *unit, size_t number);

/* Fails if a coordinate is not finite or is too large. */
bool reading_check(reading *self, const double *point);

/* Warns of bytes after the data that the header counts, unless there are none. */
void reading_warn_of_extra_bytes(reading *self, size_t count);

/* Warns if so few rows of so many columns are more likely an axis each than a point each. */
void reading_warn_if_transposed(reading *self, uint64_t rows, uint64_t columns);

/* Fails for a coordinate that is out of range, or for want of memory. */
static inline bool reading_add(reading *self, const double *point) {
    point_list *list = self->list;
    size_t dim = list->dim;
    double *room = buffer_room(&list->own_values, dim * sizeof(double));
    if (room == NULL) {
        return fail_no_memory(self->error);
    }
    bool fits = true;
    for (size_t i = 0; i < dim; i++) {
        fits &= fabs(point[i]) <= EB_MAX_COORDINATE;
        room[i] = point[i];
    }
    if (!fits) {
        return reading_check(self, point);
    }
    list->own_values.size += dim * sizeof(double);
    list->count++;
    return true;
}

/* A scanner's grid has a point of NaNs wherever nothing came back. This counts those as skipped. */
static inline bool reading_add_unless_nan(reading *self, const double *point) {
    bool has_nan = false;
    for (size_t i = 0; i < self->list->dim; i++) {
        has_nan |= isnan(point[i]) != 0;
    }
    self->list->skipped += has_nan;
    return has_nan || reading_add(self, point);
}

/* Gives the next id to the list. Either every point has one, or none. */
void reading_add_id(reading *self, eb_id id);

/* To add a face, add the index of each corner, counting from 0, and then end the face. A face of
 * fewer than 3 corners has no area, and is dropped.
 */
void reading_add_corner(reading *self, uint32_t index);
void reading_end_face(reading *self);

/* Adds a corner after checking that the number is the index of one of the vertices. */
bool reading_add_index(reading *self, double index, uint64_t vertex_count);

#endif
