#include "bodies/body_record.h"

#include "bodies/follow.h"

_Static_assert(sizeof(stored_body) == BODY_WORDS * sizeof(uint64_t),
               "it is part of the file format");
_Static_assert(sizeof(eb_pose) == POSE_WORDS * sizeof(uint64_t), "so is this");

enum {
    BODIES_PER_RECORD = RECORD_WORDS / BODY_WORDS,
    POSES_PER_RECORD = RECORD_WORDS / POSE_WORDS
};

static void store_body(stored_body *stored, const eb_body *body) {
    *stored =
        (stored_body){.id = body->id,
                      .set_serial = body->shape != NULL ? followed_set_of(body->shape)->serial : 0,
                      .fit = (uint8_t)(body->shape != NULL ? fit_of(body->shape) : 0),
                      .is_static = body->is_static,
                      .has_view = body->has_view,
                      .view_mask = body->view.mask,
                      .layer = body->layer,
                      .mask = body->mask,
                      .scale = body->scale,
                      .margin = body->margin,
                      .range = body->view.range,
                      .leave_range = body->view.leave_range};
    memcpy(stored->half_extents, body->half_extents, sizeof body->half_extents);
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
    memcpy(body.half_extents, stored->half_extents, sizeof body.half_extents);
    memcpy(body.position, stored->position, sizeof body.position);
    memcpy(body.rotation, stored->rotation, sizeof body.rotation);
    return body;
}

/* Writes the bodies of the list, or those of the world if list is NULL. */
static void write_bodies(buffer *out, const eb_body *list, const eb_world *world, size_t count) {
    buffer_room(out,
                count * sizeof(stored_body) + (count / BODIES_PER_RECORD + 1) * sizeof(record));
    size_t cursor = 0;
    for (size_t done = 0; done < count; done += BODIES_PER_RECORD) {
        size_t some = count - done < BODIES_PER_RECORD ? count - done : BODIES_PER_RECORD;
        record *entry = record_begin(out, RECORD_BODIES, some, 0);
        for (size_t i = 0; entry != NULL && i < some; i++) {
            eb_body listed;
            if (list == NULL) {
                eb_world_list(world, &cursor, 1, &listed);
            }
            store_body((stored_body *)(void *)entry->words + i,
                       list != NULL ? &list[done + i] : &listed);
        }
    }
}

void record_bodies(buffer *out, const eb_body *bodies, size_t count) {
    write_bodies(out, bodies, NULL, count);
}

void record_all_bodies(buffer *out, const eb_world *world) {
    write_bodies(out, NULL, world, eb_world_count(world));
}

void record_moved(buffer *out, eb_world *world) {
    size_t most = eb_world_moved_count(world);
    buffer_room(out, most * sizeof(eb_pose) + (most / POSES_PER_RECORD + 1) * sizeof(record));
    while (!out->failed && eb_world_moved_count(world) > 0) {
        /* The poses go straight into the room reserved above, and their header is then put before
         * them. */
        eb_pose *poses = (eb_pose *)(void *)(out->data + out->size + sizeof(record));
        size_t count = eb_world_take_moved(world, poses, POSES_PER_RECORD);
        record_begin(out, RECORD_POSES, count, 0);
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
