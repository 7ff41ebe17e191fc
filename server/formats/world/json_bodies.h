/* Reads a list of bodies that is a member of a larger request. */
#ifndef SERVER_WORLD_JSON_BODIES_H
#define SERVER_WORLD_JSON_BODIES_H

#include "world/world_formats.h"
#include "json/json_in.h"

/* Reads an array of bodies into an empty list. Errors call an item name[i]. */
bool in_bodies(json_in *in, const char *name, const char *const *fit_names, body_list *list);

#endif
