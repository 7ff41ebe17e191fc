/* A table's column of labels, for ?group_by=. */
#ifndef SERVER_TABLE_CSV_LABEL_H
#define SERVER_TABLE_CSV_LABEL_H

#include "table/csv_layout.h"

/* Gives the row's label to the point that was just added. */
void csv_add_label(const csv_layout *layout, reading *self, const csv_row *row);

/* Whether a cell that says "Total" or the like is just a label. A row of totals is the last of its
 * table, and the only one that says so. */
bool csv_is_plain_label(const csv_layout *layout, const reading *self, const csv_row *row,
                        size_t place);

#endif
