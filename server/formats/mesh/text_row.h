/* A row of a text PLY or OFF file: a vertex or a face. Most are one line, but some writers wrap
 * them. A row that has lost a value must not take one from the next row, so a wrapped row counts
 * only if it ends where a line does. */
#ifndef SERVER_MESH_TEXT_ROW_H
#define SERVER_MESH_TEXT_ROW_H

#include "lines.h"

typedef struct text_row {
    lines *text;
    span line;     /* what is left of the current line */
    size_t number; /* of its first line */
    bool is_wrapped;
    lines after_first_line; /* if it is wrapped */
} text_row;

/* False at the end of the text. */
static inline bool row_begin(text_row *row, lines *text) {
    row->text = text;
    row->is_wrapped = false;
    while (lines_next(text, &row->line)) {
        skip_blanks(&row->line);
        if (!span_is_empty(row->line) && *row->line.at != '#') {
            row->number = text->number;
            return true;
        }
    }
    return false;
}

void row_wrap(text_row *row);

/* The line from which to take the row's next word. */
static inline span *row_words(text_row *row, const reading *self) {
    skip_blanks(&row->line);
    if ((span_is_empty(row->line) || *row->line.at == '#') && !self->has_failed_to_wrap) {
        row_wrap(row);
    }
    return &row->line;
}

bool row_end_wrapped(text_row *row, reading *self, bool is_read);

/* Takes whether all its values were read, and returns whether the row is good. After a bad row, the
 * text goes on with that row's second line, and no row may wrap any more: each could read far
 * ahead. */
static inline bool row_end(text_row *row, reading *self, bool is_read) {
    return row->is_wrapped ? row_end_wrapped(row, self, is_read) : is_read;
}

#endif
