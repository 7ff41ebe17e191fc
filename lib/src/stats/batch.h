/* Feeds points into moments a chunk at a time, each chunk by the quickest way that is accurate.
 * Opening allocates all that is needed, so that a change cannot fail half way. */
#ifndef EB_STATS_BATCH_H
#define EB_STATS_BATCH_H

#include "stats/sums.h"

typedef struct eb_batch {
    eb_moments *moments;
    double sign;
    size_t count;
    /* Above EB_LOW_DIM: EB_CHUNK rows and then a dim by dim matrix, and the chunk's moments. */
    double *rows;
    eb_moments *part;
    double columns[EB_LOW_DIM * EB_CHUNK]; /* otherwise */
    bool origin_chosen;
    /* NULL, or for each column the running error of its scatter, from chunks that BLAS has summed.
     * The moments' own bound is one for all columns, so a large column hides a small one's. */
    double *column_errors;
} eb_batch;

eb_status eb_batch_open(eb_batch *batch, eb_moments *moments);

/* sign is 1 to add the point and -1 to take it away. */
void eb_batch_push(eb_batch *batch, const double *point, double sign);

/* Brings the moments up to date with all that was pushed. */
void eb_batch_flush(eb_batch *batch);

/* Empties the moments, to sum afresh about this origin. */
void eb_batch_restart(eb_batch *batch, const double *origin);

/* Whether each column's variance is right to 1e-10 of itself, as far as column_errors tell. */
bool eb_batch_columns_are_accurate(const eb_batch *batch);

/* Writes the column errors of moments that were summed once, and have had nothing taken away. */
void eb_batch_assume_errors(const eb_moments *moments, double *column_errors);

/* Frees the batch, without a flush. */
void eb_batch_close(eb_batch *batch);

#endif
