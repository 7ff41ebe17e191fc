#include "world/tick/turnover.h"

#include "world/bodies.h"
#include "world/compact.h"

/* Gives a flaw the name that its list has in a tick. */
static eb_status in_list(eb_status status, eb_flaw *flaw, const char *list) {
    if (status != EB_OK && flaw != NULL && flaw->list != NULL) {
        flaw->list = list;
    }
    return status;
}

static void remove_bodies(eb_turnover *turnover, eb_world *world, const eb_tick *tick) {
    eb_saved_body *saved = turnover->saved.items;
    for (size_t i = 0; i < tick->remove_count; i++) {
        uint32_t slot = eb_world_slot(world, tick->remove[i]);
        if (slot != EB_NONE) {
            saved[turnover->removed++] = eb_world_save_body(world, slot);
            eb_world_free_slot(world, slot);
        }
    }
    if (turnover->removed > 0) {
        eb_array_free(&world->sorted_ids);
    }
}

/* Of a body that is new, only the id is saved. */
static eb_status put_bodies(eb_turnover *turnover, eb_world *world, const eb_tick *tick,
                            eb_flaw *flaw) {
    eb_saved_body *saved = (eb_saved_body *)turnover->saved.items + turnover->removed;
    for (size_t i = 0; i < tick->add_count; i++) {
        uint32_t slot = eb_world_slot(world, tick->add[i].id);
        saved[i] = slot != EB_NONE ? eb_world_save_body(world, slot)
                                   : (eb_saved_body){.hot.id = tick->add[i].id, .slot = EB_NONE};
    }
    eb_status status = eb_world_put(world, tick->add, tick->add_count, flaw);
    if (status == EB_OK) {
        turnover->put = tick->add_count;
    }
    return status;
}

eb_status eb_turnover_apply(eb_turnover *turnover, eb_world *world, const eb_tick *tick,
                            eb_flaw *flaw) {
    if (tick->remove_count == 0 && tick->add_count == 0) {
        return EB_OK;
    }
    turnover->first_entry = eb_history_frame(&world->history, world->history.open)->count;
    eb_status status =
        eb_world_check_remove(world, tick->remove, tick->remove_count, tick->missing, flaw);
    if (status != EB_OK) {
        return in_list(status, flaw, EB_LIST_REMOVE);
    }
    if (tick->add_count > EB_MAX_BODIES) {
        return eb_blame(flaw, EB_TOO_MANY_BODIES, NULL, 0, NULL);
    }
    size_t most = eb_min_size(tick->remove_count, world->count) + tick->add_count;
    if (!eb_array_reserve(&turnover->saved, most, sizeof(eb_saved_body))) {
        return eb_blame(flaw, EB_NO_MEMORY, NULL, 0, NULL);
    }
    remove_bodies(turnover, world, tick);
    return tick->add_count > 0 ? in_list(put_bodies(turnover, world, tick, flaw), flaw, EB_LIST_ADD)
                               : EB_OK;
}

void eb_turnover_accept(eb_turnover *turnover, eb_world *world) {
    if (turnover->saved.items != NULL) {
        eb_array_free(&turnover->saved);
    }
    if (turnover->removed > 0) {
        eb_compact_if_sparse(world, turnover->removed);
    }
}

/* Going backward, each slot is at the head of the free list just when its old body needs it. */
void eb_turnover_undo(eb_turnover *turnover, eb_world *world) {
    const eb_saved_body *saved = turnover->saved.items;
    size_t count = turnover->removed + turnover->put;
    for (size_t i = count; i-- > 0;) {
        if (i >= turnover->removed) {
            eb_world_free_slot(world, eb_world_slot(world, saved[i].hot.id));
        }
        if (saved[i].slot != EB_NONE) {
            eb_world_revive_body(world, &saved[i]);
        }
    }
    if (count > 0) {
        eb_frame_truncate(eb_history_frame(&world->history, world->history.open),
                          turnover->first_entry);
        eb_array_free(&world->sorted_ids);
        world->epoch++; /* trees that the tick's queries built of the past lack the old bodies */
    }
    eb_array_free(&turnover->saved);
}
