#include "sets/merge_parts.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "assertion.h"
#include "bodies/bodies.h"
#include "input.h"

enum { MAX_PARTS = 10000, LABEL_SIZE = 40 };

static const char *const LIST_NAMES[PART_LISTS] = {"sets", "bodies", "summaries", "subtract"};

bool fail_in_part(const part *item, fault *error) {
    return fail_in_item(error, LIST_NAMES[item->list], item->index, EB_NO_ID);
}

static bool place_body(context *ctx, const eb_world *world, eb_id id, part *item, char *name) {
    eb_body body;
    if (eb_world_get(world, id, &body) != EB_OK) {
        return fail_no_body(ctx, id);
    }
    body_source source = bodies_source_of(body.shape);
    if (source.kind != SOURCE_SET) {
        static const char *const primitives[] = {[EB_PRIMITIVE_BOX] = "plain box",
                                                 [EB_PRIMITIVE_SPHERE] = "sphere",
                                                 [EB_PRIMITIVE_CAPSULE] = "capsule"};
        return FAIL(ctx->error, FAULT_INVALID, "body %" PRIu64 " is a %s, and has no points", id,
                    source.kind == SOURCE_MESH ? "mesh" : primitives[body.primitive]);
    }
    (void)snprintf(name, STORE_MAX_NAME + 1, "%s", source.name);
    item->name = name;
    item->placed.scale = body.scale;
    memcpy(item->placed.position, body.position, sizeof body.position);
    memcpy(item->placed.rotation, body.rotation, sizeof body.rotation);
    return true;
}

/* world is NULL if the request lists no bodies. */
static bool read_part(context *ctx, merge_parts *parts, const eb_world *world, const json_t *value,
                      part *item) {
    if (item->list == SUMMARIES || (item->list == SUBTRACT && !json_is_string(value))) {
        item->summary = value;
        return true;
    }
    char label[LABEL_SIZE];
    (void)snprintf(label, sizeof label, "%s[%zu]", LIST_NAMES[item->list], item->index);
    if (item->list != BODIES) {
        return value_name(value, label, &item->name, ctx->error);
    }
    EB_ASSERT(world != NULL);
    eb_id id = 0;
    return value_whole(value, label, 0, EB_MAX_ID, &id, ctx->error) &&
           (place_body(ctx, world, id, item, parts->body_sets[item->index]) ||
            fail_in_part(item, ctx->error));
}

static bool count_parts(const json_t *body, size_t *total, fault *error) {
    for (part_list list = 0; list < PART_LISTS; list++) {
        const json_t *values = member(body, LIST_NAMES[list]);
        if (values != NULL && !json_is_array(values)) {
            return FAIL(error, FAULT_INVALID, "%s must be an array", LIST_NAMES[list]);
        }
        if (list == SUBTRACT && *total == 0) {
            return FAIL(error, FAULT_INVALID,
                        "there is nothing to merge; give sets, bodies or summaries");
        }
        *total += json_array_size(values);
    }
    return *total <= MAX_PARTS ||
           FAIL(error, FAULT_TOO_LARGE, "there are %zu parts; a merge takes at most %d", *total,
                MAX_PARTS);
}

bool merge_parts_read(context *ctx, const json_t *body, merge_parts *parts) {
    size_t total = 0;
    if (!count_parts(body, &total, ctx->error)) {
        return false;
    }
    parts->body_count = json_array_size(member(body, LIST_NAMES[BODIES]));
    parts->items = malloc((total + 1) * sizeof *parts->items);
    parts->body_sets = malloc((parts->body_count + 1) * sizeof *parts->body_sets);
    if (parts->items == NULL || parts->body_sets == NULL) {
        return fail_no_memory(ctx->error);
    }
    bodies_guard guard = {0};
    bool valid =
        parts->body_count == 0 || bodies_acquire(&guard, ctx->call, ctx->world, ctx->error);
    for (part_list list = 0; list < PART_LISTS; list++) {
        const json_t *values = member(body, LIST_NAMES[list]);
        for (size_t i = 0; valid && i < json_array_size(values); i++) {
            part *item = &parts->items[parts->count++];
            *item = (part){list, i, .placed = {.rotation = {0, 0, 0, 1}, .scale = 1}};
            valid = read_part(ctx, parts, guard.bodies, json_array_get(values, i), item);
        }
    }
    if (guard.bodies != NULL) {
        bodies_release(&guard);
    }
    return valid;
}

void merge_parts_free(merge_parts *parts) {
    free(parts->items);
    free(parts->body_sets);
}
