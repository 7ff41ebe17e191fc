/* Adding, replacing and removing bodies by a request, in three steps: check, commit, and only then
 * change memory. Ticks go on during the commit, and may add or remove the very same bodies. The
 * change counts as coming after those ticks, and so overrides them. */
#include <stdlib.h>

#include "bodies/bodies.h"
#include "bodies/bodies_guard.h"
#include "bodies/bodies_writer.h"
#include "bodies/body_record.h"
#include "bodies/follow.h"
#include "bodies/sources.h"
#include "flaw.h"
#include "memory_limit.h"

/* Whether the disk has a body of this id when it comes to the change's own records. */
static bool is_on_disk(const bodies_state *state, const bodies_change *change, eb_id id) {
    eb_body body;
    return change->with_save ? eb_world_get(state->bodies, id, &body) == EB_OK
                             : dirty_ids_is_on_disk(&state->dirty, state->bodies, id);
}

/* Comes just before a committed change to this id is made in memory. */
static void override_id(bodies_state *state, eb_id id) {
    eb_body old;
    if (state->followed.count > 0 && eb_world_get(state->bodies, id, &old) == EB_OK) {
        follow_mark_maybe_unused(state, old.shape);
    }
    dirty_ids_clean(&state->dirty, id);
}

/* Leaves the call inside the bodies' gate if it fails, and outside otherwise. */
static bool check_put(bodies_state *state, store_call *call, const sourced_bodies *list,
                      fault *error) {
    bool has_sets = sources_pin_sets(state, call, list, error);
    bodies_enter_as_writer(state, call);
    if (!has_sets || !sources_find_meshes(state, list, error)) {
        return false;
    }
    eb_flaw flaw = {0};
    eb_status status = eb_world_check_put(state->bodies, list->bodies, list->count, &flaw);
    if (status != EB_OK) {
        return fail_flaw(error, status, &flaw,
                         flaw.list != NULL ? list->bodies[flaw.index].id : EB_NO_ID);
    }
    size_t added = 0;
    for (size_t i = 0; i < list->count; i++) {
        eb_body old;
        if (eb_world_get(state->bodies, list->bodies[i].id, &old) != EB_OK) {
            added++;
        }
    }
    if (!memory_can_grow(added * BODY_BYTES)) {
        return fail_no_memory(error);
    }
    monitor_leave_bodies(state, call);
    return true;
}

/* Leaves the call inside the bodies' gate. */
static bool commit_put(bodies_state *state, store_call *call, const sourced_bodies *list,
                       fault *error) {
    bodies_change change = {0};
    record_bodies(&change.records, list->bodies, list->count);
    bodies_enter_as_writer(state, call);
    bool conflicts = false;
    for (size_t i = 0; i < list->count && !conflicts; i++) {
        conflicts = dirty_ids_has(&state->dirty, list->bodies[i].id);
    }
    change.with_save = bodies_should_save(state, call, conflicts);
    for (size_t i = 0; i < list->count; i++) {
        if (!is_on_disk(state, &change, list->bodies[i].id)) {
            change.more_bodies++;
        }
    }
    bool committed = bodies_commit_change(state, call, &change, error);
    bodies_enter_as_writer(state, call);
    return committed;
}

/* Inside the bodies' gate: makes a committed change in memory. */
static bool apply_put(bodies_state *state, store_call *call, const sourced_bodies *list,
                      size_t *added, fault *error) {
    size_t before = eb_world_count(state->bodies);
    for (size_t i = 0; i < list->count; i++) {
        override_id(state, list->bodies[i].id);
    }
    memory_purpose purpose = memory_switch(MEMORY_NEEDED); /* the change is on disk */
    bool done = succeeded(eb_world_put(state->bodies, list->bodies, list->count, NULL), error);
    memory_switch(purpose);
    *added = eb_world_count(state->bodies) - before;
    call->has_changed = true;
    if (!done) {
        /* This commit is a snapshot of memory, which takes the change back. If it fails too, the
         * next commit does so. */
        state->lacks_change = true;
        (void)bodies_commit_change(state, call, &(bodies_change){.with_save = true}, &(fault){0});
        bodies_enter_as_writer(state, call);
    }
    return done;
}

