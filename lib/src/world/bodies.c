/* Adding, replacing and removing bodies: check everything, allocate everything, then change. */
#include "world/compact.h"
#include "world/forest.h"
#include "world/shape.h"

eb_body eb_body_defaults(eb_id id) {
    return (eb_body){.id = id,
                     .rotation = {0, 0, 0, 1},
                     .scale = 1,
                     .layer = 1,
                     .mask = EB_ALL_LAYERS,
                     .view = {.mask = EB_ALL_LAYERS}};
}

static const char *view_flaw(const eb_view *view) {
    if (!eb_is_length(view->range)) {
        return EB_BAD_LENGTH("view.range");
    }
    /* With room for the usual tenth more. */
    return view->leave_range >= view->range && view->leave_range <= 2 * EB_MAX_COORDINATE
               ? NULL
               : "view.leave_range must be from view.range to 2e30";
}

static const char *body_flaw(const eb_world *world, const eb_body *body) {
    double unit[4];
    if (body->shape != NULL && body->shape->world != world) {
        return "the shape belongs to another world";
    }
    if (body->shape == NULL && !eb_is_extents(body->half_extents)) {
        return EB_BAD_LENGTH("half_extents");
    }
    if (!eb_is_position(body->position)) {
        return EB_BAD_POSITION("position");
    }
    if (!eb_rotation_normalize(body->rotation, unit)) {
        return EB_BAD_DIRECTION("rotation");
    }
    if (!eb_is_length(body->scale) || body->scale == 0) {
        return "scale must be above 0, and at most 1e30";
    }
    if (!eb_is_length(body->margin)) {
        return EB_BAD_LENGTH("margin");
    }
    return body->has_view ? view_flaw(&body->view) : NULL;
}

static eb_status check_repeats(const eb_body *bodies, size_t count, eb_flaw *flaw) {
    eb_links links = {0};
    eb_link *items = eb_links_room(&links, count);
    for (; items != NULL && links.count < count; links.count++) {
        items[links.count] = (eb_link){.a = bodies[links.count].id, .b = links.count};
    }
    bool sorted = items != NULL && eb_links_sort(&links, 0);
    size_t first = count;
    for (size_t i = 1; sorted && i < count; i++) {
        first = items[i].a == items[i - 1].a ? eb_min_size(first, items[i].b) : first;
    }
    eb_links_free(&links);
    if (first < count) {
        return eb_blame(flaw, EB_DUPLICATE_ID, "bodies", first, NULL);
    }
    return eb_blame(flaw, sorted ? EB_OK : EB_NO_MEMORY, NULL, 0, NULL);
}

static eb_status check_put(const eb_world *world, const eb_body *bodies, size_t count,
                           size_t *added, eb_flaw *flaw) {
    bool ascending = true;
    *added = 0;
    for (size_t i = 0; i < count; i++) {
        const char *text = body_flaw(world, &bodies[i]);
        if (text != NULL || bodies[i].id > EB_MAX_ID) {
            return eb_blame(flaw, text != NULL ? EB_INVALID : EB_BAD_ID, "bodies", i, text);
        }
        *added += eb_world_slot(world, bodies[i].id) == EB_NONE;
        ascending &= i == 0 || bodies[i - 1].id < bodies[i].id;
    }
    if (world->count + *added > EB_MAX_BODIES) {
        return eb_blame(flaw, EB_TOO_MANY_BODIES, NULL, 0, NULL);
    }
    return ascending ? EB_OK : check_repeats(bodies, count, flaw);
}

eb_status eb_world_check_put(const eb_world *world, const eb_body *bodies, size_t count,
                             eb_flaw *flaw) {
    size_t added = 0;
    return check_put(world, bodies, count, &added, flaw);
}

static bool reserve_slots(eb_world *world, size_t count) {
    return eb_array_reserve(&world->bodies, count, sizeof(eb_core)) &&
           eb_array_reserve(&world->details, count, sizeof(eb_details)) &&
           eb_array_reserve(&world->flags, count, sizeof(uint8_t)) &&
           eb_array_reserve(&world->places, count, sizeof(uint32_t)) &&
           eb_array_reserve(&world->changed.slots, count, sizeof(uint32_t)) &&
           eb_array_reserve(&world->loose.slots, count, sizeof(uint32_t)) &&
           eb_array_reserve(&world->moved.slots, count, sizeof(uint32_t)) &&
           eb_array_reserve(&world->observers.slots, count, sizeof(uint32_t)) &&
           eb_slot_map_reserve(&world->by_id, world->bodies.items, count);
}

static void set_observer(eb_world *world, uint32_t slot, bool observes) {
    uint32_t *slots = world->observers.slots.items;
    uint32_t *place = &eb_world_details(world, slot)->observer;
    if (observes == (*place != EB_NONE)) {
        return;
    }
    world->watchers.count = 0;
    if (observes) {
        *place = world->observers.count++;
        slots[*place] = slot;
    } else {
        slots[*place] = slots[--world->observers.count];
        eb_world_details(world, slots[*place])->observer = *place;
        *place = EB_NONE;
    }
}

