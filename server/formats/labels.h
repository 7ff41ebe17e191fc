/* How a reader gives its points their labels, for ?group_by=. After each row that it has tried to
 * add, it calls one of the labels_add functions. They do nothing if the row was skipped, which
 * keeps labels and points in step. They report no failure, since a limit that is passed is no
 * reason to skip a row; labels_finish does that. */
#ifndef SERVER_LABELS_H
#define SERVER_LABELS_H

#include "reading.h"

static inline bool wants_labels(const reading *self) {
    return self->options->group_by != NULL;
}

/* Whether ?group_by= is this name, in any letter case. */
static inline bool is_label_name(const reading *self, span name) {
    return wants_labels(self) && span_is(name, self->options->group_by);
}

/* Bytes that are not UTF-8 are taken for Windows-1252. */
void labels_add_text(reading *self, span text);

/* For the text between a cell's quotes, where two quotes stand for one. */
void labels_add_quoted(reading *self, span text);

/* For the UTF-32 of a NumPy string, which is padded with zeros. */
void labels_add_wide(reading *self, span text, bool is_big_endian);

/* A number gets the shortest text that tells it from the others of its type: 7, -2.5 or nan. */
void labels_add_whole(reading *self, uint64_t size, bool is_negative);
void labels_add_real(reading *self, double value, bool is_float);

/* For a word that is usually a number. Any other stays as it is. */
void labels_add_word(reading *self, span word);

/* Programs write a column of whole numbers as 7.0 or 7.000e+00 if its type is a float. If every
 * label but the empty one is such a number, this rewrites them as 7. */
void labels_drop_zero_fractions(reading *self, char decimal);

/* Fails if the labels have passed a limit, or memory has run out. */
bool labels_finish(reading *self);

/* Fails for a name that is not among those known. kind is "column", "field" or the like. */
bool fail_no_label(reading *self, const char *owner, const char *kind, const name_list *known);

bool fail_label_is_coordinate(reading *self);

#endif
