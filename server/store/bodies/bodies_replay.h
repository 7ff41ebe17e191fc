#ifndef SERVER_BODIES_BODIES_REPLAY_H
#define SERVER_BODIES_BODIES_REPLAY_H

#include "registry.h"

/* At start-up, after the world's sets: brings its scene back from storage. */
bool replay_bodies(store *the_store, storage *db, world_entry *world, const storage_scene *row,
                   fault *error);

#endif
