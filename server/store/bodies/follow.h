/* Which sets a scene's bodies use. A set that is followed cannot be deleted, and each of its
 * commits brings its new boxes. It is followed from before the first body is committed until after
 * the last one's removal is, so the disk never has a body without its set. */
#ifndef SERVER_BODIES_FOLLOW_H
#define SERVER_BODIES_FOLLOW_H

#include "registry.h"

/* Takes the scene's gate, and gives its shapes the latest boxes. */
bool bodies_enter(bodies_state *state, store_call *call, fault *error);
/* For the writer, which always waits. It ranks with ticks, since saves wait for it. */
void bodies_enter_as_writer(bodies_state *state, store_call *call);

bool scene_enter_writer(bodies_state *state, store_call *call, fault *error);

/* Gives up either of a scene's gates. */
void scene_leave(store *the_store, gate *way);

/* The rest are for the writer, outside the scene's gate unless they say otherwise. */

/* The shape of a set by this fit, made empty if there was none. NULL if memory runs out. */
eb_shape *follow_shape(bodies_state *state, store_call *call, const char *name, eb_fit fit);

/* Whether the shape's set is being followed by its fit. */
bool follow_is_live(const eb_shape *shape);

/* Starts that, with boxes that include those of the set's other followed fits. Nobody else may have
 * changed the set since they were found, and its changes are committed. */
void follow_begin(bodies_state *state, store *the_store, const eb_shape *shape, set_entry *entry,
                  const set_boxes *boxes);

static inline eb_status follow_compute_boxes(set_boxes *boxes, const set_entry *entry, eb_fit fit) {
    return set_boxes_compute(boxes, entry->state.points, entry->followed_fits | 1U << fit);
}

/* Notes that a shape, which may be NULL, is about to lose a body. */
void follow_mark_maybe_unused(bodies_state *state, const eb_shape *shape);

/* Inside the scene's gate: lets go of the suspects that no body has, and no request has pinned. */
void follow_prune(bodies_state *state, store *the_store);

static inline followed_set *followed_set_of(const eb_shape *shape) {
    return ((const followed_fit *)eb_shape_owner(shape))->set;
}

static inline eb_fit fit_of(const eb_shape *shape) {
    return (eb_fit)((const followed_fit *)eb_shape_owner(shape) - followed_set_of(shape)->fits);
}

#endif
