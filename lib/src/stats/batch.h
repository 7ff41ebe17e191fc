/* Feeds points into moments a chunk at a time, each chunk by the quickest way that is accurate: a
 * SIMD kernel up to EB_LOW_DIM dimensions, BLAS above, and one by one for a few points. Opening a
 * batch allocates all that it needs, so that a change to a set cannot fail half way. */
#ifndef EB_STATS_BATCH_H
#define EB_STATS_BATCH_H

#include "stats/sums.h"

typedef struct eb_batch {
    eb_moments *moments;
    double sign;  /* of all the waiting points */
    size_t count; /* of the points that wait to be summed */
    /* Above EB_LOW_DIM, points wait in rows, which has room for EB_CHUNK of them and then for a dim
     * by dim matrix. part takes the moments of one chunk. Up to EB_LOW_DIM both are NULL. */
    double *rows;
    eb_moments *part;
    double columns[EB_LOW_DIM * EB_CHUNK]; /* where points wait up to EB_LOW_DIM */
    bool origin_chosen;                    /* if not, the first chunk chooses the moments' origin */
    /* NULL, or for each column a running bound on the error that BLAS has left in its scatter. The
     * moments have one bound for all columns, in which a large column hides a small one's error.
     * The caller owns this array, and sets the pointer after opening. */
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

/* Writes the column errors that moments would have if they were summed once, with nothing taken
 * away. This stands in for the errors of loaded moments, which are not saved. */
void eb_batch_assume_errors(const eb_moments *moments, double *column_errors);

/* Frees the batch, without a flush. */
void eb_batch_close(eb_batch *batch);

#endif
