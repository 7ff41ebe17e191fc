/* Who sees whom in a tick. */
#include "world/finder.h"
#include "world/muster.h"

typedef struct watch {
    eb_finder finder;
    uint32_t observer;
} watch;

static void take_bodies(eb_walk *walk, const uint32_t *slots, size_t count) {
    watch *self = (watch *)walk;
    const eb_world *world = self->finder.world;
    const eb_core *observer = eb_world_core(world, self->observer);
    const eb_view *view = &eb_world_details(world, self->observer)->view;
    eb_link *room = eb_finder_room(&self->finder, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        eb_core_prefetch(eb_world_core(world, slots[i]));
    }
    double distances[EB_SQUAD_SIZE];
    for (size_t i = 0; room != NULL && i < count; i++) {
        if (i % EB_SQUAD_SIZE == 0) {
            eb_squad squad;
            eb_muster(&squad, world->bodies.items, slots + i,
                      eb_min_size(EB_SQUAD_SIZE, count - i));
            world->kernels->squads->distances(&squad, observer->stance.position, distances);
        }
        const eb_core *body = eb_world_core(world, slots[i]);
        double distance = distances[i % EB_SQUAD_SIZE];
        uint32_t fading = distance > view->range ? EB_ONLY_LASTS : 0;
        room[kept] = (eb_link){observer->id, body->id, {self->observer, slots[i] | fading}};
        kept += (distance <= view->leave_range) & ((body->layer & view->mask) != 0) &
                (body != observer);
    }
    eb_finder_keep(&self->finder, kept);
}

static bool sort_observers(eb_world *world) {
    eb_links *sorted = &world->watchers;
    size_t count = world->observers.count;
    if (sorted->count == count) {
        return true;
    }
    eb_link *items = eb_links_room(sorted, count);
    for (; items != NULL && sorted->count < count; sorted->count++) {
        uint32_t slot = eb_slot_at(&world->observers, sorted->count);
        items[sorted->count] = (eb_link){.a = eb_world_core(world, slot)->id, .tags = {slot}};
    }
    sorted->count = items != NULL && eb_links_sort(sorted, 0) ? count : 0;
    return sorted->count == count;
}

/* An observer that has not changed need only look at what has. */
static void look_around(watch *self, unsigned fresh) {
    eb_world *world = self->finder.world;
    const eb_view *view = &eb_world_details(world, self->observer)->view;
    bool has_changed = (*eb_world_flags(world, self->observer) & EB_CHANGED) != 0;
    eb_probe probe = eb_sphere_probe(eb_world_core(world, self->observer)->stance.position,
                                     view->leave_range, view->mask);
    size_t first = self->finder.found->count;
    for (const eb_bvh *tree = world->trees; tree < world->trees + EB_TREES; tree++) {
        if (tree->live > 0 && (has_changed || (fresh >> (tree - world->trees) & 1) != 0)) {
            world->kernels->walks->probe(eb_bvh_view_of(tree), &probe, &self->finder.walk);
        }
    }
    if (self->finder.walk.tests >= 0 && !eb_links_sort(self->finder.found, first)) {
        eb_finder_stop(&self->finder, EB_NO_MEMORY);
    }
}

eb_status eb_find_sightings(eb_world *world, unsigned fresh, int64_t *tests) {
    watch self;
    eb_finder_begin(&self.finder, world, &world->sightings.found, take_bodies, *tests);
    if (!sort_observers(world)) {
        return EB_NO_MEMORY;
    }
    for (size_t i = 0; i < world->watchers.count && self.finder.walk.tests >= 0; i++) {
        self.observer = ((const eb_link *)world->watchers.items.items)[i].tags[0];
        look_around(&self, fresh);
    }
    *tests = self.finder.walk.tests;
    return eb_finder_status(&self.finder);
}
