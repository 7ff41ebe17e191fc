/* Chooses coordinates among columns that have no names, as those of an array or of raw rows. */
#ifndef SERVER_CLOUD_POSITIONS_H
#define SERVER_CLOUD_POSITIONS_H

#include "reading.h"

/* Sets the list's dim, and fills so many places, which count from 0. They are those that ?columns=
 * lists, or else the first of the width: as many as default_dim says. *label gets the place that
 * ?group_by= gives, which is then no coordinate, or else the width. */
bool positions_choose(reading *self, uint64_t width, uint64_t default_dim,
                      size_t places[EB_MAX_DIM], size_t *label);

#endif
