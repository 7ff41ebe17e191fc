/* A commit job is one change on its way to storage. It holds a copy of all that has to be written,
 * so the committer never needs to enter a gate. */
#ifndef SERVER_LOG_JOB_H
#define SERVER_LOG_JOB_H

#include "log/litter.h"
#include "registry.h"

typedef enum job_kind {
    JOB_PUT_SET,    /* writes a set's new records, and then its row */
    JOB_DROP_SET,   /* deletes a set's row */
    JOB_SEND_AHEAD, /* writes records early; they count only once a JOB_PUT_SET follows */
    JOB_WITHDRAW,   /* follows instead if the change is given up, and makes them litter */
    JOB_PUT_BODIES, /* writes new records of a world's bodies, and then their row */
    JOB_PUT_MESH,   /* writes all of a mesh's records, and then its row */
    JOB_DROP_MESH,  /* deletes a mesh's row */
    JOB_DROP_WORLD  /* deletes a world's row */
} job_kind;

enum {
    /* A job writes about this much in one transaction, so that small writes can pass it. */
    JOB_SLICE_BYTES = 2 << 20
};

/* How far a job has come with writing its records. */
typedef struct job_progress {
    size_t bytes;
    int64_t next_number; /* of the next record in the log */
} job_progress;

typedef struct commit_job {
    job_kind kind;
    world_entry *world;
    set_entry *entry; /* if job_is_for_set */

    /* The row of a JOB_PUT_SET. */
    set_info info;
    eb_id next_id;
    int64_t log_start;
    int64_t log_end;
    buffer moments;
    set_shapes *shapes; /* NULL unless bodies use the set */

    /* The row of a JOB_PUT_BODIES. */
    storage_bodies_row bodies_row;

    /* The row of a JOB_PUT_MESH or a JOB_DROP_MESH. Its names are borrowed from the submitter. */
    storage_mesh mesh_row;

    buffer records;
    storage_range numbers; /* that the records get in their log */
    litter *obsolete;      /* what becomes litter if the job is committed */
    litter *partial;       /* what becomes litter if a job that spans transactions fails */

    bool adds_nothing; /* as with a deletion, so the job may use the disk's reserve */
    bool may_repeat;   /* if the disk is full, the job's request starts again rather than fail */
    store_call *calls; /* that are held until the job ends; under the store's mutex */

    /* The committer's own. */
    int64_t epoch; /* of the world's lease, as of the present transaction */
    job_progress written;
    job_progress written_before; /* the present transaction */
    bool finished;               /* the present transaction has written the last record */
    struct commit_job *next;
} commit_job;

static inline bool job_is_for_set(const commit_job *job) {
    return job->kind == JOB_PUT_SET || job->kind == JOB_DROP_SET || job->kind == JOB_SEND_AHEAD ||
           job->kind == JOB_WITHDRAW;
}

/* Whether the job writes or deletes a row, which is what makes a change count. */
static inline bool job_has_row(const commit_job *job) {
    return job->kind != JOB_SEND_AHEAD && job->kind != JOB_WITHDRAW;
}

/* Makes a JOB_PUT_SET or a JOB_DROP_SET of a guard's changes. Takes over the guard's records, and
 * advances the set's log past them. NULL if memory runs out. */
commit_job *job_for_set(set_guard *guard);

/* Makes a JOB_SEND_AHEAD of the guard's records, so that they can be written while the change is
 * still being made in memory. Also sets guard->withdrawal to the matching JOB_WITHDRAW. Returns
 * NULL, with nothing changed, if the records are too few to matter or memory runs out. */
commit_job *job_for_sending_ahead(set_guard *guard);

/* Makes a JOB_PUT_BODIES, which takes over the records. They replace the row's log if restarts is
 * set, and otherwise follow it. Updates the row to match, and sets *weight to the sum of their
 * record_weight. NULL if memory runs out. */
commit_job *job_for_bodies(world_entry *world, storage_bodies_row *row, buffer *records,
                           bool restarts, size_t *weight);

/* Makes a JOB_PUT_MESH, which takes over the records. They replace the row's log, and the row is
 * updated to match. NULL if memory runs out. */
commit_job *job_for_mesh(world_entry *world, storage_mesh *row, buffer *records);

/* Makes a JOB_DROP_MESH. NULL if memory runs out. */
commit_job *job_for_dropping_mesh(world_entry *world, const storage_mesh *row);

/* Makes a JOB_DROP_WORLD. The world must be closed and have no users. NULL if memory runs out. */
commit_job *job_for_dropping_world(world_entry *world);

/* job may be NULL. */
void job_free(commit_job *job);

/* A queue of jobs, linked by next. Zeroed, it is empty. */
typedef struct job_list {
    commit_job *first;
    commit_job *last;
} job_list;

void job_list_push(job_list *list, commit_job *job);

/* Removes and returns the first job, or returns NULL. */
commit_job *job_list_pop(job_list *list);

/* The jobs of front, followed by those of back. */
job_list job_list_join(job_list front, job_list back);

#endif
