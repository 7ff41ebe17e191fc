/* A world's life, and reading its bodies. */
#include "world/world.h"

#include <stdlib.h>

/* Ticks and their fractions stay exact enough in a double for ever. */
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
    eb_array *arrays[] = {&world->bodies,          &world->details,       &world->flags,
                          &world->places,          &world->by_id.cells,   &world->sorted_ids,
                          &world->changed.slots,   &world->loose.slots,   &world->moved.slots,
                          &world->observers.slots, &world->answers,       &world->hit_ids,
                          &world->hit_distances,   &world->copied_shapes, NULL};
    for (eb_array **array = arrays; *array != NULL; array++) {
        eb_array_free(*array);
    }
    for (size_t i = 0; i < EB_TREES; i++) {
        eb_bvh_free(&world->trees[i]);
    }
    for (eb_shape *shape = world->shapes, *next = NULL; shape != NULL; shape = next) {
        next = shape->next;
        free(shape);
    }
    eb_bvh_workshop_free(&world->workshop);
    eb_history_free(&world->history);
    eb_relation_free(&world->contacts);
    eb_relation_free(&world->sightings);
    eb_links_free(&world->hits);
    eb_links_free(&world->watchers);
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

uint32_t eb_world_new_stamp(eb_world *world) {
    if (world->stamp == UINT32_MAX) {
        for (uint32_t slot = 0; slot < world->slots; slot++) {
            eb_world_core(world, slot)->stamp = 0;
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
    const eb_core *core = eb_world_core(world, slot);
    const eb_details *details = eb_world_details(world, slot);
    *body = (eb_body){.id = core->id,
                      .shape = core->shape,
                      .scale = core->scale,
                      .margin = details->margin,
                      .layer = core->layer,
                      .mask = core->mask,
                      .is_static = (*eb_world_flags(world, slot) & EB_STATIC) != 0,
                      .has_view = details->observer != EB_NONE,
                      .view = details->view};
    memcpy(body->half_extents, details->half_extents, sizeof body->half_extents);
    memcpy(body->position, core->stance.position, sizeof body->position);
    memcpy(body->rotation, core->stance.rotation, sizeof body->rotation);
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
    const eb_core *body = eb_world_core(world, slot);
    if (!eb_core_has_box(body)) {
        return EB_EMPTY;
    }
    eb_solid solid;
    eb_core_solid(body, &body->stance, &solid);
    memcpy(box->center, solid.center, sizeof box->center);
    memcpy(box->axes, solid.axes, sizeof box->axes);
    memcpy(box->half_extents, solid.half_extents, sizeof box->half_extents);
    return EB_OK;
}

size_t eb_world_list(const eb_world *world, size_t *cursor, size_t limit, eb_body *bodies) {
    size_t count = 0;
    for (; count < limit && *cursor < world->slots; ++*cursor) {
        if (eb_world_core(world, (uint32_t)*cursor)->id != EB_NO_ID) {
            copy_body(world, (uint32_t)*cursor, &bodies[count++]);
        }
    }
    return count;
}

static bool sort_ids(eb_world *world) {
    eb_links links = {0};
    eb_link *items = eb_links_room(&links, world->count);
    for (uint32_t slot = 0; items != NULL && slot < world->slots; slot++) {
        items[links.count] = (eb_link){.a = eb_world_core(world, slot)->id};
        links.count += items[links.count].a != EB_NO_ID;
    }
    bool sorted = items != NULL && eb_links_sort(&links, 0) &&
                  eb_array_reserve(&world->sorted_ids, world->count + 1, sizeof(eb_id));
    for (size_t i = 0; sorted && i < links.count; i++) {
        ((eb_id *)world->sorted_ids.items)[i] = items[i].a;
    }
    eb_links_free(&links);
    return sorted;
}

eb_status eb_world_ids(eb_world *world, const eb_id **ids) {
    bool sorted = world->sorted_ids.items != NULL || sort_ids(world);
    *ids = world->sorted_ids.items;
    return sorted ? EB_OK : EB_NO_MEMORY;
}
