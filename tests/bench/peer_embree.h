/* Embree 3 or 4, in floats, with a tree of its highest quality that one thread builds. */
#ifndef BENCH_PEER_EMBREE_H
#define BENCH_PEER_EMBREE_H

#include "bench/contest.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A round has an eb_query for each ray, whose direction is a unit. Each goes to rtcIntersect1. */
contestant embree_shots(const eb_mesh *mesh);

#ifdef __cplusplus
}
#endif

#endif
