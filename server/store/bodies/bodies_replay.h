/* Brings a world's bodies back from storage, by replaying their log of records. */
#ifndef SERVER_BODIES_BODIES_REPLAY_H
#define SERVER_BODIES_BODIES_REPLAY_H

#include "registry.h"

/* Gives a world that is being loaded an empty eb_world, which goes on from the row's tick. */
bool replay_bodies_row(store *the_store, world_entry *world, const storage_bodies_row *row,
                       fault *error);

/* Replays the log of that row. The world's sets and meshes must have been loaded first. */
bool replay_bodies(store *the_store, storage *db, bodies_state *state, fault *error);

#endif
