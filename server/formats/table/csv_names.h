/* What the names in a header mean. */
#ifndef SERVER_TABLE_CSV_NAMES_H
#define SERVER_TABLE_CSV_NAMES_H

#include "table/csv_rows.h"

#define NO_COLUMN SIZE_MAX

typedef struct csv_axes {
    size_t columns[3]; /* NO_COLUMN for one that is not named */
    size_t rival;      /* a column that fits an axis as well as the chosen one, or NO_COLUMN */
} csv_axes;

/* Finds the columns that are called X, //X, "x (m)", pos_x, Points:0 or the like. A plain x wins
 * over a longer name. */
csv_axes csv_find_axes(const csv_row *header);

static inline bool csv_has_axes(const csv_axes *axes) {
    return axes->columns[0] != NO_COLUMN && axes->columns[1] != NO_COLUMN;
}

/* The column that can stand for z, or NO_COLUMN. */
size_t csv_find_elevation(const csv_row *header);

/* The first column with exactly this name. If there is none, the first whose name differs only in
 * case or unit, or else NO_COLUMN. */
size_t csv_find_name(const csv_row *header, span name);

/* The place of an item of ?columns=, which is a name or a position from 1. It may be beyond the
 * row. header may be NULL, and its first name is that of the column at shift. */
size_t csv_find_listed(const csv_row *header, size_t shift, span item);

/* Whether a first column of this name only numbers the rows. */
bool csv_is_index_name(span name);

/* Whether a first column of this name, such as "Node" or "PtNo", numbers the rows if it holds whole
 * numbers. */
bool csv_is_number_name(span name);

/* Whether a first column of this name times the rows if its values rise. */
bool csv_is_time_name(span name);

/* Where spaces separate, "x (m)" is two cells. This drops the units, and a label as in "Columns:".
 */
void csv_drop_units(csv_row *header);

#endif
