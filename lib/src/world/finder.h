/* A finder joins the broad phase to the narrow phase. A walk through a BVH hands it candidates, its
 * taker tests them exactly, and it collects the results within the world's limits. */
#ifndef EB_WORLD_FINDER_H
#define EB_WORLD_FINDER_H

#include "world/world.h"

/* A taker gets a pointer to the walk and casts it. So the walk comes first here, and a struct that
 * extends a finder has the finder first. */
typedef struct eb_finder {
    eb_walk walk;
    eb_world *world;
    eb_sort_list *found;
    size_t allowed; /* the most results */
    eb_status failure;
    eb_narrow_phase phase; /* it spends the walk's tests */
} eb_finder;

typedef void eb_taker(eb_walk *walk, const uint32_t *items, size_t count);

static inline void eb_finder_begin(eb_finder *finder, eb_world *world, eb_sort_list *found,
                                   eb_taker *take, int64_t tests) {
    finder->walk.take = take;
    finder->walk.tests = tests;
    finder->walk.count = 0;
    finder->world = world;
    finder->phase = (eb_narrow_phase){world->kernels->parts, &finder->walk.tests};
    finder->allowed = world->limits.results;
    finder->failure = EB_OK;
    finder->found = found;
    eb_sort_list_clear(found);
}

static inline void eb_finder_stop(eb_finder *finder, eb_status failure) {
    finder->failure = failure;
    finder->walk.tests = -1;
}

/* Returns room for count more results. If memory runs out, it stops the walk and returns NULL. */
static inline void *eb_finder_room(eb_finder *finder, size_t count) {
    void *room = eb_sort_list_room(finder->found, count);
    if (room == NULL) {
        eb_finder_stop(finder, EB_NO_MEMORY);
    }
    return room;
}

/* Keeps the first count results that were written to that room. */
static inline void eb_finder_keep(eb_finder *finder, size_t count) {
    finder->found->count += count;
    if (finder->found->count > finder->allowed) {
        eb_finder_stop(finder, EB_TOO_MANY_RESULTS);
    }
}

static inline eb_status eb_finder_status(const eb_finder *finder) {
    return finder->failure == EB_OK && finder->walk.tests < 0 ? EB_TOO_MANY_TESTS : finder->failure;
}

/* A probe for a sphere, grown to cover the rounding of its centre and radius. */
static inline eb_probe eb_sphere_probe(const double *center, double radius, uint32_t mask) {
    double reach = radius + EB_SLACK * (radius + eb_largest3(center));
    return (eb_probe){.kind = EB_PROBE_SPHERE,
                      .mask = mask,
                      .aabb.low = {center[0], center[1], center[2]},
                      .reach = reach * reach};
}

#endif
