#include "unit/geometry.h"

#include <math.h>

static real dot(const real *a, const real *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void cross(const real *a, const real *b, real *product) {
    for (size_t i = 0; i < 3; i++) {
        product[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
    }
}

static void normalize(real *rotation) {
    real length = sqrtl(dot(rotation, rotation) + rotation[3] * rotation[3]);
    for (size_t i = 0; i < 4; i++) {
        rotation[i] /= length;
    }
}

exact_pose exact_pose_of(const double *position, const double *rotation) {
    exact_pose at = {{position[0], position[1], position[2]},
                     {rotation[0], rotation[1], rotation[2], rotation[3]}};
    normalize(at.rotation);
    return at;
}

exact_pose exact_pose_between(const exact_pose *from, const exact_pose *to, real part) {
    real cosine = dot(from->rotation, to->rotation) + from->rotation[3] * to->rotation[3];
    real arc = acosl(fminl(fabsl(cosine), 1));
    exact_pose at;
    for (size_t i = 0; i < 4; i++) {
        at.rotation[i] = (arc > 0 ? sinl((1 - part) * arc) : 1 - part) * from->rotation[i] +
                         copysignl(arc > 0 ? sinl(part * arc) : part, cosine) * to->rotation[i];
    }
    for (size_t i = 0; i < 3; i++) {
        at.position[i] = from->position[i] + part * (to->position[i] - from->position[i]);
    }
    normalize(at.rotation);
    return at;
}

static void turn(const real *rotation, const double *vector, real *turned) {
    const real v[3] = {vector[0], vector[1], vector[2]};
    real once[3];
    real twice[3];
    cross(rotation, v, once);
    cross(rotation, once, twice);
    for (size_t i = 0; i < 3; i++) {
        turned[i] = v[i] + 2 * (rotation[3] * once[i] + twice[i]);
    }
}

exact_box box_placed(const eb_body *body, const eb_obb *shape, const exact_pose *at) {
    const double *half = body->half_extents;
    eb_obb plain = {{0}, {1, 0, 0, 0, 1, 0, 0, 0, 1}, {half[0], half[1], half[2]}};
    const eb_obb *local = shape != NULL ? shape : &plain;
    exact_box box = {0};
    real offset[3];
    turn(at->rotation, local->center, offset);
    for (size_t i = 0; i < 3; i++) {
        turn(at->rotation, local->axes + 3 * i, box.axes[i]);
        box.position[i] = at->position[i];
        box.center[i] = at->position[i] + body->scale * offset[i];
        box.half[i] = (real)body->scale * local->half_extents[i] + body->margin;
    }
    for (size_t i = 0; i < 3; i++) {
        real reach = fabsl(box.center[i]);
        for (size_t axis = 0; axis < 3; axis++) {
            reach += box.half[axis] * fabsl(box.axes[axis][i]);
        }
        box.largest = fmaxl(box.largest, fmaxl(reach, fabsl(box.position[i])));
        box.radius =
            hypotl(box.radius, body->scale * fabsl(dot(offset, box.axes[i])) + box.half[i]);
    }
    return box;
}

/* A plain cross product of nearly parallel edges is not quite at right angles to either. */
static void common_normal(const real *a, const real *b, real *normal) {
    real share = dot(a, a) > 0 ? dot(a, b) / dot(a, a) : 0;
    cross(a, (const real[]){b[0] - share * a[0], b[1] - share * a[1], b[2] - share * a[2]}, normal);
}

real box_gap(const exact_box *a, const exact_box *b, const real *motion) {
    static const real still[3] = {0};
    const real *edges[] = {a->axes[0],
                           a->axes[1],
                           a->axes[2],
                           b->axes[0],
                           b->axes[1],
                           b->axes[2],
                           motion != NULL ? motion : still};
    const real lengths[] = {a->half[0], a->half[1], a->half[2], b->half[0],
                            b->half[1], b->half[2], 0.5L};
    real offset[3];
    for (size_t i = 0; i < 3; i++) {
        offset[i] = b->center[i] - a->center[i] - edges[6][i] / 2;
    }
    real widest = -INFINITY;
    for (size_t i = 0; i < 7; i++) {
        for (size_t j = 0; j < i; j++) {
            real normal[3];
            common_normal(edges[j], edges[i], normal);
            real length = sqrtl(dot(normal, normal));
            real gap = fabsl(dot(normal, offset));
            for (size_t k = 0; k < 7; k++) {
                gap -= lengths[k] * fabsl(dot(normal, edges[k]));
            }
            if (length > 0 && gap > widest * length) {
                widest = gap / length;
            }
        }
    }
    return widest;
}

static void to_local(const exact_box *box, const real *point, real *local) {
    const real offset[3] = {point[0] - box->center[0], point[1] - box->center[1],
                            point[2] - box->center[2]};
    for (size_t i = 0; i < 3; i++) {
        local[i] = dot(box->axes[i], offset);
    }
}

real box_distance(const exact_box *box, const real *point) {
    real local[3];
    to_local(box, point, local);
    for (size_t i = 0; i < 3; i++) {
        local[i] = fabsl(local[i]) > box->half[i] ? fabsl(local[i]) - box->half[i] : 0;
    }
    return sqrtl(dot(local, local));
}

real box_ray(const exact_box *box, const eb_ray_query *ray, real grown) {
    const real direction[3] = {ray->direction[0], ray->direction[1], ray->direction[2]};
    real local[3];
    to_local(box, (const real[]){ray->origin[0], ray->origin[1], ray->origin[2]}, local);
    real enter = 0;
    real leave = INFINITY;
    for (size_t i = 0; i < 3; i++) {
        real step = dot(box->axes[i], direction) / sqrtl(dot(direction, direction));
        real half = box->half[i] + grown;
        if (step != 0 && half >= 0) {
            enter = fmaxl(enter, fminl((-half - local[i]) / step, (half - local[i]) / step));
            leave = fminl(leave, fmaxl((-half - local[i]) / step, (half - local[i]) / step));
        } else if (fabsl(local[i]) > half) {
            return INFINITY;
        }
    }
    return enter <= leave ? enter : INFINITY;
}

real box_plane_gap(const exact_box *box, const double *plane) {
    const real normal[3] = {plane[0], plane[1], plane[2]};
    real height = dot(normal, box->center) + plane[3];
    for (size_t i = 0; i < 3; i++) {
        height += box->half[i] * fabsl(dot(normal, box->axes[i]));
    }
    return -height / sqrtl(dot(normal, normal));
}
