/* What a cell holds. */
#ifndef SERVER_TABLE_CSV_NUMBER_H
#define SERVER_TABLE_CSV_NUMBER_H

#include "number.h"
#include "span.h"

typedef enum spelling {
    SPELT_BADLY,
    SPELT_PLAINLY,
    SPELT_IN_GROUPS /* with the other mark or a space between thousands, as 1,234.5 */
} spelling;

/* The slow path of csv_number. */
spelling csv_odd_number(span text, char decimal, double *value);

/* Reads a cell as a number. It also takes a typographic minus, and thousands that are separated by
 * a no-break space or an apostrophe. */
static inline spelling csv_number(span text, char decimal, double *value) {
    return number_read_loose(text.at, text.end, decimal, value) == text.end
               ? SPELT_PLAINLY
               : csv_odd_number(text, decimal, value);
}

typedef enum cell_kind {
    CELL_EMPTY,
    CELL_NUMBER, /* with either decimal mark */
    CELL_FLAWED, /* stands for a number and is none: n/a, #DIV/0!, (2.5), 3 m */
    CELL_TEXT
} cell_kind;

cell_kind csv_kind(span text);

/* Whether the cell says that a value is missing. Such a cell can be in a column of text as well. */
bool csv_is_gap(span text);

/* A number that is written with a decimal mark. */
static inline bool csv_is_fraction(span text) {
    return (span_has(text, '.') || span_has(text, ',')) && csv_kind(text) == CELL_NUMBER;
}

/* Whether the text starts with a spreadsheet's error, such as #N/A, which looks like a comment. */
bool csv_starts_with_error(span text);

/* Whether the cell could be part of a row of units below a header, or of a line of dashes. */
bool csv_is_unit(span text);

#endif
