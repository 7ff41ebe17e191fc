/* How a table's rows become points. */
#ifndef SERVER_TABLE_CSV_LAYOUT_H
#define SERVER_TABLE_CSV_LAYOUT_H

#include "table/csv_names.h"
#include "table/csv_sample.h"

typedef struct csv_layout {
    csv_scanner data; /* stands at the first row of data */
    char decimal;
    size_t dim;
    size_t columns[EB_MAX_DIM];
    size_t shift;        /* 1 where rows start with a name that the header has no cell for */
    size_t id_column;    /* or NO_COLUMN */
    size_t label_column; /* or NO_COLUMN */
    bool is_label_last;  /* of the columns that the header names */
    /* A row of another length has probably lost or gained a separator. */
    size_t least_cells;
    size_t most_cells;
} csv_layout;

/* Chooses the columns, and names the others as ignored. */
bool csv_choose_columns(csv_layout *layout, const csv_sample *sample, reading *self);

/* Adds its name, or else its position from 1. */
void csv_name_column(const csv_layout *layout, const csv_sample *sample, size_t place,
                     name_list *names);

#endif
