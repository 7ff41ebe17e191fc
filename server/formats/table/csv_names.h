/* What the names in a header mean. */
#ifndef SERVER_TABLE_CSV_NAMES_H
#define SERVER_TABLE_CSV_NAMES_H

#include "table/csv_rows.h"

#define NO_COLUMN SIZE_MAX

typedef struct csv_axes {
    size_t columns[3]; /* NO_COLUMN for one that is not named */
    size_t rival;      /* another that is named as well as one of those, or NO_COLUMN */
} csv_axes;

/* X, //X, "x (m)", pos_x, Points:0 and the like. A plain x wins over those with more words. */
csv_axes csv_find_axes(const csv_row *header);

static inline bool csv_has_axes(const csv_axes *axes) {
    return axes->columns[0] != NO_COLUMN && axes->columns[1] != NO_COLUMN;
}

/* The column that can stand for z, or NO_COLUMN. */
size_t csv_find_elevation(const csv_row *header);

/* The first of this name: as it is spelt if there is one, else without regard to case or unit. */
size_t csv_find_name(const csv_row *header, span name);

/* The place of an item of ?columns=, which is a name or a position from 1. It may be beyond the
 * row. header may be NULL, and its first name is that of the column at shift. */
size_t csv_find_listed(const csv_row *header, size_t shift, span item);

/* Whether a first column of this name only numbers the rows. */
bool csv_is_index_name(span name);

/* Whether it does so if its values are fit for that: "Node", "PtNo". */
bool csv_is_number_name(span name);

/* The same for one that says when each row was taken. */
bool csv_is_time_name(span name);

/* Where spaces separate, "x (m)" is two cells. This drops the units, and a label as in "Columns:".
 */
void csv_drop_units(csv_row *header);

#endif
