/* The writer of a world's bodies is whoever holds the writer's gate. Only the writer commits to
 * their log, so the disk stays as the writer has found it, while ticks go on changing memory. */
#ifndef SERVER_BODIES_BODIES_WRITER_H
#define SERVER_BODIES_BODIES_WRITER_H

#include "bodies/bodies_log.h"

/* Enters the writer's gate of a world's bodies. NULL with a fault. */
bodies_state *bodies_begin_writing(store_call *call, const char *world, fault *error);

/* Leaves that gate, and the bodies' own gate too if the call is inside it. */
void bodies_end_writing(bodies_state *state, store_call *call);

/* Whether a change should come with a save. conflicts says that ticks have changed one of its
 * bodies since the last save. After a true answer the caller must make that save. */
bool bodies_should_save(bodies_state *state, store_call *call, bool conflicts);

/* Needs the bodies' own gate too, and leaves it. Commits a change, and frees its records. */
bool bodies_commit_change(bodies_state *state, store_call *call, bodies_change *change,
                          fault *error);

/* Needs the bodies' own gate too, and leaves it. Comes before a set or a mesh that no body uses is
 * dropped, and makes a save if the disk may still have such a body. */
bool bodies_save_before_drop(bodies_state *state, store_call *call, uint64_t needed_save,
                             fault *error);

#endif
