/* Makes a tick, and notes what it has changed for the next save. The library keeps track of poses
 * itself. The bodies that a tick adds and removes go into the table of dirty ids. */
#include <stdlib.h>

#include "bodies/bodies.h"
#include "bodies/bodies_log.h"
#include "bodies/follow.h"
#include "bodies/saver.h"
#include "memory_limit.h"

/* What an id was before the tick that adds or removes its body. */
typedef struct former_body {
    eb_id id;
    eb_shape *shape;
    bool existed;
} former_body;

static former_body look_up(const eb_world *world, eb_id id) {
    eb_body body = {0};
    bool existed = eb_world_get(world, id, &body) == EB_OK;
    return (former_body){id, existed ? body.shape : NULL, existed};
}

/* Lists the bodies that the tick removes, and then those that it adds. Returns their number, and
 * sets *growth to about how many more bodies the world will have. */
static size_t list_former(const eb_world *world, const eb_tick *tick, former_body *former,
                          size_t *growth) {
    size_t count = 0;
    for (size_t i = 0; i < tick->remove_count; i++) {
        former[count] = look_up(world, tick->remove[i]);
        if (former[count].existed) {
            count++;
        }
    }
    size_t removed = count;
    size_t fresh = 0;
    for (size_t i = 0; i < tick->add_count; i++, count++) {
        former[count] = look_up(world, tick->add[i].id);
        if (!former[count].existed) {
            fresh++;
        }
    }
    *growth = fresh > removed ? fresh - removed : 0;
    return count;
}

/* Keeps a set or a mesh from being dropped until the disk has lost its body too. */
static void note_lost_body(bodies_state *state, const eb_shape *shape) {
    followed_set *set = followed_set_of(shape);
    if (set != NULL) {
        set->needed_save = state->last_begun_save + 1;
        follow_mark_maybe_unused(state, shape);
    } else {
        mesh_entry_of(shape)->needed_save = state->last_begun_save + 1;
    }
}

static void note_changes(bodies_state *state, const former_body *former, size_t count,
                         size_t removed) {
    for (size_t i = 0; i < count; i++) {
        dirty_ids_mark(&state->dirty, former[i].id, former[i].existed);
        if (former[i].shape != NULL) {
            note_lost_body(state, former[i].shape);
        }
    }
    /* This takes a second pass, since the tick may have named an id more than once. */
    for (size_t i = 0; i < removed; i++) {
        if (!look_up(state->bodies, former[i].id).existed) {
            dirty_ids_note_absent(&state->dirty, former[i].id);
        }
    }
}

static eb_status tick_with_changes(bodies_state *state, const eb_tick *tick, eb_tick_result *result,
                                   eb_flaw *flaw) {
    former_body *former = malloc((tick->remove_count + tick->add_count) * sizeof *former);
    if (former == NULL) {
        return EB_NO_MEMORY;
    }
    size_t growth = 0;
    size_t count = list_former(state->bodies, tick, former, &growth);
    eb_status status = EB_NO_MEMORY;
    if ((growth == 0 || memory_can_grow(growth * BODY_BYTES)) &&
        dirty_ids_reserve(&state->dirty, count)) {
        status = eb_world_tick(state->bodies, tick, result, flaw);
    }
    if (status == EB_OK) {
        note_changes(state, former, count, count - tick->add_count);
    }
    dirty_ids_trim(&state->dirty);
    free(former);
    return status;
}

eb_status bodies_tick(bodies_guard *guard, const eb_tick *tick, eb_tick_result *result,
                      eb_flaw *flaw) {
    bodies_state *state = guard->state;
    bool changes_bodies = tick->remove_count + tick->add_count > 0;
    eb_status status = changes_bodies ? tick_with_changes(state, tick, result, flaw)
                                      : eb_world_tick(state->bodies, tick, result, flaw);
    if (status != EB_OK) {
        return status;
    }
    guard->call->has_changed = true;
    if (changes_bodies || eb_world_moved_count(state->bodies) > 0 ||
        bodies_is_low_on_ticks(state)) {
        saver_schedule(guard->call->store, state);
    }
    return EB_OK;
}
