/* Adding, replacing and removing bodies. A call checks everything and allocates everything before
 * it changes anything, so it happens whole or not at all. */
#include "world/bodies.h"

#include "world/compact.h"
#include "world/indexing.h"
#include "world/shared_shape.h"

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
    /* The limit is higher than that of range, since leave_range is usually a tenth more. */
    return view->leave_range >= view->range && view->leave_range <= 2 * EB_MAX_COORDINATE
               ? NULL
               : "view.leave_range must be from view.range to 2e30";
}

static const char *size_flaw(const eb_body *body) {
    if (body->shape == NULL && body->primitive == EB_PRIMITIVE_BOX) {
        return eb_is_extents(body->half_extents) ? NULL : EB_BAD_LENGTH("half_extents");
    }
    if (body->shape == NULL && body->primitive != EB_PRIMITIVE_SPHERE) {
        if (body->primitive != EB_PRIMITIVE_CAPSULE) {
            return "the primitive is unknown";
        }
        if (!eb_is_length(body->half_height)) {
            return EB_BAD_LENGTH("half_height");
        }
    }
    return eb_is_length(body->radius) ? NULL : EB_BAD_LENGTH("radius");
}

static const char *body_flaw(const eb_world *world, const eb_body *body) {
    double unit[4];
    if (body->shape != NULL && body->shape->world != world) {
        return "the shape belongs to another world";
    }
    if (size_flaw(body) != NULL) {
        return size_flaw(body);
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

/* Blames the first body in the list whose id an earlier one has. */
static eb_status check_repeats(const eb_body *bodies, size_t count, eb_flaw *flaw) {
    eb_sort_list list = {0};
    eb_id_record *records = eb_sort_list_room(&list, count);
    if (records == NULL) {
        return eb_blame(flaw, EB_NO_MEMORY, NULL, 0, NULL);
    }
    for (size_t i = 0; i < count; i++) {
        records[i] = (eb_id_record){.id = bodies[i].id, .index = i};
    }
    list.count = count;
    bool sorted = eb_sort_list_sort(&list, 0);
    size_t first = count;
    for (size_t i = 1; sorted && i < count; i++) {
        if (records[i].id == records[i - 1].id) {
            first = eb_min_size(first, records[i].index);
        }
    }
    eb_sort_list_free(&list);
    if (first < count) {
        return eb_blame(flaw, EB_DUPLICATE_ID, EB_LIST_BODIES, first, NULL);
    }
    return eb_blame(flaw, sorted ? EB_OK : EB_NO_MEMORY, NULL, 0, NULL);
}

/* Also counts in *added the bodies that are new. */
static eb_status check_put(const eb_world *world, const eb_body *bodies, size_t count,
                           size_t *added, eb_flaw *flaw) {
    bool ascending = true;
    *added = 0;
    for (size_t i = 0; i < count; i++) {
        const char *text = body_flaw(world, &bodies[i]);
        if (text != NULL || bodies[i].id > EB_MAX_ID) {
            return eb_blame(flaw, text != NULL ? EB_INVALID : EB_BAD_ID, EB_LIST_BODIES, i, text);
        }
        if (eb_world_slot(world, bodies[i].id) == EB_NONE) {
            ++*added;
        }
        if (i > 0 && bodies[i - 1].id >= bodies[i].id) {
            ascending = false;
        }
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
    return eb_array_reserve(&world->hot, count, sizeof(eb_body_hot)) &&
           eb_array_reserve(&world->cold, count, sizeof(eb_body_cold)) &&
           eb_array_reserve(&world->flags, count, sizeof(uint8_t)) &&
           eb_array_reserve(&world->forest.places, count, sizeof(uint32_t)) &&
           eb_array_reserve(&world->changed.slots, count, sizeof(uint32_t)) &&
           eb_array_reserve(&world->loose.slots, count, sizeof(uint32_t)) &&
           eb_array_reserve(&world->moved.slots, count, sizeof(uint32_t)) &&
           eb_array_reserve(&world->observers.slots, count, sizeof(uint32_t)) &&
           eb_slot_map_reserve(&world->by_id, world->hot.items, count);
}

static void set_observer(eb_world *world, uint32_t slot, bool observes) {
    uint32_t *slots = world->observers.slots.items;
    uint32_t *place = &eb_world_cold(world, slot)->observer;
    if (observes == (*place != EB_NONE)) {
        return;
    }
    world->sorted_observers.count = 0;
    if (observes) {
        *place = world->observers.count++;
        slots[*place] = slot;
    } else {
        slots[*place] = slots[--world->observers.count];
        eb_world_cold(world, slots[*place])->observer = *place;
        *place = EB_NONE;
    }
}

static uint32_t add_slot(eb_world *world, eb_id id) {
    uint32_t slot = world->first_free;
    if (slot != EB_NONE) {
        EB_ASSERT(eb_world_hot(world, slot)->id == EB_NO_ID);
        world->first_free = eb_world_cold(world, slot)->next;
    } else {
        slot = world->slots++;
        *eb_world_flags(world, slot) = 0;
        ((uint32_t *)world->forest.places.items)[slot] = EB_NONE;
    }
    uint64_t now = world->history.open;
    *eb_world_hot(world, slot) = (eb_body_hot){.id = id, .last_entry = EB_NONE};
    eb_body_set_since(eb_world_hot(world, slot), now);
    *eb_world_cold(world, slot) = (eb_body_cold){.born = now, .observer = EB_NONE};
    eb_slot_map_add(&world->by_id, world->hot.items, slot);
    eb_array_free(&world->sorted_ids);
    world->count++;
    return slot;
}

static void set_sizes(eb_body_hot *hot, eb_body_cold *cold, const eb_body *body) {
    if (body->shape == NULL && body->primitive == EB_PRIMITIVE_BOX) {
        hot->geometry = EB_GEOMETRY_BOX;
        eb_copy3(body->half_extents, cold->half_extents);
        return;
    }
    /* A shape gives the body its own kind when the body is attached. */
    bool is_capsule = body->shape == NULL && body->primitive == EB_PRIMITIVE_CAPSULE;
    hot->geometry = is_capsule ? EB_GEOMETRY_CAPSULE : EB_GEOMETRY_SPHERE;
    cold->radius = body->radius;
    cold->half_height = is_capsule ? body->half_height : 0;
}

static void fill_slot(eb_world *world, uint32_t slot, const eb_body *body) {
    eb_body_hot *hot = eb_world_hot(world, slot);
    eb_body_cold *cold = eb_world_cold(world, slot);
    uint8_t *flags = eb_world_flags(world, slot);
    eb_shape_detach(world, slot);
    memcpy(hot->pose.position, body->position, sizeof body->position);
    (void)eb_rotation_normalize(body->rotation, hot->pose.rotation);
    set_sizes(hot, cold, body);
    hot->shape = body->shape;
    hot->scale = body->scale;
    hot->layer = body->layer;
    hot->mask = body->mask;
    cold->margin = body->margin;
    cold->view = body->has_view ? body->view : eb_body_defaults(0).view;
    if (body->is_static) {
        *flags |= EB_STATIC;
    } else {
        *flags &= (uint8_t)~EB_STATIC;
    }
    eb_shape_attach(world, slot);
    set_observer(world, slot, body->has_view);
    eb_world_mark_changed(world, slot);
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
    if (added < count) {
        world->epoch++; /* a replaced body may have another box */
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = eb_world_slot(world, bodies[i].id);
        if (slot == EB_NONE) {
            slot = add_slot(world, bodies[i].id);
        }
        eb_body_hot *hot = eb_world_hot(world, slot);
        if (hot->since != world->history.open) {
            eb_frame_record(frame, world->history.open, hot, slot, EB_JUMPED);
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
            return eb_blame(flaw, EB_NOT_FOUND, EB_LIST_IDS, i, EB_NO_SUCH_BODY);
        }
        if (eb_world_hot(world, slot)->stamp == stamp) {
            return eb_blame(flaw, EB_DUPLICATE_ID, EB_LIST_IDS, i, NULL);
        }
        eb_world_hot(world, slot)->stamp = stamp;
    }
    return EB_OK;
}

void eb_world_free_slot(eb_world *world, uint32_t slot) {
    eb_world_mark_changed(world, slot);
    eb_shape_detach(world, slot);
    set_observer(world, slot, false);
    eb_slot_map_remove(&world->by_id, world->hot.items, slot);
    *eb_world_flags(world, slot) &= (uint8_t)~EB_UNTAKEN;
    eb_world_vacate(world, slot);
    world->count--;
}

void eb_world_revive_body(eb_world *world, const eb_saved_body *saved) {
    const uint8_t own_flags = EB_STATIC | EB_UNTAKEN;
    uint32_t slot = add_slot(world, saved->hot.id);
    EB_ASSERT(slot == saved->slot);
    *eb_world_hot(world, slot) = saved->hot;
    eb_world_hot(world, slot)->stamp = 0;
    *eb_world_cold(world, slot) = saved->cold;
    eb_world_cold(world, slot)->observer = EB_NONE;
    uint8_t *flags = eb_world_flags(world, slot);
    *flags = (uint8_t)((*flags & ~own_flags) | (saved->flags & own_flags));
    eb_shape_attach(world, slot);
    set_observer(world, slot, saved->cold.observer != EB_NONE);
    eb_world_mark_changed(world, slot);
}

eb_status eb_world_remove(eb_world *world, const eb_id *ids, size_t count, eb_missing missing,
                          eb_flaw *flaw) {
    eb_status status = eb_world_check_remove(world, ids, count, missing, flaw);
    uint32_t before = world->count;
    for (size_t i = 0; status == EB_OK && i < count; i++) {
        uint32_t slot = eb_world_slot(world, ids[i]);
        if (slot != EB_NONE) {
            eb_world_free_slot(world, slot);
        }
    }
    if (world->count < before) {
        eb_array_free(&world->sorted_ids); /* not earlier, since ids may be this very array */
        eb_compact_if_sparse(world, before - world->count);
    }
    return status;
}
