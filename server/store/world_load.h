/* Bringing a whole world into memory, and taking it out again. */
#ifndef SERVER_WORLD_LOAD_H
#define SERVER_WORLD_LOAD_H

#include "registry.h"

/* No request may be inside that world. After a failure, part of the world may be in memory. */
bool world_load(store *the_store, storage *db, const char *name, fault *error);

/* Waits for the world's commits, and frees it. The database keeps it. */
void world_unload(store *the_store, const char *name);

#endif