bool bodies_put(store_call *call, const char *world, const sourced_bodies *list, size_t *added,
                fault *error) {
    *added = 0;
    if (list->count == 0) {
        return true;
    }
    bodies_state *state = bodies_begin_writing(call, world, error);
    if (state == NULL) {
        return false;
    }
    bool done = check_put(state, call, list, error) && commit_put(state, call, list, error) &&
                apply_put(state, call, list, added, error);
    sources_unpin_sets(state, list);
    bodies_end_writing(state, call);
    return done;
}

static int compare_ids(const void *left, const void *right) {
    eb_id a = *(const eb_id *)left;
    eb_id b = *(const eb_id *)right;
    return (a > b) - (a < b);
}

/* Sorts the ids and removes repeats. Returns how many are left. */
static size_t drop_repeats(eb_id *ids, size_t count) {
    size_t kept = 0;
    if (count > 1) {
        qsort(ids, count, sizeof *ids, compare_ids);
    }
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || ids[kept - 1] != ids[i]) {
            ids[kept++] = ids[i];
        }
    }
    return kept;
}

/* Inside the bodies' gate: commits the removal of those of the ids that the disk has. The ids are
 * distinct. After a success the call is inside that gate again. */
static bool commit_removal(bodies_state *state, store_call *call, const eb_id *ids, size_t count,
                           fault *error) {
    bool conflicts = false;
    bool has_work = state->lacks_change;
    for (size_t i = 0; i < count && !conflicts; i++) {
        eb_body body;
        conflicts = dirty_ids_has(&state->dirty, ids[i]);
        has_work = has_work || conflicts || eb_world_get(state->bodies, ids[i], &body) == EB_OK;
    }
    if (!has_work) {
        return true;
    }
    bodies_change change = {bodies_should_save(state, call, conflicts), .is_deletion = true};
    buffer gone = {0};
    for (size_t i = 0; i < count; i++) {
        if (is_on_disk(state, &change, ids[i])) {
            buffer_add(&gone, &ids[i], sizeof *ids);
            change.more_bodies--;
        }
    }
    change.records.failed = gone.failed;
    record_remove(&change.records, (const eb_id *)(void *)gone.data, gone.size / sizeof *ids);
    buffer_free(&gone);
    if (!bodies_commit_change(state, call, &change, error)) {
        return false;
    }
    bodies_enter_as_writer(state, call);
    return true;
}

/* Inside the bodies' gate: makes a committed removal in memory, and returns how many have gone. */
static size_t apply_removal(bodies_state *state, store_call *call, const eb_id *ids, size_t count) {
    size_t before = eb_world_count(state->bodies);
    for (size_t i = 0; i < count; i++) {
        override_id(state, ids[i]);
    }
    (void)eb_world_remove(state->bodies, ids, count, EB_MISSING_IGNORED, NULL);
    call->has_changed = true;
    return before - eb_world_count(state->bodies);
}

bool bodies_remove(store_call *call, const char *world, const eb_id *ids, size_t count,
                   eb_missing missing, size_t *removed, fault *error) {
    *removed = 0;
    if (count == 0) {
        return true;
    }
    eb_id *distinct = malloc(count * sizeof *ids);
    if (distinct == NULL) {
        return fail_no_memory(error);
    }
    size_t distinct_count = drop_repeats(memcpy(distinct, ids, count * sizeof *ids), count);
    bodies_state *state = bodies_begin_writing(call, world, error);
    bool done = state != NULL;
    if (done) {
        eb_flaw flaw = {0};
        bodies_enter_as_writer(state, call);
        eb_status status = eb_world_check_remove(state->bodies, ids, count, missing, &flaw);
        done = (status == EB_OK || fail_flaw(error, status, &flaw, ids[flaw.index])) &&
               commit_removal(state, call, distinct, distinct_count, error);
        if (done) {
            *removed = apply_removal(state, call, distinct, distinct_count);
        }
        bodies_end_writing(state, call);
    }
    free(distinct);
    return done;
}
