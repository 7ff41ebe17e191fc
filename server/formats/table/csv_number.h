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

spelling csv_odd_number(span text, char decimal, double *value);

/* Also takes a typographic minus, and thousands parted by a no-break space or an apostrophe. */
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

/* Whether it says that a value is missing. Such a cell can be in a column of text as well. */
bool csv_is_gap(span text);

/* A number that is written with a decimal mark. */
static inline bool csv_is_fraction(span text) {
    return (span_has(text, '.') || span_has(text, ',')) && csv_kind(text) == CELL_NUMBER;
}

/* A spreadsheet's errors start as comments do. */
bool csv_starts_with_error(span text);

/* Whether it could stand in a row of units, or in a rule, below a header. */
bool csv_is_unit(span text);

#endif
