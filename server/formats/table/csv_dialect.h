/* The separator and the decimal mark of a table, where the request does not say. */
#ifndef SERVER_TABLE_CSV_DIALECT_H
#define SERVER_TABLE_CSV_DIALECT_H

#include "table/csv_layout.h"

/* Sets the scanner's separator, and takes Excel's line "sep=;" off its text. */
void csv_find_separator(csv_scanner *scanner, const read_options *options);

/* Sets the layout's decimal mark by a vote among the cells of the coordinates. */
bool csv_find_decimal(csv_layout *layout, reading *self);

#endif
