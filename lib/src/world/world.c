/* Creating and destroying a world, and reading its bodies. */
#include "world/world.h"

#include <stdlib.h>

/* Queries give a tick as a double, which must hold every tick number exactly. */
#define MAX_LAST_TICK (UINT64_C(1) << 52)

eb_world_options eb_world_defaults(void) {
    return (eb_world_options){.history = 64, .limits = {.results = 2000000, .tests = 50000000}};
}

eb_status eb_world_create(const eb_world_options *options, eb_world **world) {
    eb_world_options chosen = options != NULL ? *options : eb_world_defaults();
    *world = NULL;
    if (chosen.history > EB_MAX_HISTORY || chosen.last_tick >= MAX_LAST_TICK) {
        return EB_INVALID;
    }
    eb_world *made = calloc(1, sizeof *made);
    if (made == NULL || !eb_history_create(&made->history, chosen.history, chosen.last_tick + 1)) {
        free(made);
        return EB_NO_MEMORY;
    }
    made->kernels = eb_kernels_best();
    made->tick = chosen.last_tick;
    made->epoch = 1;
    made->first_free = EB_NONE;
    eb_world_set_limits(made, chosen.limits);
    *world = made;
    return EB_OK;
}

void eb_world_destroy(eb_world *world) {
    if (world == NULL) {
        return;
    }
    for (eb_shape *shape = world->shapes, *next = NULL; shape != NULL; shape = next) {
        next = shape->next;
        eb_collider_release(shape->collider);
        if (world->copied_shapes.items == NULL) {
            free(shape);
        }
    }
    eb_array *arrays[] = {&world->hot,
                          &world->cold,
                          &world->flags,
                          &world->by_id.cells,
                          &world->sorted_ids,
                          &world->changed.slots,
                          &world->loose.slots,
                          &world->moved.slots,
                          &world->observers.slots,
                          &world->answers,
                          &world->hit_ids,
                          &world->hit_distances,
                          &world->hit_contacts,
                          &world->contacts,
                          &world->copied_shapes,
                          NULL};
    for (eb_array **array = arrays; *array != NULL; array++) {
        eb_array_free(*array);
    }
    eb_forest_free(&world->forest);
    eb_history_free(&world->history);
    eb_relation_free(&world->pairs);
    eb_relation_free(&world->visible);
    eb_sort_list_free(&world->hits);
    eb_sort_list_free(&world->ignored);
    eb_sort_list_free(&world->sorted_observers);
    free(world);
}

void eb_world_set_limits(eb_world *world, eb_limits limits) {
    world->limits = (eb_limits){limits.results, eb_min_size(limits.tests, SIZE_MAX / 2)};
}

size_t eb_world_count(const eb_world *world) {
    return world->count;
}

uint64_t eb_world_last_tick(const eb_world *world) {
    return world->tick;
}

void eb_world_shed(eb_world *world, size_t ticks) {
    if (ticks < eb_world_history(world)) {
        eb_history_shed(&world->history, ticks);
    }
}

size_t eb_world_history(const eb_world *world) {
    uint64_t made = world->tick + 1 - world->history.first;
    return made < world->history.kept ? (size_t)made : world->history.kept;
}

double eb_world_query_time(const eb_world *world, const eb_query *query) {
    if (!query->has_tick) {
        return INFINITY;
    }
    double last = (double)world->tick;
    double first = last + 1 - (double)eb_world_history(world);
    double time = query->at_tick;
    if (query->clamp && !isnan(time)) {
        if (first > last) {
            return INFINITY;
        }
        time = eb_min(eb_max(time, first), last);
    }
    bool is_kept =
        time <= last && time >= first && eb_frame_after(time) >= world->history.copied_from;
    return is_kept ? time : NAN;
}

uint32_t eb_world_new_stamp(eb_world *world) {
    if (world->stamp == UINT32_MAX) {
        for (uint32_t slot = 0; slot < world->slots; slot++) {
            eb_world_hot(world, slot)->stamp = 0;
        }
        world->stamp = 0;
    }
    return ++world->stamp;
}

