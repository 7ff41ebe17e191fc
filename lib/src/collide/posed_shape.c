#include "collide/posed_shape.h"

#include "collide/gjk.h"
#include "collide/tree_cast.h"
#include "collide/tree_touch.h"

void eb_posed_shape_of_ball(eb_posed_shape *shape, const double *center, double radius) {
    eb_copy3(center, shape->core.corners[0]);
    eb_convex_finish(&shape->core, EB_CONVEX_POINT);
    shape->is_tree = false;
    shape->radius = radius;
    shape->slack = EB_SLACK * (eb_largest3(center) + radius);
}

static void place_capsule(eb_posed_shape *shape, double half_height, const eb_transform *pose) {
    double axes[9];
    eb_rotation_axes(pose->rotation, axes);
    eb_add_scaled3(pose->position, -half_height, axes + 3, shape->core.corners[0]);
    eb_add_scaled3(pose->position, half_height, axes + 3, shape->core.corners[1]);
    eb_convex_finish(&shape->core, EB_CONVEX_SEGMENT);
}

/* Places the core's box, which has its half extents. A tree's tests do not read that box's axes. */
static void place_box(eb_posed_shape *shape, const eb_local_box *local, const eb_transform *pose) {
    eb_convex *core = &shape->core;
    eb_obb *box = &core->box;
    eb_similarity *frame = &core->frame;
    core->size = box->half_extents[0] + box->half_extents[1] + box->half_extents[2];
    eb_copy3(pose->position, frame->origin);
    eb_rotation_axes(pose->rotation, frame->axes);
    frame->scale = local->scale;
    if (local->frame == NULL) {
        eb_copy3(frame->origin, box->center);
        memcpy(box->axes, frame->axes, sizeof box->axes);
        return;
    }
    eb_point_out_of(frame, local->frame->center, box->center);
    for (size_t k = 0; !shape->is_tree && k < 3; k++) {
        eb_from_frame(frame->axes, local->frame->axes + 3 * k, box->axes + 3 * k);
    }
}

void eb_posed_shape_place(eb_posed_shape *shape, const eb_local_shape *local,
                          const eb_transform *pose) {
    eb_convex *core = &shape->core;
    double radius = eb_local_shape_core(local, core->box.half_extents);
    if (local->kind == EB_GEOMETRY_SPHERE) {
        eb_posed_shape_of_ball(shape, pose->position, radius);
        return;
    }
    shape->is_tree = local->kind == EB_GEOMETRY_POINTS || local->kind == EB_GEOMETRY_MESH;
    shape->radius = radius;
    if (local->kind == EB_GEOMETRY_CAPSULE) {
        place_capsule(shape, core->box.half_extents[1], pose);
    } else {
        core->kind = local->kind == EB_GEOMETRY_BOX ? EB_CONVEX_BOX : EB_CONVEX_HULL;
        core->collider = local->collider;
        place_box(shape, &local->box, pose);
    }
    double largest = eb_largest3(eb_convex_center(core)) + core->size + radius;
    shape->slack = EB_SLACK * eb_max(eb_largest3(pose->position), largest);
}

static eb_convex_pair pair_of(const eb_narrow_phase *phase, const eb_posed_shape *a,
                              const eb_posed_shape *b) {
    return (eb_convex_pair){phase,     &a->core,
                            &b->core,  a->radius + b->radius,
                            b->radius, eb_max(a->slack, b->slack) + EB_LEAST_SLACK};
}

bool eb_posed_shapes_touch(const eb_narrow_phase *phase, const eb_posed_shape *a,
                           const eb_posed_shape *b, const double *way) {
    if (a->is_tree && !b->is_tree) {
        double back[3];
        if (way != NULL) {
            eb_scale3(-1, way, back);
        }
        return eb_posed_shapes_touch(phase, b, a, way != NULL ? back : NULL);
    }
    const eb_convex_pair pair = pair_of(phase, a, b);
    if (a->is_tree) {
        return eb_trees_touch(&pair, way);
    }
    return b->is_tree ? eb_tree_touch(&pair, way) : eb_convex_touch(&pair, way);
}

double eb_posed_shapes_distance(const eb_narrow_phase *phase, const eb_posed_shape *convex,
                                const eb_posed_shape *shape, double bound) {
    const eb_convex_pair pair = pair_of(phase, convex, shape);
    return shape->is_tree ? eb_tree_distance(&pair, bound) : eb_convex_distance(&pair, bound);
}

bool eb_posed_shape_reaches(const eb_narrow_phase *phase, const eb_posed_shape *shape,
                            const double *plane) {
    const eb_convex *core = &shape->core;
    double level = -(plane[3] + shape->radius + shape->slack);
    if (core->kind == EB_CONVEX_HULL) {
        /* Most planes of a frustum have the whole box on one side, which saves the search. */
        double middle = eb_dot3(plane, core->box.center);
        if (fabs(middle - level) > core->size + shape->slack) {
            return middle > level;
        }
    }
    double point[3];
    eb_convex_support(phase, core, plane, point);
    return eb_dot3(plane, point) >= level;
}

bool eb_posed_shape_cast(const eb_narrow_phase *phase, const eb_cast *cast,
                         const eb_posed_shape *shape, double reach, eb_impact *impact) {
    const eb_convex_pair pair = pair_of(phase, &cast->mover, shape);
    if (shape->is_tree) {
        return eb_tree_cast(&pair, cast->direction, reach, cast->wants_contact, impact);
    }
    bool is_met = eb_convex_cast(&pair, cast->direction, reach, impact);
    impact->contact.part = EB_NO_ID;
    return is_met;
}
