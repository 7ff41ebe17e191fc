#ifndef SERVER_BODIES_BODIES_GUARD_H
#define SERVER_BODIES_BODIES_GUARD_H

#include "registry.h"

/* Keeps a world's scene in being, making it if need be. NULL with a fault. */
bodies_state *scene_use(store_call *call, const char *name, fault *error);
void scene_release(store *the_store, bodies_state *state);

#endif
