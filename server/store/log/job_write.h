/* Writes one job to storage, inside a transaction that the caller has begun. */
#ifndef SERVER_LOG_JOB_WRITE_H
#define SERVER_LOG_JOB_WRITE_H

#include "log/job.h"

/* Writes the next slice of the job's records, and sets job->finished after the last. */
bool job_write_records(commit_job *job, storage *db, fault *error);

/* Writes or deletes the row of a finished job that has one. */
bool job_write_row(const commit_job *job, storage *db, fault *error);

/* job_mark notes a job's progress before a transaction, and job_rewind takes the job back there
 * after a rollback. */
void job_mark(commit_job *job);
void job_rewind(commit_job *job);

#endif
