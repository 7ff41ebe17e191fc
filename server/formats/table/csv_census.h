/* What one column of a table holds, in the rows of data of its sample. */
#ifndef SERVER_TABLE_CSV_CENSUS_H
#define SERVER_TABLE_CSV_CENSUS_H

#include "table/csv_sample.h"

/* With fewer rows than this, a column may count up by chance. */
enum { ROWS_OF_AN_INDEX = 3 };

typedef struct census {
    size_t rows;
    /* How many cells are of each kind. */
    size_t numbers; /* with those in brackets or with a unit */
    size_t gaps;    /* words such as NaN and None */
    size_t texts;
    size_t plain_wholes; /* nothing but digits */
    size_t wholes;       /* of any spelling, and not negative */
    size_t fractions;
    /* Of its numbers, in their order. With fewer than two, the steps are 0. */
    double first;
    double largest; /* in size */
    double least_step;
    double greatest_step;
} census;

census census_of(const csv_sample *sample, size_t place);

/* Whether the column is 0, 1, 2 and so on, from any whole number on. */
static inline bool census_counts_up(const census *sum) {
    return sum->rows >= ROWS_OF_AN_INDEX && sum->plain_wholes == sum->rows &&
           sum->least_step == 1 && sum->greatest_step == 1;
}

/* Whether each cell of the column is a plain whole number or a word, and no two are the same. */
bool csv_are_labels(const csv_sample *sample, size_t place);

#endif
