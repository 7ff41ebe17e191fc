/* The exact tests behind a walk, which fill a list of links. */
#ifndef EB_WORLD_FINDER_H
#define EB_WORLD_FINDER_H

#include "world/world.h"

/* Whoever extends it has it as its first member. */
typedef struct eb_finder {
    eb_walk walk;
    eb_world *world;
    eb_links *found;
    size_t allowed; /* links */
    eb_status failure;
} eb_finder;

typedef void eb_taker(eb_walk *walk, const uint32_t *items, size_t count);

static inline void eb_finder_begin(eb_finder *finder, eb_world *world, eb_links *found,
                                   eb_taker *take, int64_t tests) {
    finder->walk.take = take;
    finder->walk.tests = tests;
    finder->walk.count = 0;
    finder->world = world;
    finder->allowed = world->limits.results;
    finder->failure = EB_OK;
    finder->found = found;
    eb_links_clear(found);
}

static inline void eb_finder_stop(eb_finder *finder, eb_status failure) {
    finder->failure = failure;
    finder->walk.tests = -1;
}

/* NULL after a failure. */
static inline void *eb_finder_room(eb_finder *finder, size_t count) {
    void *room = eb_links_room(finder->found, count);
    if (room == NULL) {
        eb_finder_stop(finder, EB_NO_MEMORY);
    }
    return room;
}

static inline void eb_finder_keep(eb_finder *finder, size_t count) {
    finder->found->count += count;
    if (finder->found->count > finder->allowed) {
        eb_finder_stop(finder, EB_TOO_MANY_RESULTS);
    }
}

static inline eb_status eb_finder_status(const eb_finder *finder) {
    return finder->failure == EB_OK && finder->walk.tests < 0 ? EB_TOO_MANY_TESTS : finder->failure;
}

/* With the slack of its own centre. */
static inline eb_probe eb_sphere_probe(const double *center, double radius, uint32_t mask) {
    double reach = radius + EB_SLACK * (radius + eb_largest3(center));
    return (eb_probe){.kind = EB_PROBE_SPHERE,
                      .mask = mask,
                      .aabb.low = {center[0], center[1], center[2]},
                      .reach = reach * reach};
}

#endif
