#ifndef EB_WORLD_MUSTER_H
#define EB_WORLD_MUSTER_H

#include "simd/squad.h"
#include "world/body.h"

/* Copies the bodies in up to EB_SQUAD_SIZE slots into a squad. */
void eb_muster(eb_squad *squad, const eb_core *bodies, const uint32_t *slots, size_t count);

#endif
