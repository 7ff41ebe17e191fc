#include "bodies/follow.h"

#include "assertion.h"
#include "bodies/bodies_guard.h"
#include "bodies/saver.h"

/* Freeing a large collider takes milliseconds, for which no tick should wait. So the saver gets the
 * reference that may be the last. */
static void replace_collider(store *the_store, eb_shape *shape, eb_collider *collider) {
    if (eb_shape_collider(shape) != collider) {
        eb_collider *earlier = eb_collider_retain(eb_shape_collider(shape));
        eb_shape_assign_collider(shape, collider);
        saver_release_collider(the_store, earlier);
    }
}

static void assign_shapes(store *the_store, followed_set *set, const set_shapes *shapes) {
    if (shapes->forms != 0) {
        set->count = shapes->count;
    }
    set->live_forms |= shapes->forms;
    for (set_form form = 0; form < SET_FORMS; form++) {
        eb_shape *shape = set->forms[form].shape;
        if ((shapes->forms >> form & 1) == 0) {
            continue;
        }
        EB_ASSERT(shape != NULL);
        if (form < BOX_FORMS) {
            (void)eb_shape_assign(shape, shapes->count > 0 ? &shapes->boxes[form] : NULL);
        } else {
            replace_collider(the_store, shape, shapes->colliders[form - BOX_FORMS]);
        }
    }
}

/* It takes one set at a time, and assigns without the store's mutex, since a set may have many
 * bodies and every request needs that mutex. */
void follow_apply_shapes(bodies_state *state, store_call *call, size_t most) {
    EB_ASSERT(call->has_bodies_gate);
    for (size_t i = 0; i < most; i++) {
        set_shapes shapes;
        followed_set *set = monitor_take_shapes(call->store, state, &shapes);
        if (set == NULL) {
            return;
        }
        assign_shapes(call->store, set, &shapes);
        set_shapes_release(&shapes);
    }
}

eb_shape *follow_find_live(const bodies_state *state, const char *name, set_form form) {
    const followed_set *set = name_table_find(&state->followed, name);
    return set != NULL && (set->live_forms >> form & 1) != 0 ? set->forms[form].shape : NULL;
}

static void mark_maybe_unused(bodies_state *state, followed_set *set) {
    if (!set->is_maybe_unused) {
        set->is_maybe_unused = true;
        set->next_maybe_unused = state->maybe_unused;
        state->maybe_unused = set;
    }
}

void follow_mark_maybe_unused(bodies_state *state, const eb_shape *shape) {
    if (shape != NULL && followed_set_of(shape) != NULL) {
        mark_maybe_unused(state, followed_set_of(shape));
    }
}

eb_shape *follow_shape(bodies_state *state, store_call *call, const char *name, set_form form) {
    EB_ASSERT(call->has_writer_gate && !call->has_bodies_gate);
    followed_set *set = name_table_find(&state->followed, name);
    if (set != NULL && set->forms[form].shape != NULL) {
        return set->forms[form].shape;
    }
    bodies_enter_as_writer(state, call);
    if (set == NULL) {
        set = monitor_add_followed(call->store, state, name);
    }
    if (set != NULL) {
        /* The request may fail before any body has the shape. */
        mark_maybe_unused(state, set);
        state->needs_tidying = true;
        set->forms[form].set = set;
        if (form >= BOX_FORMS || monitor_make_room_for_box(call->store, set, form)) {
            (void)eb_shape_create(state->bodies, &set->forms[form], &set->forms[form].shape);
        }
    }
    monitor_leave_bodies(state, call);
    return set != NULL ? set->forms[form].shape : NULL;
}

bool follow_has_begun(const eb_shape *shape) {
    const set_entry *entry = followed_set_of(shape)->entry;
    return entry != NULL && (entry->followed_forms >> form_of(shape) & 1) != 0;
}

void follow_begin(bodies_state *state, store *the_store, const eb_shape *shape, set_entry *entry,
                  set_shapes *shapes) {
    EB_ASSERT((shapes->forms >> form_of(shape) & 1) != 0);
    followed_set *set = followed_set_of(shape);
    set->serial = entry->state.info.serial;
    monitor_widen_followed(the_store, state, set, entry, form_of(shape), shapes);
}

/* Returns a bit for each form whose shape a body has. */
static unsigned used_forms(const followed_set *set) {
    unsigned used = 0;
    for (set_form form = 0; form < SET_FORMS; form++) {
        if (set->forms[form].shape != NULL && eb_shape_bodies(set->forms[form].shape) > 0) {
            used |= 1U << form;
        }
    }
    return used;
}

bool follow_is_used(const followed_set *set) {
    return set->pins > 0 || used_forms(set) != 0;
}

/* Stops following a set in any but these forms. With none, it frees the followed_set. */
static void narrow(bodies_state *state, store *the_store, followed_set *set, unsigned kept) {
    monitor_narrow_followed(the_store, state, set, kept);
    set->live_forms &= kept;
    for (set_form form = 0; form < SET_FORMS; form++) {
        eb_shape *shape = set->forms[form].shape;
        if (shape != NULL && (kept >> form & 1) == 0) {
            replace_collider(the_store, shape, NULL);
            (void)eb_shape_destroy(shape);
            set->forms[form].shape = NULL;
        }
    }
    if (kept == 0) {
        followed_set_free(set);
    }
}

void follow_prune(bodies_state *state, store *the_store) {
    followed_set *next = state->maybe_unused;
    state->maybe_unused = NULL;
    while (next != NULL) {
        followed_set *set = next;
        next = set->next_maybe_unused;
        set->is_maybe_unused = false;
        unsigned used = used_forms(set);
        if (used == 0 && set->needed_save > state->last_committed_save) {
            mark_maybe_unused(state, set); /* the disk may still have a body of it */
        } else if (set->pins == 0) {       /* a pinned set is marked again when it is unpinned */
            narrow(state, the_store, set, used);
        }
    }
}
