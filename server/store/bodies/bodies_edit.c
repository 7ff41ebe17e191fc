/* Changes to a scene's bodies: check, commit, and only then change. Nobody but the writer adds or
 * removes bodies, so what it has checked stays true while ticks go on. */
#include <inttypes.h>
#include <stdlib.h>

#include "bodies/bodies.h"
#include "bodies/bodies_guard.h"
#include "bodies/bodies_log.h"
#include "bodies/body_record.h"
#include "bodies/follow.h"
#include "bodies/saver.h"
#include "flaw.h"
#include "memory_limit.h"

/* With the room that a world's arrays keep to grow. */
enum { BODY_BYTES = 512 };

static scene *begin_writing(store_call *call, const char *world, fault *error) {
    scene *stage = scene_use(call, world, error);
    if (stage != NULL && !scene_enter_writer(stage, call, error)) {
        scene_release(call->store, stage);
        return NULL;
    }
    call->guards += stage != NULL;
    return stage;
}

static void end_writing(scene *stage, store_call *call) {
    store *sets = call->store;
    if (stage->suspects != NULL && !stage->lacks_change) {
        scene_enter_surely(stage, call);
        follow_sweep(stage, sets);
        scene_leave(sets, &stage->gate);
    }
    if (stage->lacks_change || stage->has_lost_poses || scene_log_is_long(stage)) {
        mutex_lock(&sets->lock);
        saver_schedule(sets, stage);
        mutex_unlock(&sets->lock);
    }
    call->guards--;
    scene_leave(sets, &stage->writer);
    scene_release(sets, stage);
}

/* Frees the records. */
static bool commit_change(scene *stage, store_call *call, buffer *change, int64_t more_bodies,
                          fault *error) {
    /* Where poses have not fitted on the disk, a deletion still may. */
    mutex_lock(&call->store->lock);
    bool with_poses = !stage->has_lost_poses &&
                      (saver_hand_over(call->store, stage) || scene_log_is_overlong(stage));
    mutex_unlock(&call->store->lock);
    scene_commit commit;
    scene_enter_surely(stage, call);
    scene_commit_begin(&commit, stage, call, with_poses, change, more_bodies);
    buffer_free(change);
    return scene_commit_end(&commit, call, error);
}

bool bodies_reserve_ticks(store_call *call, const char *world, fault *error) {
    scene *stage = begin_writing(call, world, error);
    if (stage == NULL) {
        return false;
    }
    bool done = commit_change(stage, call, &(buffer){0}, 0, error);
    end_writing(stage, call);
    return done;
}

bool bodies_hand_over(store_call *call, const char *world, fault *error) {
    scene *stage = begin_writing(call, world, error);
    if (stage == NULL) {
        return false;
    }
    bool done = true;
    stage->is_leaving = true;
    if (stage->has_committed) {
        scene_commit commit;
        scene_enter_surely(stage, call);
        scene_commit_begin(&commit, stage, call, true, NULL, 0);
        done = scene_commit_end(&commit, call, error);
    }
    end_writing(stage, call);
    return done;
}

static bool check_followable(const set_guard *guard, const char *world, fault *error) {
    const set_settings *settings = &guard->info->settings;
    if (!guard_exists(guard)) {
        return FAIL(error, FAULT_NOT_FOUND, "world \"%s\" has no set \"%s\"", world, guard->name);
    }
    if (settings->dim != 2 && settings->dim != 3) {
        return FAIL(error, FAULT_INVALID, "a body needs dim 2 or 3, and set \"%s\" has dim %zu",
                    guard->name, settings->dim);
    }
    return settings->keep_points ||
           FAIL(error, FAULT_POINTS_NOT_KEPT,
                "a body needs the points, and set \"%s\" has keep_points: false", guard->name);
}

/* A set may be busy for seconds, and its boxes may take as long. Meanwhile the writer's gate is
 * free, for other bodies and for poses. */
static bool begin_following(scene *stage, store_call *call, body_source source,
                            const eb_shape *shape, fault *error) {
    set_guard guard;
    set_outline outline;
    const char *world = stage->world->name;
    scene_leave(call->store, &stage->writer);
    bool leased = guard_acquire(&guard, call, world, source.set, GUARD_SETTLED, error);
    bool found = leased && check_followable(&guard, world, error) &&
                 succeeded(follow_outline(&outline, guard.entry, source.fit), error);
    (void)scene_enter_writer(stage, call, error);
    if (found) {
        follow_begin(stage, call->store, shape, guard.entry, &outline);
    }
    return leased && guard_release(&guard, found, error);
}

/* Pins the shape, if there is one, even where it fails. */
static bool find_shape(scene *stage, store_call *call, body_source source, eb_shape **shape,
                       fault *error) {
    *shape = follow_shape(stage, call, source.set, source.fit);
    if (*shape == NULL) {
        return fail_no_memory(error);
    }
    follower_of(*shape)->pins++;
    return follow_is_live(*shape) || begin_following(stage, call, source, *shape, error);
}

