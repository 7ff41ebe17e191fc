/* The first rows of a table, and which of them are its title, its header and its data. */
#ifndef SERVER_TABLE_CSV_SAMPLE_H
#define SERVER_TABLE_CSV_SAMPLE_H

#include "table/csv_rows.h"

enum { SAMPLE_ROWS = 200 };

typedef struct sample_row {
    csv_row row;
    lines before; /* the text from this row on */
    /* How many of its cells are of each kind. */
    size_t numbers;
    size_t flawed;
    size_t texts;
} sample_row;

typedef struct csv_sample {
    sample_row rows[SAMPLE_ROWS]; /* a comment is only kept if it could be a header */
    size_t count;
    bool is_whole; /* the table has no further rows */
    lines after;
    buffer cells;

    const csv_row *model;   /* a typical row of data, or NULL */
    csv_row *header;        /* or NULL */
    size_t first_data;      /* rows before it are titles, the header, or a count */
    const csv_row *counter; /* the row that says how many points follow, or NULL */
    size_t node_dim;        /* of a list of numbered nodes that says so in that row, or 0 */
} csv_sample;

/* Fills a zeroed sample, whose cells are to be freed even after a failure. */
bool csv_sample_take(csv_sample *sample, csv_scanner scanner, reading *self);

/* Finds the model, the header and the data. */
bool csv_sample_divide(csv_sample *sample, char separator, reading *self);

/* Whether the row names x and y, or the first column that the request names. */
bool csv_names_columns(const csv_row *row, const read_options *options);

/* Whether the row is nothing but one whole number. */
bool csv_is_count(const csv_row *row, uint64_t *count);

#endif
