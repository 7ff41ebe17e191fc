#include "unit/story.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

story story_make(story_style style, size_t capacity, int stream) {
    double room = style == STYLE_FLAT ? 4 * sqrt((double)capacity) : 4 * cbrt((double)capacity);
    story made = {.seen = mirror_make(capacity, stream % 2 == 0 ? 1 : EB_MAX_ID / capacity),
                  .random = rng_stream(stream),
                  .style = style,
                  .spread = room,
                  .bodies = must_allocate(capacity, sizeof(eb_body)),
                  .ids = must_allocate(capacity, sizeof(eb_id)),
                  .poses = must_allocate(capacity, sizeof(eb_pose)),
                  .removed = must_allocate(capacity, sizeof(eb_id)),
                  .added = must_allocate(capacity, sizeof(eb_body))};
    for (size_t shape = 0; shape < MIRROR_SHAPES; shape++) {
        story_reshape(&made, shape);
    }
    return made;
}

void story_free(story *self) {
    mirror_free(&self->seen);
    free(self->bodies);
    free(self->ids);
    free(self->poses);
    free(self->removed);
    free(self->added);
}

void story_add_shapes(story *self) {
    self->has_shapes = true;
    for (size_t shape = 0; shape < MIRROR_SHAPES; shape++) {
        story_reshape(self, shape);
    }
}

static bool chance(story *self, double probability) {
    return rng_uniform(&self->random) < probability;
}

static double styled(const story *self, size_t axis, double value) {
    if (self->style == STYLE_FLAT && axis == 2) {
        return 0;
    }
    return self->style == STYLE_LATTICE ? round(value) : value;
}

static void pick_position(story *self, double *position) {
    bool is_wild = self->style == STYLE_WILD;
    double spread = is_wild && chance(self, 0.1) ? 0 : self->spread;
    spread *= is_wild && chance(self, 0.03) ? pow(10, 25 * rng_uniform(&self->random)) : 1;
    for (size_t i = 0; i < 3; i++) {
        double origin = self->style == STYLE_FAR ? 5e6 * ((double)i - 0.7) : 0;
        position[i] = styled(self, i, origin + spread * rng_uniform(&self->random));
    }
}

static void pick_rotation(story *self, double *rotation) {
    static const double right_angles[][4] = {
        {0, 0, 0, 1}, {0, 0, 1, 1}, {1, 0, 0, -1}, {0, 1, 0, 0}, {1, 1, 1, 1}};
    for (size_t i = 0; i < 4; i++) {
        rotation[i] = self->style == STYLE_FLAT && i < 2 ? 0 : rng_normal(&self->random);
    }
    if (self->style == STYLE_LATTICE) {
        memcpy(rotation, right_angles[rng_below(&self->random, 5)], sizeof *right_angles);
    }
}

static void pick_extents(story *self, double *half) {
    for (size_t i = 0; i < 3; i++) {
        double orders = self->style == STYLE_WILD ? pow(10, rng_normal(&self->random) - 0.5) : 1;
        half[i] = chance(self, 0.15) ? 0 : styled(self, i, 2 * orders * rng_uniform(&self->random));
    }
}

static form pick_form(story *self) {
    size_t styles = self->style == STYLE_LATTICE ? CLOUD_WHOLE_STYLES : CLOUD_STYLES;
    cloud_style style = (cloud_style)rng_below(&self->random, styles);
    eb_collider_kind kind = (eb_collider_kind)rng_below(&self->random, 3);
    double offset[3];
    pick_extents(self, offset);
    return form_random(&self->random, kind, self->style == STYLE_FLAT ? CLOUD_SHEET : style, 1,
                       offset);
}

static void pick_primitive(story *self, eb_primitive *primitive, double *radius,
                           double *half_height) {
    double sizes[3];
    pick_extents(self, sizes);
    *primitive = (eb_primitive)rng_below(&self->random, 3);
    *radius = sizes[0] / 2;
    *half_height = sizes[1];
}

