#include "bodies/follow.h"

#include <stdlib.h>

#include "call.h"

/* Needs the store's lock. */
static void clear_news(bodies_state *state, followed_set *set) {
    if (set->is_pending) {
        TAILQ_REMOVE(&state->pending, set, in_pending);
        state->pending_count--;
        set->is_pending = false;
    }
}

/* One set at a time, since its bodies may be many and the store's lock is everyone's. */
static bool apply_news(bodies_state *state, store *the_store) {
    set_boxes boxes;
    mutex_lock(&the_store->lock);
    followed_set *set = TAILQ_FIRST(&state->pending);
    if (set != NULL) {
        boxes = set->pending_boxes;
        clear_news(state, set);
    }
    mutex_unlock(&the_store->lock);
    for (unsigned fit = 0; set != NULL && fit < STORE_FITS; fit++) {
        set->count = boxes.count;
        if (set->fits[fit].shape != NULL && (boxes.fits >> fit & 1) != 0) {
            (void)eb_shape_assign(set->fits[fit].shape,
                                  boxes.count > 0 ? &boxes.by_fit[fit] : NULL);
        }
    }
    return set != NULL;
}

static bool enter_as(bodies_state *state, store_call *call, gate_priority priority, fault *error) {
    store *the_store = call->store;
    mutex_lock(&the_store->lock);
    bool entered = gate_enter(&state->gate, call, priority, error);
    /* Only the news so far, oldest first: sets that change without a pause must not keep it here.
     */
    size_t left = entered ? state->pending_count : 0;
    mutex_unlock(&the_store->lock);
    while (left > 0 && apply_news(state, the_store)) {
        left--;
    }
    return entered;
}

bool bodies_enter(bodies_state *state, store_call *call, fault *error) {
    return enter_as(state, call, gate_priority_of(call), error);
}

void bodies_enter_as_writer(bodies_state *state, store_call *call) {
    fault error;
    (void)enter_as(state, call, GATE_TICK, &error);
}

bool scene_enter_writer(bodies_state *state, store_call *call, fault *error) {
    mutex_lock(&call->store->lock);
    bool entered = gate_enter(&state->writer, call, gate_priority_of(call), error);
    mutex_unlock(&call->store->lock);
    return entered;
}

void scene_leave(store *the_store, gate *way) {
    mutex_lock(&the_store->lock);
    store_call *released = gate_leave(way);
    mutex_unlock(&the_store->lock);
    calls_release(released);
}

static void mark_maybe_unused(bodies_state *state, followed_set *set) {
    if (!set->is_maybe_unused) {
        set->is_maybe_unused = true;
        set->next_maybe_unused = state->maybe_unused;
        state->maybe_unused = set;
    }
}

void follow_mark_maybe_unused(bodies_state *state, const eb_shape *shape) {
    if (shape != NULL) {
        mark_maybe_unused(state, followed_set_of(shape));
    }
}

eb_shape *follow_shape(bodies_state *state, store_call *call, const char *name, eb_fit fit) {
    followed_set *set = name_table_find(&state->followed, name);
    if (set == NULL) {
        mutex_lock(&call->store->lock);
        set = name_table_make(&state->followed, sizeof *set, name);
        mutex_unlock(&call->store->lock);
    }
    if (set == NULL) {
        return NULL;
    }
    mark_maybe_unused(state, set);
    followed_fit *use = &set->fits[fit];
    if (use->shape == NULL) {
        bodies_enter_as_writer(state, call);
        use->set = set;
        (void)eb_shape_create(state->bodies, use, &use->shape);
        scene_leave(call->store, &state->gate);
    }
    return use->shape;
}

bool follow_is_live(const eb_shape *shape) {
    const set_entry *entry = followed_set_of(shape)->entry;
    return entry != NULL && (entry->followed_fits >> fit_of(shape) & 1) != 0;
}

void follow_begin(bodies_state *state, store *the_store, const eb_shape *shape, set_entry *entry,
                  const set_boxes *boxes) {
    followed_set *set = followed_set_of(shape);
    set->serial = entry->state.info.serial;
    set->entry = entry;
    entry->followed_fits |= (unsigned char)(1U << fit_of(shape));
    mutex_lock(&the_store->lock);
    bodies_state_post_boxes(state, set->name, boxes);
    mutex_unlock(&the_store->lock);
}

void follow_prune(bodies_state *state, store *the_store) {
    for (followed_set *set = state->maybe_unused; set != NULL; set = state->maybe_unused) {
        state->maybe_unused = set->next_maybe_unused;
        set->is_maybe_unused = false;
        if (set->pins > 0) {
            continue;
        }
        unsigned used = 0;
        for (unsigned fit = 0; fit < STORE_FITS; fit++) {
            eb_shape **shape = &set->fits[fit].shape;
            *shape = eb_shape_destroy(*shape) == EB_IN_USE ? *shape : NULL;
            used |= *shape != NULL ? 1U << fit : 0;
        }
        mutex_lock(&the_store->lock);
        if (set->entry != NULL) {
            set->entry->followed_fits &= (unsigned char)used;
        }
        if (used == 0) {
            clear_news(state, set);
            name_table_remove(&state->followed, set->name);
            free(set);
        }
        mutex_unlock(&the_store->lock);
    }
}