eb_status eb_blame(eb_flaw *flaw, eb_status status, const char *list, size_t index,
                   const char *text) {
    if (flaw != NULL) {
        *flaw = (eb_flaw){list, index, text != NULL ? text : eb_status_text(status)};
    }
    return status;
}

static void copy_body(const eb_world *world, uint32_t slot, eb_body *body) {
    const eb_body_hot *hot = eb_world_hot(world, slot);
    const eb_body_cold *cold = eb_world_cold(world, slot);
    *body = (eb_body){.id = hot->id,
                      .shape = hot->shape,
                      .scale = hot->scale,
                      .margin = cold->margin,
                      .layer = hot->layer,
                      .mask = hot->mask,
                      .is_static = (*eb_world_flags(world, slot) & EB_STATIC) != 0,
                      .has_view = cold->observer != EB_NONE,
                      .view = cold->view};
    if (hot->shape == NULL && eb_body_is_box(hot)) {
        eb_copy3(cold->half_extents, body->half_extents);
    } else {
        body->radius = cold->radius;
        body->half_height = cold->half_height;
    }
    if (eb_body_geometry(hot) == EB_GEOMETRY_SPHERE) {
        body->primitive = EB_PRIMITIVE_SPHERE;
    } else if (eb_body_geometry(hot) == EB_GEOMETRY_CAPSULE) {
        body->primitive = EB_PRIMITIVE_CAPSULE;
    }
    memcpy(body->position, hot->pose.position, sizeof body->position);
    memcpy(body->rotation, hot->pose.rotation, sizeof body->rotation);
}

eb_status eb_world_get(const eb_world *world, eb_id id, eb_body *body) {
    uint32_t slot = eb_world_slot(world, id);
    if (slot == EB_NONE) {
        return EB_NOT_FOUND;
    }
    copy_body(world, slot, body);
    return EB_OK;
}

eb_status eb_world_box(const eb_world *world, eb_id id, eb_obb *box) {
    uint32_t slot = eb_world_slot(world, id);
    if (slot == EB_NONE) {
        return EB_NOT_FOUND;
    }
    const eb_body_hot *body = eb_world_hot(world, slot);
    if (!eb_body_has_box(body)) {
        return EB_EMPTY;
    }
    eb_posed_box posed;
    eb_body_place(body, &body->pose, &posed);
    memcpy(box->center, posed.center, sizeof box->center);
    memcpy(box->axes, posed.axes, sizeof box->axes);
    memcpy(box->half_extents, posed.half_extents, sizeof box->half_extents);
    return EB_OK;
}

size_t eb_world_list(const eb_world *world, size_t *cursor, size_t limit, eb_body *bodies) {
    size_t count = 0;
    for (; count < limit && *cursor < world->slots; ++*cursor) {
        if (eb_world_hot(world, (uint32_t)*cursor)->id != EB_NO_ID) {
            copy_body(world, (uint32_t)*cursor, &bodies[count++]);
        }
    }
    return count;
}

static bool sort_ids(eb_world *world) {
    eb_sort_list list = {0};
    eb_id_record *records = eb_sort_list_room(&list, world->count);
    if (records == NULL) {
        return false;
    }
    for (uint32_t slot = 0; slot < world->slots; slot++) {
        eb_id id = eb_world_hot(world, slot)->id;
        if (id != EB_NO_ID) {
            records[list.count++] = (eb_id_record){.id = id};
        }
    }
    EB_ASSERT(list.count == world->count);
    bool sorted = eb_sort_list_sort(&list, 0) &&
                  eb_array_reserve(&world->sorted_ids, world->count + 1, sizeof(eb_id));
    for (size_t i = 0; sorted && i < list.count; i++) {
        ((eb_id *)world->sorted_ids.items)[i] = records[i].id;
    }
    eb_sort_list_free(&list);
    return sorted;
}

eb_status eb_world_ids(eb_world *world, const eb_id **ids) {
    bool sorted = world->sorted_ids.items != NULL || sort_ids(world);
    *ids = world->sorted_ids.items;
    return sorted ? EB_OK : EB_NO_MEMORY;
}