void story_reshape(story *self, size_t shape) {
    if (self->has_shapes && chance(self, 0.75)) {
        mirror_assign_form(&self->seen, shape, pick_form(self));
        return;
    }
    eb_obb box = {.axes = {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    pick_extents(self, box.half_extents);
    pick_extents(self, box.center);
    if (self->style != STYLE_FLAT && self->style != STYLE_LATTICE) {
        rng_frame(&self->random, 3, box.axes);
    }
    mirror_assign(&self->seen, shape, chance(self, 0.2) ? NULL : &box);
}

/* Fills self->ids, and returns how many it has picked. */
static size_t pick_ids(story *self, double share, bool existing) {
    bool shuffled = chance(self, 0.5);
    size_t count = 0;
    for (size_t i = 0; i < self->seen.capacity; i++) {
        if ((!existing || self->seen.bodies[i].exists) && chance(self, share)) {
            size_t place = shuffled ? rng_below(&self->random, count + 1) : count;
            self->ids[count++] = self->ids[place];
            self->ids[place] = i * self->seen.id_step;
        }
    }
    return count;
}

size_t story_ids(story *self, double share) {
    return pick_ids(self, share, true);
}

static uint32_t pick_layers(story *self) {
    return chance(self, 0.5) ? EB_ALL_LAYERS : (uint32_t)rng_below(&self->random, 8) << 29;
}

static size_t pick_bodies(story *self, double share, eb_body *bodies) {
    size_t count = pick_ids(self, share, false);
    for (size_t i = 0; i < count; i++) {
        eb_body *body = &bodies[i];
        *body = eb_body_defaults(self->ids[i]);
        pick_position(self, body->position);
        pick_rotation(self, body->rotation);
        pick_extents(self, body->half_extents);
        if (self->has_shapes) {
            pick_primitive(self, &body->primitive, &body->radius, &body->half_height);
        }
        body->shape = chance(self, self->has_shapes ? 0.5 : 0.3)
                          ? self->seen.shapes[i % MIRROR_SHAPES]
                          : NULL;
        body->scale = chance(self, 0.2) ? 1.5 : 1;
        body->margin = chance(self, 0.2) ? 0.5 : 0;
        body->layer = pick_layers(self);
        body->mask = pick_layers(self);
        body->is_static = chance(self, 0.3);
        body->has_view = chance(self, 0.03 + 6 / (double)self->seen.capacity);
        double range = styled(self, 0, 6 * rng_uniform(&self->random));
        body->view = (eb_view){range, range + (chance(self, 0.8) ? 2 : 0), pick_layers(self)};
    }
    return count;
}

size_t story_bodies(story *self, double share) {
    return pick_bodies(self, share, self->bodies);
}

static void pick_pose(story *self, const eb_body *body, eb_pose *pose) {
    double usual = self->is_gentle ? 0.1 : 1;
    double pace = chance(self, 0.1) ? 6 * usual : usual;
    pose->id = body->id;
    pick_rotation(self, pose->rotation);
    for (size_t i = 0; i < 3; i++) {
        pose->position[i] = styled(self, i, body->position[i] + pace * rng_normal(&self->random));
    }
    double turn = chance(self, 0.5) ? 0 : 0.1;
    for (size_t i = 0; i < 4 && pace == usual; i++) {
        pose->rotation[i] = body->rotation[i] + styled(self, 0, turn * pose->rotation[i]);
    }
    if (chance(self, self->is_gentle ? 0.0005 : 0.05)) {
        pick_position(self, pose->position);
        pose->id |= chance(self, 0.7) ? EB_POSE_TELEPORT : 0;
    } else if (chance(self, 0.2)) {
        pose->id |= chance(self, 0.5) ? EB_POSE_SAME_POSITION : 0;
        pose->id |= chance(self, 0.5) ? EB_POSE_SAME_ROTATION : 0;
    }
}

static const eb_body *added_body(const eb_tick *tick, eb_id id) {
    for (size_t i = 0; i < tick->add_count; i++) {
        if (tick->add[i].id == id) {
            return &tick->add[i];
        }
    }
    return NULL;
}

static bool is_removed(const eb_tick *tick, eb_id id) {
    size_t i = 0;
    while (i < tick->remove_count && tick->remove[i] != id) {
        i++;
    }
    return i < tick->remove_count;
}

/* Now and then most bodies go, so that the world compacts itself. */
static void pick_changes(story *self, eb_tick *tick) {
    double share = chance(self, 0.1) ? 0.8 : 0.1 * rng_uniform(&self->random);
    tick->missing = chance(self, 0.3) ? EB_MISSING_IGNORED : EB_MISSING_FAILS;
    tick->remove = self->removed;
    tick->remove_count = pick_ids(self, share, tick->missing == EB_MISSING_FAILS);
    memcpy(self->removed, self->ids, tick->remove_count * sizeof(eb_id));
    tick->add = self->added;
    tick->add_count = pick_bodies(self, chance(self, 0.1) ? 0.7 : 0.1, self->added);
}

eb_tick story_tick(story *self, double share) {
    eb_tick tick = {self->poses, .queries = self->queries, .query_count = STORY_QUERIES};
    if (self->has_shapes && chance(self, self->is_gentle ? 0.1 : 0.6)) {
        pick_changes(self, &tick);
    }
    size_t count = pick_ids(self, share, tick.add_count == 0);
    for (size_t i = 0; i < count; i++) {
        const mirrored *item = &self->seen.bodies[self->ids[i] / self->seen.id_step];
        const eb_body *body = added_body(&tick, self->ids[i]);
        if (body == NULL && item->exists &&
            (tick.missing == EB_MISSING_IGNORED || !is_removed(&tick, self->ids[i]))) {
            body = &item->body;
        }
        if (body != NULL) {
            pick_pose(self, body, &self->poses[tick.pose_count++]);
        }
    }
    story_queries(self, self->seen.tick + 1);
    tick.swept = chance(self, 0.3);
    return tick;
}

static void pick_direction(story *self, double *direction) {
    for (size_t i = 0; i < 3; i++) {
        direction[i] = styled(self, i, rng_normal(&self->random));
    }
    if (direction[0] == 0 && direction[1] == 0 && direction[2] == 0) {
        direction[0] = 1;
    }
}

static void pick_planes(story *self) {
    double center[3];
    pick_position(self, center);
    for (double *plane = self->planes; plane < self->planes + 4 * STORY_PLANES; plane += 4) {
        pick_direction(self, plane);
        plane[3] = 5 - (plane[0] * center[0] + plane[1] * center[1] + plane[2] * center[2]);
    }
}

static void turn_into_cast(story *self, eb_query *query) {
    eb_cast_query cast = {.ray = query->ray};
    pick_primitive(self, &cast.primitive, &cast.radius, &cast.half_height);
    pick_extents(self, cast.half_extents);
    pick_rotation(self, cast.rotation);
    query->kind = EB_QUERY_CAST;
    query->cast = cast;
}

static void pick_options(story *self) {
    for (size_t i = 0; i < STORY_IGNORED; i++) {
        self->ignored[i] = rng_below(&self->random, self->seen.capacity) * self->seen.id_step;
    }
    for (eb_query *query = self->queries; query < self->queries + STORY_QUERIES; query++) {
        query->ignore = self->ignored;
        query->ignore_count = chance(self, 0.5) ? 0 : rng_below(&self->random, STORY_IGNORED + 1);
        query->clamp = chance(self, 0.2);
        if (query->clamp) {
            query->at_tick += round(MIRROR_HISTORY * rng_normal(&self->random));
        }
    }
    eb_query *ray = &self->queries[EB_QUERY_RAY];
    ray->limit = rng_below(&self->random, 4);
    ray->details = chance(self, 0.7);
    if (chance(self, 0.6)) {
        turn_into_cast(self, ray);
    }
}

void story_queries(story *self, uint64_t tick) {
    eb_query *queries = self->queries;
    double kept = fmin((double)tick, MIRROR_HISTORY);
    for (eb_query_kind kind = 0; kind <= EB_QUERY_PLANES; kind++) {
        double back = (kept - 1) * rng_uniform(&self->random);
        queries[kind] = eb_query_defaults(kind);
        queries[kind].mask = pick_layers(self);
        queries[kind].has_tick = tick > 0 && chance(self, 0.6);
        queries[kind].at_tick = (double)tick - (chance(self, 0.5) ? round(back) : back);
    }
    eb_ray_query *ray = &queries[EB_QUERY_RAY].ray;
    pick_position(self, ray->origin);
    pick_direction(self, ray->direction);
    ray->max_distance = chance(self, 0.5) ? INFINITY : round(self->spread / 2);
    pick_position(self, queries[EB_QUERY_NEAREST].nearest.point);
    queries[EB_QUERY_NEAREST].nearest.k = chance(self, 0.1) ? 500 : 1 + rng_below(&self->random, 9);
    pick_position(self, queries[EB_QUERY_SPHERE].sphere.center);
    queries[EB_QUERY_SPHERE].sphere.radius = (double)rng_below(&self->random, 8);
    pick_position(self, queries[EB_QUERY_BOX].box.center);
    pick_extents(self, queries[EB_QUERY_BOX].box.half_extents);
    pick_rotation(self, queries[EB_QUERY_BOX].box.rotation);
    pick_planes(self);
    queries[EB_QUERY_PLANES].planes = (eb_planes_query){self->planes, STORY_PLANES};
    if (self->has_shapes) {
        pick_options(self);
    }
}

static double pick_share(story *self) {
    if (self->is_gentle) {
        return 0.02;
    }
    return chance(self, 0.1) ? 1 : pow(rng_uniform(&self->random), 4);
}

static void ask(story *self) {
    const eb_hits *answers = NULL;
    story_queries(self, self->seen.tick);
    REQUIRE_OK(eb_world_query(self->seen.world, self->queries, STORY_QUERIES, &answers, NULL));
    for (size_t i = 0; i < STORY_QUERIES; i++) {
        require_answer(&self->seen, &self->queries[i], &answers[i]);
    }
    if (self->queries[EB_QUERY_RAY].limit > 0) {
        mirror_ask(&self->seen, self->seen.world, &self->queries[EB_QUERY_RAY]);
    }
}

eb_status story_ask_many(story *self, eb_world *world, size_t count) {
    eb_query queries[STORY_BATCH] = {0};
    for (size_t i = 0; i < count; i++) {
        story_queries(self, self->seen.tick);
        queries[i] = self->queries[i % STORY_QUERIES];
    }
    const eb_hits *answers = NULL;
    eb_status status = eb_world_query(world, queries, count, &answers, NULL);
    REQUIRE(status == EB_OK || status == EB_NO_MEMORY, "status %d", status);
    for (size_t i = 0; status == EB_OK && i < count; i++) {
        require_answer(&self->seen, &queries[i], &answers[i]);
    }
    return status;
}

void story_play(story *self) {
    mirror *seen = &self->seen;
    for (bool is_first = seen->tick == 0; is_first || chance(self, 0.5); is_first = false) {
        size_t what = is_first ? 0 : rng_below(&self->random, 5);
        if (what == 0) {
            size_t count = story_bodies(self, is_first ? 0.9 : pick_share(self) / 2);
            REQUIRE_OK(eb_world_put(seen->world, self->bodies, count, NULL));
            mirror_put(seen, self->bodies, count);
        } else if (what == 1) {
            size_t count = story_ids(self, pick_share(self) / 4);
            REQUIRE_OK(eb_world_remove(seen->world, self->ids, count, EB_MISSING_FAILS, NULL));
            mirror_remove(seen, self->ids, count);
        } else if (what == 2) {
            story_reshape(self, rng_below(&self->random, MIRROR_SHAPES));
        } else {
            ask(self);
        }
    }
    eb_tick tick = story_tick(self, self->is_gentle ? 0.97 : pick_share(self));
    eb_tick_result result;
    REQUIRE_OK(eb_world_tick(seen->world, &tick, &result, NULL));
    mirror_tick(seen, &tick, &result);
}