static uint32_t add_slot(eb_world *world, eb_id id) {
    uint32_t slot = world->first_free;
    if (slot != EB_NONE) {
        world->first_free = eb_world_details(world, slot)->next;
    } else {
        slot = world->slots++;
        *eb_world_flags(world, slot) = 0;
        ((uint32_t *)world->places.items)[slot] = EB_NONE;
    }
    uint64_t now = world->history.open;
    *eb_world_core(world, slot) = (eb_core){.id = id, .since = now, .last_entry = EB_NONE};
    *eb_world_details(world, slot) = (eb_details){.born = now, .observer = EB_NONE};
    eb_slot_map_add(&world->by_id, world->bodies.items, slot);
    eb_array_free(&world->sorted_ids);
    world->count++;
    return slot;
}

static void fill_slot(eb_world *world, uint32_t slot, const eb_body *body) {
    eb_core *core = eb_world_core(world, slot);
    eb_details *details = eb_world_details(world, slot);
    uint8_t *flags = eb_world_flags(world, slot);
    eb_shape_detach(world, slot);
    memcpy(core->stance.position, body->position, sizeof body->position);
    (void)eb_rotation_normalize(body->rotation, core->stance.rotation);
    core->shape = body->shape;
    core->scale = body->scale;
    core->layer = body->layer;
    core->mask = body->mask;
    for (size_t i = 0; i < 3; i++) {
        details->half_extents[i] = body->shape == NULL ? body->half_extents[i] : 0;
    }
    details->margin = body->margin;
    details->view = body->has_view ? body->view : eb_body_defaults(0).view;
    *flags = (uint8_t)(body->is_static ? *flags | EB_STATIC : *flags & ~EB_STATIC);
    eb_shape_attach(world, slot);
    set_observer(world, slot, body->has_view);
    eb_forest_disturb(world, slot);
}

eb_status eb_world_put(eb_world *world, const eb_body *bodies, size_t count, eb_flaw *flaw) {
    size_t added = 0;
    eb_status status = check_put(world, bodies, count, &added, flaw);
    if (status != EB_OK) {
        return status;
    }
    eb_frame *frame = eb_history_reserve(&world->history, count - added);
    if (frame == NULL || !reserve_slots(world, world->count + added)) {
        return eb_blame(flaw, EB_NO_MEMORY, NULL, 0, NULL);
    }
    world->epoch += added < count;
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = eb_world_slot(world, bodies[i].id);
        slot = slot != EB_NONE ? slot : add_slot(world, bodies[i].id);
        eb_core *core = eb_world_core(world, slot);
        if (core->since != world->history.open) {
            eb_frame_record(frame, world->history.open, core, slot, EB_JUMPED);
        }
        fill_slot(world, slot, &bodies[i]);
    }
    return EB_OK;
}

eb_status eb_world_check_remove(eb_world *world, const eb_id *ids, size_t count, eb_missing missing,
                                eb_flaw *flaw) {
    uint32_t stamp = eb_world_new_stamp(world);
    for (size_t i = 0; missing == EB_MISSING_FAILS && i < count; i++) {
        uint32_t slot = eb_world_slot(world, ids[i]);
        if (slot == EB_NONE) {
            return eb_blame(flaw, EB_NOT_FOUND, "ids", i, EB_NO_SUCH_BODY);
        }
        if (eb_world_core(world, slot)->stamp == stamp) {
            return eb_blame(flaw, EB_DUPLICATE_ID, "ids", i, NULL);
        }
        eb_world_core(world, slot)->stamp = stamp;
    }
    return EB_OK;
}

static void free_slot(eb_world *world, uint32_t slot) {
    eb_forest_disturb(world, slot);
    eb_shape_detach(world, slot);
    set_observer(world, slot, false);
    eb_slot_map_remove(&world->by_id, world->bodies.items, slot);
    *eb_world_flags(world, slot) &= (uint8_t)~EB_UNTAKEN;
    eb_world_vacate(world, slot);
    world->count--;
}

eb_status eb_world_remove(eb_world *world, const eb_id *ids, size_t count, eb_missing missing,
                          eb_flaw *flaw) {
    eb_status status = eb_world_check_remove(world, ids, count, missing, flaw);
    uint32_t before = world->count;
    for (size_t i = 0; status == EB_OK && i < count; i++) {
        uint32_t slot = eb_world_slot(world, ids[i]);
        if (slot != EB_NONE) {
            free_slot(world, slot);
        }
    }
    if (world->count < before) {
        eb_array_free(&world->sorted_ids); /* only now, as ids may be that very list */
        eb_compact_if_sparse(world, before - world->count);
    }
    return status;
}
