/* The first column of a table often is no coordinate: it names, numbers or times the rows. */
#ifndef SERVER_TABLE_CSV_LEADING_H
#define SERVER_TABLE_CSV_LEADING_H

#include "table/csv_sample.h"

/* Whether each row starts with a name for which this header has no cell, as R writes them. */
bool csv_has_row_names(const csv_sample *sample, const csv_row *header, char separator);

/* Whether a first column of this name, and with its values, numbers or times the rows. Where one
 * is expected, because the set has no room for it, the name is enough. */
bool csv_is_row_key(const csv_sample *sample, span name, bool is_expected);

/* For a first column that nothing names, and that is about to be the first of dim coordinates.
 * Fails, naming ?columns=, if it more likely numbers or times the rows. Warns if it only may. */
bool csv_check_unnamed_first(const csv_sample *sample, size_t dim, reading *self);

#endif
