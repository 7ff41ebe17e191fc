/* Where a reader puts what it finds. Memory grows with what is found, never with what is promised.
 */
#ifndef SERVER_READING_H
#define SERVER_READING_H

#include <math.h>

#include "formats.h"

enum { NAMES_SIZE = 240 };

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
    bool has_rejected;
    uint32_t corners; /* of the face that is being added */
} reading;

#define FAIL_READING(self, ...) FAIL((self)->error, FAULT_INVALID, __VA_ARGS__)

/* The file ends after so many of the things that it promised. */
void reading_cut_off(reading *self, uint64_t found, uint64_t promised, const char *things);
#define FAIL_CUT_OFF(...) (reading_cut_off(__VA_ARGS__), false)

/* Puts the place, such as line 7, before the error. Returns false. */
static inline bool fail_at(reading *self, const char *unit, size_t number) {
    fault_prefix(self->error, "%s %zu", unit, number);
    return false;
}

/* The error says why a row is bad. Skips the row where that is asked for, or else fails at it. */
bool reading_reject(reading *self, const char *unit, size_t number);

bool reading_check(reading *self, const double *point);

/* Fails for a coordinate that is out of range, or for want of memory. */
static inline bool reading_add(reading *self, const double *point) {
    point_list *list = self->list;
    double *room = buffer_room(&list->own_values, list->dim * sizeof(double));
    if (room == NULL) {
        return fail_no_memory(self->error);
    }
    bool fits = true;
    for (size_t i = 0; i < list->dim; i++) {
        fits &= fabs(point[i]) <= EB_MAX_COORDINATE;
        room[i] = point[i];
    }
    if (!fits) {
        return reading_check(self, point);
    }
    list->own_values.size += list->dim * sizeof(double);
    list->count++;
    return true;
}

/* For the point that was added last. */
void reading_add_id(reading *self, eb_id id);

/* A face is its corners, from 0, and then its end. One of fewer than 3 has no area, and is dropped.
 */
void reading_add_corner(reading *self, uint32_t index);
void reading_end_face(reading *self);

/* For an index as a file spells it, which must be one of so many vertices. */
bool reading_add_index(reading *self, double index, uint64_t vertex_count);

#endif
