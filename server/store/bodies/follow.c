#include "bodies/follow.h"

#include "assertion.h"
#include "bodies/bodies_guard.h"

static void assign_boxes(followed_set *set, const set_boxes *boxes) {
    set->count = boxes->count;
    for (unsigned fit = 0; fit < STORE_FITS; fit++) {
        eb_shape *shape = set->fits[fit].shape;
        if (shape != NULL && (boxes->fits >> fit & 1) != 0) {
            (void)eb_shape_assign(shape, boxes->count > 0 ? &boxes->by_fit[fit] : NULL);
        }
    }
}

/* It takes one set at a time, and assigns without the store's mutex, since a set may have many
 * bodies and every request needs that mutex. */
void follow_apply_boxes(bodies_state *state, store_call *call, size_t most) {
    EB_ASSERT(call->has_bodies_gate);
    for (size_t i = 0; i < most; i++) {
        set_boxes boxes;
        followed_set *set = monitor_take_boxes(call->store, state, &boxes);
        if (set == NULL) {
            return;
        }
        assign_boxes(set, &boxes);
    }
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
    EB_ASSERT(call->has_writer_gate && !call->has_bodies_gate);
    followed_set *set = name_table_find(&state->followed, name);
    if (set == NULL) {
        set = monitor_add_followed(call->store, state, name);
    }
    if (set == NULL) {
        return NULL;
    }
    mark_maybe_unused(state, set); /* the request may fail before any body has the shape */
    followed_fit *use = &set->fits[fit];
    if (use->shape == NULL && monitor_make_room_for_box(call->store, set, fit)) {
        bodies_enter_as_writer(state, call);
        use->set = set;
        (void)eb_shape_create(state->bodies, use, &use->shape);
        monitor_leave_bodies(state, call);
    }
    return use->shape;
}

bool follow_is_live(const eb_shape *shape) {
    const set_entry *entry = followed_set_of(shape)->entry;
    return entry != NULL && (entry->followed_fits >> fit_of(shape) & 1) != 0;
}

void follow_begin(bodies_state *state, store *the_store, const eb_shape *shape, set_entry *entry,
                  const set_boxes *boxes) {
    EB_ASSERT((boxes->fits >> fit_of(shape) & 1) != 0);
    followed_set *set = followed_set_of(shape);
    set->serial = entry->state.info.serial;
    set->entry = entry;
    entry->followed_fits |= (unsigned char)(1U << fit_of(shape));
    monitor_post_boxes(the_store, state, set->name, boxes);
}

/* Returns a bit for each fit whose shape a body still has. */
static unsigned destroy_unused_shapes(followed_set *set) {
    unsigned used = 0;
    for (unsigned fit = 0; fit < STORE_FITS; fit++) {
        if (eb_shape_destroy(set->fits[fit].shape) == EB_IN_USE) {
            used |= 1U << fit;
        } else {
            set->fits[fit].shape = NULL;
        }
    }
    return used;
}

void follow_prune(bodies_state *state, store *the_store) {
    while (state->maybe_unused != NULL) {
        followed_set *set = state->maybe_unused;
        state->maybe_unused = set->next_maybe_unused;
        set->is_maybe_unused = false;
        /* A pinned set is marked again when it is unpinned. */
        if (set->pins == 0) {
            monitor_narrow_followed(the_store, state, set, destroy_unused_shapes(set));
        }
    }
}
