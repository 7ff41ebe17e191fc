/* Brings a world's bodies back from storage, by replaying their log of records. */
#ifndef SERVER_BODIES_BODIES_REPLAY_H
#define SERVER_BODIES_BODIES_REPLAY_H

#include "registry.h"

/* The world's sets must have been loaded first. */
bool replay_bodies(store *the_store, storage *db, world_entry *world, const storage_bodies_row *row,
                   fault *error);

#endif
