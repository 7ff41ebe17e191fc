/* One change on its way to storage. It is a copy, so the committer never needs a set's lock. */
#ifndef SERVER_LOG_JOB_H
#define SERVER_LOG_JOB_H

#include "registry.h"

/* Records that no set claims. */
typedef struct litter {
    storage_range range;
    struct litter *next;
    char world[]; /* which it may outlast */
} litter;

typedef struct commit_job {
    world_entry *world;
    int64_t epoch;            /* of its lease, as of the present transaction */
    set_entry *entry;         /* NULL for its scene, or to drop the world */
    storage_scene bodies_row; /* a serial of 0 otherwise */
    set_info info;            /* a serial of 0 drops the set */
    eb_id next_id;
    int64_t log_start;
    int64_t log_end;
    buffer moments;
    set_boxes *boxes; /* if bodies use the set */

    buffer records;
    size_t written;        /* bytes of them */
    storage_range to_fill; /* their numbers; first moves on as they are written */
    /* Those two before the present transaction. */
    size_t written_before;
    int64_t first_before;

    litter *obsolete; /* what a commit leaves behind */
    litter *partial;  /* what a failure leaves behind, if the job spans transactions */
    store_call *calls;
    bool has_row;      /* false for records that are sent ahead, and for their withdrawal */
    bool adds_nothing; /* as with a deletion, so that it may use the disk's reserve */
    bool may_repeat;   /* its request starts again if the disk is full */
    bool finished;     /* all written, in the present transaction */
    struct commit_job *next;
} commit_job;

/* Takes over the lease's records, and moves the set's log on. NULL if memory runs out. */
commit_job *job_for_set(set_guard *guard);

/* Takes over the lease's records, to be written while the change is still being made in memory.
 * They count only once the lease's own job follows. Sets lease->withdrawal, the job that follows if
 * none does. NULL, with nothing changed, if the records are too few to matter or memory runs out.
 */
commit_job *job_for_sending_ahead(set_guard *guard);

/* Takes over the records, which follow the row's log or else replace it; moves the row on to match,
 * and gives their weight. NULL if memory runs out. */
commit_job *job_for_bodies(world_entry *world, storage_scene *row, buffer *records, bool restarts,
                           size_t *weight);

/* The world is closed and has no users. NULL if memory runs out. */
commit_job *job_for_dropping_world(world_entry *world);

/* Writes the next slice of the job's records, and sets finished after the last. */
bool job_write_records(commit_job *job, storage *db, fault *error);

/* The first comes before a transaction. The second takes the job back there after a rollback. */
void job_mark(commit_job *job);
void job_rewind(commit_job *job);

/* Writes or deletes the row, which is what makes the records count. */
bool job_write_row(const commit_job *job, storage *db, fault *error);

/* Needs the store's lock. Once the row is committed, lets everyone see it. */
void job_take_effect(const commit_job *job);

void job_free(commit_job *job);

/* Frees the items before rest, which may be NULL. */
void litter_free(litter **list, litter *rest);

#endif
