/* Bodies follow the sets that give them their shapes. A followed set cannot be deleted, and each of
 * its commits brings the bodies its new boxes and colliders. A set is followed from before it has a
 * body until the disk has no body of it either, so the disk never has a body without its set. */
#ifndef SERVER_BODIES_FOLLOW_H
#define SERVER_BODIES_FOLLOW_H

#include "registry.h"

/* The first three need the bodies' gate. */

/* Brings up to so many sets' shapes up to date, in the order in which the sets were committed. */
void follow_apply_shapes(bodies_state *state, store_call *call, size_t most);

/* The shape of a set in this form, if the set is being followed in it. Otherwise NULL. */
eb_shape *follow_find_live(const bodies_state *state, const char *name, set_form form);

/* Notes for follow_prune that a shape may be losing its last body. It does nothing for NULL, or for
 * the shape of a mesh. */
void follow_mark_maybe_unused(bodies_state *state, const eb_shape *shape);

/* The rest are for the holder of the writer's gate. */

/* Finds the shape of a set in this form, or makes an empty one. The caller must be outside the
 * bodies' gate. NULL if memory runs out. */
eb_shape *follow_shape(bodies_state *state, store_call *call, const char *name, set_form form);

/* Whether the shape's set is being followed in the shape's form. */
bool follow_has_begun(const eb_shape *shape);

/* Starts following the shape's set in the shape's form. The shapes come from follow_compute_shapes,
 * and the caller releases them afterwards. The set's changes must all be committed, and it must not
 * have changed since then. */
void follow_begin(bodies_state *state, store *the_store, const eb_shape *shape, set_entry *entry,
                  set_shapes *shapes);

/* Inside the bodies' gate too: whether a body has one of the set's shapes, or is about to. */
bool follow_is_used(const followed_set *set);

/* Inside the bodies' gate too: frees the shapes of the marked sets that no body has and no request
 * has pinned, and stops following in their forms. */
void follow_prune(bodies_state *state, store *the_store);

/* Computes a set's shapes for this form, and for those in which it is followed already. */
static inline eb_status follow_compute_shapes(set_shapes *shapes, const set_entry *entry,
                                              set_form form) {
    return set_shapes_compute(shapes, entry->state.points, entry->followed_forms | 1U << form);
}

#endif
