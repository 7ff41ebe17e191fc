/* The saver is the thread that writes the work of ticks to storage. Ticks move, add and remove
 * bodies only in memory, and half a second after the first such tick the saver commits all that has
 * changed (write-behind). It also frees the colliders that ticks have done with. */
#ifndef SERVER_BODIES_SAVER_H
#define SERVER_BODIES_SAVER_H

#include "registry.h"

bool saver_start(store *the_store, fault *error);

/* First makes all the saves that are scheduled. */
void saver_stop(store *the_store);

/* Schedules a save of these bodies, unless one is scheduled already. Takes the store's mutex. */
void saver_schedule(store *the_store, bodies_state *state);

/* For the holder of the writer's gate, who may be keeping the saver out. If a save is due, this
 * unschedules it and returns true, and the caller makes the save. Takes the store's mutex. */
bool saver_take_over(store *the_store, bodies_state *state);

/* Releases a collider, which may be NULL, on the saver's thread. Takes the store's mutex. */
void saver_release_collider(store *the_store, eb_collider *collider);

/* Unschedules a save, if there is one. state may be NULL. Needs the store's mutex. */
void saver_forget(store *the_store, bodies_state *state);

#endif
