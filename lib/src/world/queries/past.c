#include "world/queries/past.h"

#include "collide/sweep.h"

/* A shape's axes may be off by 1e-6, and the narrow phase has its slack. These two cover both. */
static const double CUBE_GROWTH = 1.0001;
static const double CUBE_SLACK = 16 * EB_SLACK;

/* Returns NULL if the entry's body has gone, whether or not another body has its slot now. */
static const eb_body_hot *body_of(const eb_world *world, uint64_t tick, const eb_entry *entry) {
    const eb_body_hot *body = eb_world_hot(world, entry->slot);
    bool existed = entry->age > 0 && eb_world_cold(world, entry->slot)->born < tick;
    return existed && eb_body_has_box(body) ? body : NULL;
}

bool eb_past_item(const eb_world *world, uint64_t tick, uint32_t index, eb_bvh_item *item,
                  size_t *steps) {
    const eb_frame *frame = eb_history_frame(&world->history, tick);
    const eb_entry *entry = eb_frame_entry(frame, index);
    const eb_body_hot *body = body_of(world, tick, entry);
    if (body == NULL) {
        return false;
    }
    const eb_transform *from = eb_frame_pose(frame, index);
    const eb_transform *to = from;
    if (entry->stride != EB_JUMPED) {
        to = eb_history_next_pose(&world->history, body, tick, index, steps);
    }
    eb_sweep sweep;
    const eb_local_box local = eb_body_local_box(body);
    eb_sweep_of(&local, from, to, &sweep);
    *item = (eb_bvh_item){eb_sweep_aabb(&sweep), {body->layer, 0, 1}, index};
    return true;
}

const eb_body_hot *eb_past_body(const eb_world *world, uint64_t tick, uint32_t index, double time,
                                eb_transform *pose, size_t *steps) {
    const eb_frame *frame = eb_history_frame(&world->history, tick);
    const eb_entry *entry = eb_frame_entry(frame, index);
    const eb_body_hot *body =
        (double)tick - entry->age <= time ? body_of(world, tick, entry) : NULL;
    const eb_transform *from = eb_frame_pose(frame, index);
    double part = time - (double)(tick - 1);
    *pose = *from;
    if (body == NULL || part <= 0 || entry->stride == EB_JUMPED) {
        return body;
    }
    const eb_transform *to = eb_history_next_pose(&world->history, body, tick, index, steps);
    for (size_t i = 0; i < 3; i++) {
        pose->position[i] += part * (to->position[i] - from->position[i]);
    }
    if (eb_rotation_chord(from->rotation, to->rotation) > 0) {
        eb_rotation_between(from->rotation, to->rotation, part, pose->rotation);
    }
    return body;
}

/* No point of the body's box is further than this from its position. Unlike the Euclidean length, a
 * plain sum needs no root and cannot underflow. */
static inline double radius_of(const eb_body_hot *body) {
    double radius = body->half_extents[0] + body->half_extents[1] + body->half_extents[2];
    if (body->shape != NULL) {
        const double *center = body->shape->box.center;
        radius += body->scale * (fabs(center[0]) + fabs(center[1]) + fabs(center[2]));
    }
    return radius;
}

unsigned eb_past_cubes(const eb_world *world, const eb_frame *frame, const uint32_t *indices,
                       double part, uint32_t mask, eb_bvh_lanes *restrict cubes) {
    unsigned bits = 0;
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
        const eb_entry *entry = eb_frame_entry(frame, indices[lane]);
        const double *position = eb_frame_pose(frame, indices[lane])->position;
        const eb_body_hot *body = eb_world_hot(world, entry->slot);
        double reach = CUBE_GROWTH * (radius_of(body) + part * eb_stride_length(entry->stride)) +
                       CUBE_SLACK * eb_largest3(position);
        for (size_t i = 0; i < 3; i++) {
            cubes->low[i][lane] = position[i] - reach;
            cubes->high[i][lane] = position[i] + reach;
        }
        bits |= (unsigned)((body->layer & mask) != 0) << lane;
    }
    return bits;
}
