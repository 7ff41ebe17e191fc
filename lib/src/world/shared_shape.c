#include "world/shared_shape.h"

#include <stdlib.h>

#include "world/indexing.h"

eb_status eb_shape_create(eb_world *world, void *owner, eb_shape **shape) {
    eb_shape *made = malloc(sizeof *made);
    *shape = made;
    if (made == NULL) {
        return EB_NO_MEMORY;
    }
    *made = (eb_shape){.world = world,
                       .owner = owner,
                       .is_empty = true,
                       .first_body = EB_NONE,
                       .next = world->shapes};
    if (made->next != NULL) {
        made->next->previous = made;
    }
    world->shapes = made;
    world->shape_count++;
    return EB_OK;
}

eb_status eb_shape_destroy(eb_shape *shape) {
    if (shape == NULL) {
        return EB_OK;
    }
    if (shape->bodies > 0) {
        return EB_IN_USE;
    }
    if (shape->previous != NULL) {
        shape->previous->next = shape->next;
    } else {
        shape->world->shapes = shape->next;
    }
    if (shape->next != NULL) {
        shape->next->previous = shape->previous;
    }
    shape->world->shape_count--;
    eb_collider_release(shape->collider);
    free(shape);
    return EB_OK;
}

void *eb_shape_owner(const eb_shape *shape) {
    return shape->owner;
}

size_t eb_shape_bodies(const eb_shape *shape) {
    return shape->bodies;
}

eb_collider *eb_shape_collider(const eb_shape *shape) {
    return shape->collider;
}

static eb_geometry_kind geometry_of(const eb_shape *shape) {
    static const eb_geometry_kind of_collider[] = {[EB_COLLIDER_MESH] = EB_GEOMETRY_MESH,
                                                   [EB_COLLIDER_HULL] = EB_GEOMETRY_HULL,
                                                   [EB_COLLIDER_POINTS] = EB_GEOMETRY_POINTS};
    return shape->collider != NULL ? of_collider[shape->collider->kind] : EB_GEOMETRY_BOX;
}

/* Gives a body its shape's kind, and sizes the oriented box that holds the body. That is the box of
 * its core, grown by its ball (eb_local_shape). */
static void fit_bounding_box(eb_body_hot *body, const eb_body_cold *cold) {
    double segment[3] = {0};
    const double *core = segment;
    if (body->shape != NULL) {
        body->geometry = (uint8_t)geometry_of(body->shape);
        core = body->shape->box.half_extents;
    } else if (eb_body_is_box(body)) {
        core = cold->half_extents;
    } else {
        segment[1] = cold->half_height;
    }
    eb_geometry_kind kind = eb_body_geometry(body);
    double ball = cold->margin;
    if (kind == EB_GEOMETRY_SPHERE || kind == EB_GEOMETRY_CAPSULE || kind == EB_GEOMETRY_POINTS) {
        ball += body->scale * cold->radius;
    }
    for (size_t i = 0; i < 3; i++) {
        body->half_extents[i] = body->scale * core[i] + ball;
    }
}

/* The limits are far beyond the box of any set, and far from overflow. A box outside them could
 * have an AABB that is not finite, which has no Morton code. */
static bool is_sound(const eb_obb *box) {
    bool sound = true;
    for (size_t i = 0; i < 3; i++) {
        sound &= fabs(box->center[i]) <= 4 * EB_MAX_COORDINATE && box->half_extents[i] >= 0 &&
                 box->half_extents[i] <= 4 * EB_MAX_COORDINATE;
        for (size_t j = 0; j <= i; j++) {
            sound &= fabs(eb_dot3(box->axes + 3 * i, box->axes + 3 * j) - (i == j)) <= 1e-6;
        }
    }
    return sound;
}

static void assign(eb_shape *shape, const eb_obb *box, eb_collider *collider) {
    eb_world *world = shape->world;
    eb_collider *earlier = shape->collider;
    shape->collider = eb_collider_retain(collider);
    eb_collider_release(earlier);
    shape->is_empty = box == NULL;
    if (box != NULL) {
        shape->box = *box;
    }
    if (shape->bodies > 0) {
        world->epoch++;
    }
    for (uint32_t slot = shape->first_body; slot != EB_NONE;) {
        const eb_body_cold *cold = eb_world_cold(world, slot);
        fit_bounding_box(eb_world_hot(world, slot), cold);
        eb_world_mark_changed(world, slot);
        slot = cold->next;
    }
}

eb_status eb_shape_assign(eb_shape *shape, const eb_obb *box) {
    if (box != NULL && !is_sound(box)) {
        return EB_INVALID;
    }
    assign(shape, box, NULL);
    return EB_OK;
}

void eb_shape_assign_collider(eb_shape *shape, eb_collider *collider) {
    if (collider == NULL || collider != shape->collider) {
        assign(shape, collider != NULL ? &collider->box : NULL, collider);
    }
}

eb_status eb_shape_fit(eb_shape *shape, eb_set *set, eb_fit fit) {
    eb_obb box;
    eb_status status = eb_obb_of_set(&box, set, fit);
    if (status == EB_EMPTY) {
        return eb_shape_assign(shape, NULL);
    }
    return status == EB_OK ? eb_shape_assign(shape, &box) : status;
}

void eb_shape_attach(eb_world *world, uint32_t slot) {
    eb_body_hot *body = eb_world_hot(world, slot);
    eb_body_cold *cold = eb_world_cold(world, slot);
    eb_shape *shape = body->shape;
    fit_bounding_box(body, cold);
    if (shape == NULL) {
        return;
    }
    cold->previous = EB_NONE;
    cold->next = shape->first_body;
    if (cold->next != EB_NONE) {
        eb_world_cold(world, cold->next)->previous = slot;
    }
    shape->first_body = slot;
    shape->bodies++;
}

void eb_shape_detach(eb_world *world, uint32_t slot) {
    const eb_body_cold *cold = eb_world_cold(world, slot);
    eb_shape *shape = eb_world_hot(world, slot)->shape;
    if (shape == NULL) {
        return;
    }
    EB_ASSERT(shape->bodies > 0);
    if (cold->previous != EB_NONE) {
        eb_world_cold(world, cold->previous)->next = cold->next;
    } else {
        EB_ASSERT(shape->first_body == slot);
        shape->first_body = cold->next;
    }
    if (cold->next != EB_NONE) {
        eb_world_cold(world, cold->next)->previous = cold->previous;
    }
    shape->bodies--;
}
