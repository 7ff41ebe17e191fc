#include "world/tick/visibility.h"

#include "world/finder.h"
#include "world/gather.h"

typedef struct view_search {
    eb_finder finder;
    uint32_t observer;
} view_search;

/* Writes the distances from a point to the boxes of one batch of bodies. */
static inline void measure_distances(const eb_world *world, const double *point,
                                     const uint32_t *slots, size_t count, double *distances) {
    eb_body_batch batch;
    eb_gather(&batch, world->hot.items, slots, count);
    world->kernels->body_batches->distances(&batch, point, distances);
}

/* Given the distance to a body's box, returns one that is on the same side of both ranges as the
 * distance to its true shape. No point of the shape is further than the box's diagonal beyond the
 * box, so only bodies near the edge of a view need an exact test. */
static double distance_to_shape(view_search *self, const eb_body_hot *body, double to_box) {
    const eb_world *world = self->finder.world;
    const eb_view *view = &eb_world_cold(world, self->observer)->view;
    const double *position = eb_world_hot(world, self->observer)->pose.position;
    double furthest = to_box + 2 * sqrt(eb_dot3(body->half_extents, body->half_extents));
    if (to_box > view->leave_range || furthest <= view->range || (body->layer & view->mask) == 0) {
        return to_box;
    }
    eb_posed_shape shape;
    eb_posed_shape sphere;
    eb_body_place_shape(body, &body->pose, &shape);
    const double ranges[2] = {view->range, view->leave_range};
    for (size_t k = 0; k < 2; k++) {
        eb_posed_shape_of_ball(&sphere, position, ranges[k]);
        if (to_box <= ranges[k] &&
            (furthest <= ranges[k] ||
             eb_posed_shapes_touch(&self->finder.phase, &sphere, &shape, NULL))) {
            return ranges[k];
        }
    }
    return INFINITY;
}

/* The narrow phase of a view. It keeps the bodies in range without a branch, for speed. */
static void take_bodies(eb_walk *walk, const uint32_t *slots, size_t count) {
    view_search *self = (view_search *)walk;
    const eb_world *world = self->finder.world;
    const eb_body_hot *observer = eb_world_hot(world, self->observer);
    const eb_view *view = &eb_world_cold(world, self->observer)->view;
    eb_found_pair *room = eb_finder_room(&self->finder, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        eb_body_prefetch(eb_world_hot(world, slots[i]));
    }
    double distances[EB_BODY_BATCH_SIZE];
    for (size_t i = 0; room != NULL && i < count; i++) {
        if (i % EB_BODY_BATCH_SIZE == 0) {
            measure_distances(world, observer->pose.position, slots + i,
                              eb_min_size(EB_BODY_BATCH_SIZE, count - i), distances);
        }
        const eb_body_hot *body = eb_world_hot(world, slots[i]);
        double distance = distances[i % EB_BODY_BATCH_SIZE];
        if (!eb_body_is_box(body)) {
            distance = distance_to_shape(self, body, distance);
        }
        uint32_t fading = distance > view->range ? EB_ONLY_LASTS : 0;
        room[kept] = (eb_found_pair){observer->id, body->id, self->observer, slots[i] | fading};
        kept += (distance <= view->leave_range) & ((body->layer & view->mask) != 0) &
                (body != observer);
    }
    eb_finder_keep(&self->finder, kept);
}

/* With the observers in order of id, sorting each one's results sorts the whole list. */
static bool sort_observers(eb_world *world) {
    eb_sort_list *sorted = &world->sorted_observers;
    size_t count = world->observers.count;
    if (sorted->count == count) {
        return true;
    }
    EB_ASSERT(sorted->count == 0);
    eb_id_record *records = eb_sort_list_room(sorted, count);
    if (records == NULL) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = eb_slot_at(&world->observers, i);
        records[i] = (eb_id_record){.id = eb_world_hot(world, slot)->id, .index = slot};
    }
    sorted->count = count;
    if (!eb_sort_list_sort(sorted, 0)) {
        sorted->count = 0;
        return false;
    }
    return true;
}

/* Finds what one observer sees. If the observer has not changed, only the fresh trees can hold
 * news. */
static void search_view(view_search *self, unsigned fresh) {
    eb_world *world = self->finder.world;
    const eb_view *view = &eb_world_cold(world, self->observer)->view;
    bool has_changed = (*eb_world_flags(world, self->observer) & EB_CHANGED) != 0;
    eb_probe probe = eb_sphere_probe(eb_world_hot(world, self->observer)->pose.position,
                                     view->leave_range, view->mask);
    size_t first = self->finder.found->count;
    for (const eb_bvh *tree = world->forest.trees; tree < world->forest.trees + EB_TREES; tree++) {
        if (tree->live > 0 && (has_changed || (fresh >> (tree - world->forest.trees) & 1) != 0)) {
            world->kernels->walks->probe(eb_bvh_view_of(tree), &probe, &self->finder.walk);
        }
    }
    if (self->finder.walk.tests >= 0 && !eb_sort_list_sort(self->finder.found, first)) {
        eb_finder_stop(&self->finder, EB_NO_MEMORY);
    }
}

eb_status eb_find_visible(eb_world *world, unsigned fresh, int64_t *tests) {
    view_search self;
    eb_finder_begin(&self.finder, world, &world->visible.found, take_bodies, *tests);
    if (!sort_observers(world)) {
        return EB_NO_MEMORY;
    }
    const eb_id_record *observers = world->sorted_observers.items.items;
    for (size_t i = 0; i < world->sorted_observers.count && self.finder.walk.tests >= 0; i++) {
        self.observer = (uint32_t)observers[i].index;
        search_view(&self, fresh);
    }
    *tests = self.finder.walk.tests;
    return eb_finder_status(&self.finder);
}
