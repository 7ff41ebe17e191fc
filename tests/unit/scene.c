#include "unit/scene.h"

#include <stdio.h>

#include "simd/kernels.h"
#include "world/world.h"

size_t scene_below(scene *self, size_t limit) {
    return rng_below(&self->random, limit);
}

static bool one_in(scene *self, size_t count) {
    return scene_below(self, count) == 0;
}

/* From 10^low to 10^high, or in a lattice the power of 2 below that. */
static double orders(scene *self, double low, double high) {
    double value = pow(10, low + (high - low) * rng_uniform(&self->random));
    return self->setting == SETTING_LATTICE ? ldexp(1, ilogb(value)) : value;
}

static vec any_vector(scene *self, bool is_whole) {
    double v[3];
    for (size_t k = 0; k < 3; k++) {
        v[k] = is_whole ? (double)scene_below(self, 5) - 2 : rng_normal(&self->random);
    }
    return vec_of(v);
}

static double any_length(scene *self, bool is_whole) {
    if (is_whole || one_in(self, 6)) {
        return (double)scene_below(self, 4) / 2;
    }
    return one_in(self, 6) ? orders(self, -17, 0) : 2 * rng_uniform(&self->random);
}

static void pick_shape(scene *self, size_t slot, body_kind kind, double unit, bool is_whole) {
    double offset[3] = {0};
    if (self->setting == SETTING_OFFSET || (self->setting == SETTING_LATTICE && one_in(self, 4))) {
        double far = orders(self, 1, 10);
        vec_round(vec_times(far, any_vector(self, is_whole)), offset);
    }
    self->bodies[slot].shape = self->seen.shapes[slot];
    if (kind != KIND_SHARED_BOX) {
        cloud_style style =
            (cloud_style)scene_below(self, is_whole ? CLOUD_WHOLE_STYLES : CLOUD_STYLES);
        mirror_assign_form(
            &self->seen, slot,
            form_random(&self->random, (eb_collider_kind)(kind - KIND_MESH), style, unit, offset));
        return;
    }
    eb_obb box = {.axes = {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    for (size_t k = 0; k < 3; k++) {
        box.center[k] = unit * (offset[k] + any_length(self, is_whole));
        box.half_extents[k] = unit * any_length(self, is_whole);
    }
    if (!is_whole) {
        rng_frame(&self->random, 3, box.axes);
    }
    mirror_assign(&self->seen, slot, &box);
}

static void pick_body(scene *self, size_t slot, body_kind kind, double size, bool is_whole) {
    eb_body *body = &self->bodies[slot];
    *body = eb_body_defaults(slot);
    if (kind < BODY_KINDS && self->setting == SETTING_SCALED) {
        body->scale = size * orders(self, -25, 25);
        body->scale = fmin(body->scale, EB_MAX_COORDINATE);
    } else if (kind < BODY_KINDS && self->setting == SETTING_SPECK && one_in(self, 2)) {
        body->scale = size;
    } else if (kind < BODY_KINDS && one_in(self, 2)) {
        body->scale = orders(self, -1, 1);
    }
    if (kind < BODY_KINDS && one_in(self, 3)) {
        body->margin = size * any_length(self, is_whole) / 2;
    }
    double unit = size / body->scale;
    for (size_t k = 0; k < 3; k++) {
        body->half_extents[k] = unit * any_length(self, is_whole);
    }
    body->radius = kind == KIND_BARE_POINT ? 0 : unit * any_length(self, is_whole) / 2;
    body->half_height = unit * any_length(self, is_whole);
    if (kind == KIND_BARE_POINT) {
        body->primitive = EB_PRIMITIVE_SPHERE;
    } else if (kind % BODY_KINDS <= KIND_CAPSULE) {
        body->primitive = (eb_primitive)(kind % BODY_KINDS);
    } else {
        pick_shape(self, slot, kind, unit, is_whole);
    }
}

/* Turns q by a multiple of a right angle about its own axes. */
static void add_right_angle(scene *self, const double *q, double *turned) {
    static const double RIGHT_ANGLES[][4] = {{0, 0, 0, 1},  {0, 0, 0, 1}, {0, 0, 1, 1},
                                             {1, 0, 0, -1}, {0, 1, 0, 0}, {1, 1, 1, 1}};
    const double *r = RIGHT_ANGLES[scene_below(self, 6)];
    vec part =
        vec_step(vec_step(vec_cross(vec_of(q), vec_of(r)), q[3], vec_of(r)), r[3], vec_of(q));
    vec_round(part, turned);
    turned[3] = (double)(q[3] * r[3] - vec_dot(vec_of(q), vec_of(r)));
}

static void pick_rotations(scene *self, bool is_aligned) {
    double common[4] = {0, 0, 0, 1};
    bool is_tilted = self->setting != SETTING_LATTICE && !one_in(self, 4);
    for (size_t k = 0; is_tilted && k < 4; k++) {
        common[k] = rng_normal(&self->random);
    }
    double apart = is_aligned ? orders(self, -16, -4) : 1;
    if (self->setting == SETTING_LATTICE || (is_aligned && one_in(self, 5))) {
        apart = 0;
    }
    add_right_angle(self, common, self->bodies[0].rotation);
    add_right_angle(self, common, self->bodies[1].rotation);
    for (size_t k = 0; k < 4; k++) {
        self->bodies[1].rotation[k] += apart * rng_normal(&self->random);
    }
}

static void refresh(scene *self, size_t slot) {
    const eb_body *body = &self->bodies[slot];
    const form *cells = &self->seen.shape_forms[slot];
    exact_pose at = exact_pose_of(body->position, body->rotation);
    self->figures[slot] =
        figure_placed(body, self->seen.shape_has_box[slot] ? &self->seen.shape_boxes[slot] : NULL,
                      cells->collider != NULL ? cells : NULL, &at);
}

static void shift(scene *self, size_t slot, vec by) {
    double *position = self->bodies[slot].position;
    vec_round(vec_step(vec_of(position), 1, by), position);
    refresh(self, slot);
}

static vec any_vertex(scene *self, size_t slot) {
    const figure *body = &self->figures[slot];
    return figure_vertex(body, scene_below(self, body->cells->vertex_count));
}

/* A step along the first body's own axes, if the bodies are aligned. */
static vec any_step(scene *self, bool is_aligned) {
    vec step = any_vector(self, is_aligned);
    if (!is_aligned) {
        return step;
    }
    exact_pose at = exact_pose_of((const double[3]){0}, self->bodies[0].rotation);
    exact_box frame = box_placed(&self->bodies[0], NULL, &at);
    vec along = vec_step(vec_times(step.x, vec_of_reals(frame.axes[0])), step.y,
                         vec_of_reals(frame.axes[1]));
    return vec_step(along, step.z, vec_of_reals(frame.axes[2]));
}

/* Puts the second body ever further from the first until they are apart, and then closes the gap.
 * Aligned bodies may also be left as they first fall, which is often edge to edge or in one plane.
 */
static void bring_together(scene *self, double step, bool is_aligned) {
    self->point = any_vertex(self, 0);
    self->normal = (vec){0, 1, 0};
    if (!is_aligned || one_in(self, 2)) {
        vec middle = vec_times(0.5L, vec_step(any_vertex(self, 0), 1, any_vertex(self, 0)));
        self->point = vec_step(middle, 0.25L, vec_minus(self->point, middle));
    }
    shift(self, 1, vec_minus(self->point, any_vertex(self, 1)));
    bool may_overlap = is_aligned && one_in(self, 3);
    for (int round = 0; round < 200; round++) {
        shift(self, 1, vec_times(ldexp(step, round / 2 - 1), any_step(self, is_aligned)));
        closest witness;
        real gap = figure_gap(&self->figures[0], &self->figures[1], (vec){0}, 1e100L, &witness);
        if (gap > 1e-3L * step) {
            self->normal = vec_unit(vec_minus(witness.on[1], witness.on[0]));
            self->point = vec_step(witness.on[0], self->figures[0].radius, self->normal);
            shift(self, 1, vec_times(-gap, self->normal));
            return;
        }
        if (may_overlap) {
            return;
        }
    }
}

void scene_make(scene *self, body_kind first, body_kind second, scene_setting setting, int round) {
    int stream =
        ((round * SETTINGS + (int)setting) * ALL_KINDS + (int)first) * ALL_KINDS + (int)second;
    *self = (scene){.seen = mirror_make(2, 1), .random = rng_stream(stream), .setting = setting};
    (void)snprintf(self->seen.label, sizeof self->seen.label,
                   "kinds %d and %d, setting %d, round %d:", first, second, setting, round);
    const eb_kernels *kernels[EB_KERNEL_SETS];
    self->seen.world->kernels = kernels[(size_t)round % eb_kernels_supported(kernels)];
    bool is_lattice = setting == SETTING_LATTICE;
    bool is_aligned =
        is_lattice || setting == SETTING_PARALLEL || (setting != SETTING_PLAIN && one_in(self, 3));
    double size = setting >= SETTING_SCALED ? orders(self, -40, 18) : orders(self, -1, 1);
    double sizes[2] = {size, size};
    if (setting == SETTING_UNEVEN || setting == SETTING_SPECK) {
        size_t smaller = scene_below(self, 2);
        sizes[smaller] *= orders(self, setting == SETTING_UNEVEN ? -9 : -250, -1);
    }
    pick_body(self, 0, first, sizes[0], is_aligned);
    pick_body(self, 1, second, sizes[1], is_aligned);
    pick_rotations(self, is_aligned);
    refresh(self, 0);
    refresh(self, 1);
    if (setting == SETTING_FAR || (is_lattice && one_in(self, 4))) {
        double far = size * orders(self, 2, 10);
        shift(self, 0, vec_times(far, any_vector(self, is_lattice)));
    } else if (one_in(self, 2)) {
        shift(self, 0, vec_times(-1, any_vertex(self, 0)));
    }
    bring_together(self, size, is_aligned);
    self->size = fmaxl(figure_size(&self->figures[0]), figure_size(&self->figures[1]));
    self->size = is_lattice || self->size < 1e-9 * size ? size : self->size;
}

void scene_free(scene *self) {
    mirror_free(&self->seen);
}

real scene_gap(scene *self) {
    real largest = fmaxl(self->figures[0].box.largest, self->figures[1].box.largest);
    switch (scene_below(self, 7)) {
    case 0:
        return -2e-16L * largest;
    case 1:
        return -self->size * orders(self, -15, 0);
    case 2:
        return self->size * orders(self, -9, 0);
    case 3:
    case 4:
        return (1.1L + 2 * rng_uniform(&self->random)) *
               figure_tolerance(&self->figures[0], &self->figures[1]);
    default:
        return 0;
    }
}

vec scene_direction(scene *self) {
    vec any = any_step(self, self->setting == SETTING_LATTICE || self->setting == SETTING_PARALLEL);
    vec tangent = vec_cross(any, self->normal);
    vec direction = any;
    size_t way = scene_below(self, 6);
    if (way == 0) {
        direction = vec_times(-1, self->normal);
    } else if (way == 1) {
        direction = tangent;
    } else if (way == 2) {
        direction = vec_step(tangent, -orders(self, -16, -2), self->normal);
    } else if (way == 3) {
        vec from = any_vertex(self, 0);
        direction = vec_minus(any_vertex(self, 0), from);
    }
    real largest = vec_largest(direction);
    return largest > 0 ? vec_times(ldexpl(1, -ilogbl(largest)), direction) : (vec){1, 0, 0};
}

void scene_position(const scene *self, vec by, double *position) {
    vec_round(vec_step(vec_of(self->bodies[1].position), 1, by), position);
}

void scene_put(scene *self, const eb_body *bodies, size_t count) {
    eb_flaw flaw = {0};
    REQUIRE(eb_world_put(self->seen.world, bodies, count, &flaw) == EB_OK, "%s %s",
            self->seen.label, flaw.text);
    mirror_put(&self->seen, bodies, count);
}

eb_tick_result scene_tick(scene *self, const eb_tick *tick) {
    eb_tick_result result;
    eb_status status = eb_world_tick(self->seen.world, tick, &result, NULL);
    REQUIRE(status == EB_OK, "%s %s", self->seen.label, eb_status_text(status));
    mirror_tick(&self->seen, tick, &result);
    return result;
}
