/* Brings a set back from storage. */
#ifndef SERVER_REPLAY_H
#define SERVER_REPLAY_H

#include "set_state.h"
#include "storage.h"

/* Fills an empty state from a set's row and its records, or leaves it empty. */
bool replay_set(storage *db, const storage_set *row, set_state *state, fault *error);

#endif
