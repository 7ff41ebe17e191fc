/* Bodies follow the sets that give them their shapes. A followed set cannot be deleted, and each of
 * its commits brings the bodies its new boxes. A set is followed from before its first body is
 * committed until after the removal of its last one is, so the disk never has a body without its
 * set. */
#ifndef SERVER_BODIES_FOLLOW_H
#define SERVER_BODIES_FOLLOW_H

#include "registry.h"

/* Inside the bodies' gate: gives the shapes of up to so many sets their pending boxes, oldest
 * first. */
void follow_apply_boxes(bodies_state *state, store_call *call, size_t most);

/* The next five are for the holder of the writer's gate. */

/* Finds the shape of a set by this fit, or makes an empty one. The caller must be outside the
 * bodies' gate. NULL if memory runs out. */
eb_shape *follow_shape(bodies_state *state, store_call *call, const char *name, eb_fit fit);

/* Whether the shape's set is being followed by the shape's fit. */
bool follow_is_live(const eb_shape *shape);

/* Starts following the shape's set by the shape's fit. The boxes come from follow_compute_boxes.
 * The set's changes must all be committed, and it must not have changed since then. */
void follow_begin(bodies_state *state, store *the_store, const eb_shape *shape, set_entry *entry,
                  const set_boxes *boxes);

/* Notes for follow_prune that a shape, which may be NULL, is about to lose a body. */
void follow_mark_maybe_unused(bodies_state *state, const eb_shape *shape);

/* Inside the bodies' gate too: frees the shapes of the marked sets that no body has and no request
 * has pinned, and stops following by their fits. */
void follow_prune(bodies_state *state, store *the_store);

/* Computes a set's boxes for this fit, and for those by which it is followed already. */
static inline eb_status follow_compute_boxes(set_boxes *boxes, const set_entry *entry, eb_fit fit) {
    return set_boxes_compute(boxes, entry->state.points, entry->followed_fits | 1U << fit);
}

static inline followed_set *followed_set_of(const eb_shape *shape) {
    return ((const followed_fit *)eb_shape_owner(shape))->set;
}

/* A shape's fit is the place of its owner in the set's array of fits. */
static inline eb_fit fit_of(const eb_shape *shape) {
    return (eb_fit)((const followed_fit *)eb_shape_owner(shape) - followed_set_of(shape)->fits);
}

#endif
