/* One commit to the log of a world's bodies. The caller holds the writer's gate throughout. */
#ifndef SERVER_BODIES_BODIES_LOG_H
#define SERVER_BODIES_BODIES_LOG_H

#include "assertion.h"
#include "log/commit_queue.h"

/* What a commit writes. */
typedef struct bodies_change {
    /* A save comes first, and brings the disk up to the last tick: it has the bodies that ticks
     * have added and removed, and the poses that they have changed. */
    bool with_save;
    buffer records;
    int64_t more_bodies; /* what the records add to the count of bodies on the disk */
    bool is_deletion;    /* so it may use the disk's reserve */
    bool is_optional;    /* no commit is made if there proves to be nothing to write */
} bodies_change;

typedef struct bodies_commit {
    bodies_state *state;
    awaited_call awaited;
    fault failure;
    bool is_needless;  /* there was nothing to write */
    bool is_submitted; /* false in that case, or if memory ran out */
    bool has_save;
    bool is_snapshot; /* all bodies are written, and replace the log */
    /* What the state gets if the commit succeeds. */
    storage_bodies_row row;
    size_t log_weight;
} bodies_commit;

/* Needs the bodies' own gate too, and leaves it. Submits a copy of the change. */
void bodies_commit_begin(bodies_commit *commit, bodies_state *state, store_call *call,
                         const bodies_change *change);

/* Whether bodies_commit_end would return at once. Needs the store's mutex. */
static inline bool bodies_commit_has_ended(const bodies_commit *commit) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    return !commit->is_submitted || commit->awaited.decided;
}

/* Waits for the commit, and returns whether it has succeeded. */
bool bodies_commit_end(bodies_commit *commit, store_call *call, fault *error);

/* Needs the bodies' own gate too. Tells the table of dirty ids how the last save has ended. */
static inline void bodies_note_last_save(bodies_state *state) {
    dirty_ids_end_save(&state->dirty, state->last_committed_save == state->last_begun_save);
}

/* Needs the bodies' own gate too, and leaves it. Frees what the last commit has made needless: the
 * dirty ids that it has saved, and the shapes of sets that have no bodies. The writer must call it
 * if needs_tidying is set. */
void bodies_tidy(bodies_state *state, store_call *call);

/* Whether the next save should reserve more tick numbers, even if nothing has changed. Unlike the
 * rest, this needs only the bodies' own gate. */
bool bodies_is_low_on_ticks(const bodies_state *state);

/* Whether the log should give way to a snapshot. */
bool bodies_log_is_long(const bodies_state *state);

/* Whether that snapshot cannot be left to the saver, which never gets to run in a server that keeps
 * crashing. */
bool bodies_log_is_overlong(const bodies_state *state);

#endif
