#include "bodies/body_record.h"

#include "bodies/bodies_state.h"

_Static_assert(sizeof(stored_body) == BODY_WORDS * sizeof(uint64_t),
               "it is part of the file format");
_Static_assert(sizeof(eb_pose) == POSE_WORDS * sizeof(uint64_t), "so is this");

enum {
    BODIES_PER_RECORD = RECORD_WORDS / BODY_WORDS,
    POSES_PER_RECORD = RECORD_WORDS / POSE_WORDS
};

static void store_shape(stored_body *stored, const eb_body *body) {
    static const stored_shape of_primitive[] = {[EB_PRIMITIVE_BOX] = STORED_BOX,
                                                [EB_PRIMITIVE_SPHERE] = STORED_SPHERE,
                                                [EB_PRIMITIVE_CAPSULE] = STORED_CAPSULE};
    if (body->shape == NULL) {
        stored->shape = (uint8_t)of_primitive[body->primitive];
    } else if (followed_set_of(body->shape) == NULL) {
        stored->shape = STORED_MESH;
        stored->source_serial = mesh_entry_of(body->shape)->serial;
    } else {
        set_form form = form_of(body->shape);
        stored->source_serial = followed_set_of(body->shape)->serial;
        if (form < BOX_FORMS) {
            stored->fit = (uint8_t)form;
        } else {
            stored->shape = form == FORM_HULL ? STORED_HULL : STORED_POINTS;
        }
    }
    if (stored->shape == STORED_BOX) {
        memcpy(stored->size, body->half_extents, sizeof body->half_extents);
    } else {
        stored->size[0] = body->radius;
        stored->size[1] = body->half_height;
    }
}

static void store_body(stored_body *stored, const eb_body *body) {
    *stored = (stored_body){.id = body->id,
                            .is_static = body->is_static,
                            .has_view = body->has_view,
                            .view_mask = body->view.mask,
                            .layer = body->layer,
                            .mask = body->mask,
                            .scale = body->scale,
                            .margin = body->margin,
                            .range = body->view.range,
                            .leave_range = body->view.leave_range};
    store_shape(stored, body);
    memcpy(stored->position, body->position, sizeof body->position);
    memcpy(stored->rotation, body->rotation, sizeof body->rotation);
}

eb_body body_from_stored(const stored_body *stored) {
    eb_body body = {.id = stored->id,
                    .scale = stored->scale,
                    .margin = stored->margin,
                    .layer = stored->layer,
                    .mask = stored->mask,
                    .is_static = stored->is_static != 0,
                    .has_view = stored->has_view != 0,
                    .view = {stored->range, stored->leave_range, stored->view_mask}};
    if (stored->shape == STORED_BOX) {
        memcpy(body.half_extents, stored->size, sizeof body.half_extents);
    } else {
        body.radius = stored->size[0];
        body.half_height = stored->size[1];
    }
    if (stored->shape == STORED_SPHERE || stored->shape == STORED_CAPSULE) {
        body.primitive =
            stored->shape == STORED_SPHERE ? EB_PRIMITIVE_SPHERE : EB_PRIMITIVE_CAPSULE;
    }
    memcpy(body.position, stored->position, sizeof body.position);
    memcpy(body.rotation, stored->rotation, sizeof body.rotation);
    return body;
}

/* The bodies to write: those of a list, or else the world's of these ids, or else all of its own.
 */
typedef struct body_walk {
    const eb_body *list;
    const eb_world *world;
    const eb_id *ids;
    size_t cursor;
} body_walk;

static void store_next(stored_body *stored, body_walk *walk) {
    if (walk->list != NULL) {
        store_body(stored, &walk->list[walk->cursor++]);
        return;
    }
    eb_body body;
    if (walk->ids != NULL) {
        (void)eb_world_get(walk->world, walk->ids[walk->cursor++], &body);
    } else {
        eb_world_list(walk->world, &walk->cursor, 1, &body);
    }
    store_body(stored, &body);
}

static void write_bodies(buffer *out, body_walk walk, size_t count) {
    if (count > 0) {
        buffer_room(out,
                    count * sizeof(stored_body) + (count / BODIES_PER_RECORD + 1) * sizeof(record));
    }
    for (size_t done = 0; done < count; done += BODIES_PER_RECORD) {
        size_t some = count - done < BODIES_PER_RECORD ? count - done : BODIES_PER_RECORD;
        record *entry = record_begin(out, RECORD_BODIES, some, 0);
        for (size_t i = 0; entry != NULL && i < some; i++) {
            stored_body *stored = (stored_body *)(void *)entry->words + i;
            store_next(stored, &walk);
            if (stored->shape != STORED_BOX) {
                entry->kind = RECORD_SHAPED_BODIES;
            }
        }
    }
}

void record_bodies(buffer *out, const eb_body *bodies, size_t count) {
    write_bodies(out, (body_walk){.list = bodies}, count);
}

void record_some_bodies(buffer *out, const eb_world *world, const eb_id *ids, size_t count) {
    write_bodies(out, (body_walk){.world = world, .ids = ids}, count);
}

void record_all_bodies(buffer *out, const eb_world *world) {
    write_bodies(out, (body_walk){.world = world}, eb_world_count(world));
}

void record_moved(buffer *out, eb_world *world) {
    size_t most = eb_world_moved_count(world);
    buffer_room(out, most * sizeof(eb_pose) + (most / POSES_PER_RECORD + 1) * sizeof(record));
    while (!out->failed && eb_world_moved_count(world) > 0) {
        /* The poses go straight into the room reserved above, and their header is then put before
         * them. */
        eb_pose *poses = (eb_pose *)(void *)(out->data + out->size + sizeof(record));
        size_t count = eb_world_take_moved(world, poses, POSES_PER_RECORD);
        if (count > 0) {
            record_begin(out, RECORD_POSES, count, 0);
        }
    }
}

static void record_pairs(buffer *out, record_kind kind, eb_pairs pairs) {
    const size_t most = RECORD_WORDS / 2;
    for (size_t done = 0; done < pairs.count; done += most) {
        size_t some = pairs.count - done < most ? pairs.count - done : most;
        record *entry = record_begin(out, kind, some, 0);
        if (entry != NULL) {
            memcpy(entry->words, pairs.items + done, some * sizeof(eb_pair));
        }
    }
}

void record_handover(buffer *out, const eb_world *world) {
    record *entry = record_begin(out, RECORD_HANDOVER, 0, 0);
    if (entry != NULL) {
        entry->words[0] = eb_world_last_tick(world);
    }
    record_pairs(out, RECORD_PAIRS, eb_world_pairs(world));
    record_pairs(out, RECORD_VISIBLE, eb_world_visible(world));
}
