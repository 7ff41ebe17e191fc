/* The meshes and worlds that the benchmarks of true shapes share. Here y is up, and every vertex is
 * a float, so that the peers that work in floats have the very same triangles. */
#ifndef BENCH_SCENES_H
#define BENCH_SCENES_H

#include "bench/bench.h"
#include "bench/contest.h"

/* One of CGAL's sample meshes, centred on the origin, with a longest side of this size. */
mesh scene_model(const char *name, double size);

/* Two scans of the Stanford armadillo as one mesh of 104,000 triangles. They are 10 high, and stand
 * side by side along x, about the origin. */
mesh scene_statues(void);

/* A level of 100,000 triangles, in metres: rough hills with houses, ramps and pillars, and walls
 * and bridges whose triangles span it. It reaches VILLAGE_REACH from the origin along x and z. */
#define VILLAGE_REACH 100.0
mesh scene_village(void);

/* The height of the village's hills, which their triangles follow within centimetres. */
double scene_ground(double x, double z);

/* The caller releases it. */
eb_collider *scene_collider(const mesh *surface);

/* A new shape in the world, which takes over the caller's reference to the collider. */
eb_shape *scene_shape(eb_world *world, eb_collider *collider);

/* A new world with the default options, whose one body is the collider, static at the origin. The
 * world takes over the caller's reference. */
eb_world *scene_world(eb_collider *collider, eb_id id);

/* Our side of a contest, which takes over the world. */
contestant scene_contestant(const char *name, eb_world *world, round_player *play);

#endif
