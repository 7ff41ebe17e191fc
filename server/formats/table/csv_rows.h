/* A table's text as rows of cells: RFC 4180, with any separator and any line end. */
#ifndef SERVER_TABLE_CSV_ROWS_H
#define SERVER_TABLE_CSV_ROWS_H

#include "lines.h"

enum { CSV_MAX_CELLS = 4096 };

/* A cell's text has no quotes or spaces around it. A doubled quote within it stays doubled. */
typedef struct csv_cell {
    span text;
    bool is_quoted;
} csv_cell;

typedef struct csv_row {
    csv_cell *cells;
    size_t count;  /* of cells; any beyond CSV_MAX_CELLS are left out */
    size_t filled; /* the count without the empty cells at the row's end */
    size_t line;
    span text;
    bool is_comment; /* its cells start after the mark */
    bool is_loose;   /* in a sample: its cells may be the words of a sentence, and no columns */
} csv_row;

typedef struct csv_scanner {
    lines text;
    char separator;
    csv_cell *cells; /* room for CSV_MAX_CELLS, which each row uses anew */
} csv_scanner;

/* Reads the next row that is not empty. Its cells are valid until the scanner's next row. */
bool csv_next_row(csv_scanner *scanner, csv_row *row);

/* A cell beyond the row's end is empty. */
static inline csv_cell csv_cell_at(const csv_row *row, size_t place) {
    return place < row->count ? row->cells[place]
                              : (csv_cell){{row->text.end, row->text.end}, false};
}

#endif
