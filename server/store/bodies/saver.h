/* The thread that saves poses, half a second after a world's first tick that has unsaved ones. */
#ifndef SERVER_BODIES_SAVER_H
#define SERVER_BODIES_SAVER_H

#include "registry.h"

bool saver_start(store *the_store, fault *error);

/* Saves what is waiting first. */
void saver_stop(store *the_store);

/* These need the store's lock. */
void saver_schedule(store *the_store, bodies_state *state);
void saver_forget(store *the_store, bodies_state *state);

/* For a writer that has the gate, and so may be in the saver's way: takes the save over if it is
 * due. */
bool saver_take_over(store *the_store, bodies_state *state);

#endif