static void unpin_shapes(scene *stage, const eb_body *bodies, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (bodies[i].shape != NULL) {
            follower_of(bodies[i].shape)->pins--;
            follow_suspect(stage, bodies[i].shape);
        }
    }
}

static bool check_put(scene *stage, store_call *call, eb_body *bodies, const body_source *sources,
                      size_t count, size_t *added, fault *error) {
    for (size_t i = 0; i < count; i++) {
        if (sources[i].set != NULL &&
            !find_shape(stage, call, sources[i], &bodies[i].shape, error)) {
            fault_prefix(error, "bodies[%zu] (id %" PRIu64 ")", i, bodies[i].id);
            return false;
        }
    }
    eb_flaw flaw = {0};
    scene_enter_surely(stage, call);
    eb_status status = eb_world_check_put(stage->bodies, bodies, count, &flaw);
    for (size_t i = 0; i < count && status == EB_OK; i++) {
        eb_body old = {0};
        *added += eb_world_get(stage->bodies, bodies[i].id, &old) != EB_OK;
        follow_suspect(stage, old.shape);
    }
    scene_leave(call->store, &stage->gate);
    return status == EB_OK ||
           fail_flaw(error, status, &flaw, flaw.list != NULL ? bodies[flaw.index].id : EB_NO_ID);
}

bool bodies_put(store_call *call, const char *world, eb_body *bodies, const body_source *sources,
                size_t count, size_t *added, fault *error) {
    *added = 0;
    scene *stage = count > 0 ? begin_writing(call, world, error) : NULL;
    if (stage == NULL) {
        return count == 0;
    }
    buffer change = {0};
    bool done = check_put(stage, call, bodies, sources, count, added, error) &&
                (memory_can_grow(*added * BODY_BYTES) || fail_no_memory(error));
    if (done) {
        record_bodies(&change, bodies, count);
        done = commit_change(stage, call, &change, (int64_t)*added, error);
    }
    if (done) {
        scene_enter_surely(stage, call);
        memory_purpose before = memory_switch(MEMORY_NEEDED); /* it is on disk */
        done = succeeded(eb_world_put(stage->bodies, bodies, count, NULL), error);
        memory_switch(before);
        scene_leave(call->store, &stage->gate);
        stage->lacks_change = !done;
        if (!done) {
            /* This commit takes it back; or if that fails too, the next. */
            (void)commit_change(stage, call, &(buffer){0}, 0, &(fault){0});
        }
    }
    unpin_shapes(stage, bodies, count);
    end_writing(stage, call);
    return done;
}

static int compare_ids(const void *left, const void *right) {
    eb_id a = *(const eb_id *)left;
    eb_id b = *(const eb_id *)right;
    return (a > b) - (a < b);
}

/* Returns how many are left. */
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

/* Lists the ids that exist. */
static bool check_remove(scene *stage, store_call *call, const eb_id *ids, size_t count,
                         eb_missing missing, buffer *present, fault *error) {
    eb_flaw flaw = {0};
    scene_enter_surely(stage, call);
    eb_status status = eb_world_check_remove(stage->bodies, ids, count, missing, &flaw);
    for (size_t i = 0; i < count && status == EB_OK; i++) {
        eb_body old;
        if (eb_world_get(stage->bodies, ids[i], &old) == EB_OK) {
            buffer_add(present, &ids[i], sizeof *ids);
            follow_suspect(stage, old.shape);
        }
    }
    scene_leave(call->store, &stage->gate);
    if (status != EB_OK) {
        return fail_flaw(error, status, &flaw, ids[flaw.index]);
    }
    return !present->failed || fail_no_memory(error);
}

bool bodies_remove(store_call *call, const char *world, const eb_id *ids, size_t count,
                   eb_missing missing, size_t *removed, fault *error) {
    scene *stage = begin_writing(call, world, error);
    if (stage == NULL) {
        return false;
    }
    buffer present = {0};
    bool done = check_remove(stage, call, ids, count, missing, &present, error);
    eb_id *gone = (eb_id *)(void *)present.data;
    *removed = drop_repeats(gone, present.size / sizeof *gone);
    if (done && (*removed > 0 || stage->lacks_change)) {
        buffer change = {0};
        record_remove(&change, gone, *removed);
        done = commit_change(stage, call, &change, -(int64_t)*removed, error);
    }
    if (done) {
        scene_enter_surely(stage, call);
        (void)eb_world_remove(stage->bodies, gone, *removed, EB_MISSING_IGNORED, NULL);
        scene_leave(call->store, &stage->gate);
    }
    buffer_free(&present);
    end_writing(stage, call);
    return done;
}
