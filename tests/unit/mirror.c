#include "unit/mirror.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/pages.h"
#include "support/random.h"
#include "support/runner.h"
#include "world/world.h"

mirror mirror_make(size_t capacity, eb_id id_step) {
    mirror made = {.capacity = capacity,
                   .id_step = id_step,
                   .bodies = must_allocate(capacity, sizeof(mirrored)),
                   .touching = must_allocate(capacity * capacity, sizeof(bool)),
                   .seeing = must_allocate(capacity * capacity, sizeof(bool))};
    eb_world_options options = eb_world_defaults();
    options.history = MIRROR_HISTORY;
    REQUIRE_OK(eb_world_create(&options, &made.world));
    for (size_t i = 0; i < MIRROR_SHAPES; i++) {
        REQUIRE_OK(eb_shape_create(made.world, NULL, &made.shapes[i]));
    }
    return made;
}

void mirror_free(mirror *self) {
    eb_world_destroy(self->world);
    for (size_t i = 0; i < MIRROR_SHAPES; i++) {
        form_free(&self->shape_forms[i]);
    }
    free(self->bodies);
    free(self->touching);
    free(self->seeing);
}

void mirror_put(mirror *self, const eb_body *bodies, size_t count) {
    for (size_t i = 0; i < count; i++) {
        mirrored *item = &self->bodies[bodies[i].id / self->id_step];
        if (!item->exists) {
            item->born = self->tick + 1;
        }
        item->exists = true;
        item->body = bodies[i];
        item->at = exact_pose_of(bodies[i].position, bodies[i].rotation);
        item->jumped[(self->tick + 1) % (MIRROR_HISTORY + 1)] = true;
    }
}

void mirror_remove(mirror *self, const eb_id *ids, size_t count) {
    for (size_t i = 0; i < count; i++) {
        self->bodies[ids[i] / self->id_step].exists = false;
        self->bodies[ids[i] / self->id_step].has_moved = false;
        self->bodies[ids[i] / self->id_step].was_listed = false;
    }
}

void mirror_assign(mirror *self, size_t shape, const eb_obb *box) {
    REQUIRE_OK(eb_shape_assign(self->shapes[shape], box));
    form_free(&self->shape_forms[shape]);
    self->shape_has_box[shape] = box != NULL;
    if (box != NULL) {
        self->shape_boxes[shape] = *box;
    }
}

void mirror_assign_form(mirror *self, size_t shape, form cells) {
    eb_shape_assign_collider(self->shapes[shape], cells.collider);
    REQUIRE(eb_shape_collider(self->shapes[shape]) == cells.collider, "another collider");
    form_free(&self->shape_forms[shape]);
    self->shape_forms[shape] = cells;
    self->shape_has_box[shape] = false;
}

bool mirror_figure(const mirror *self, size_t index, const exact_pose *at, figure *placed) {
    const mirrored *item = &self->bodies[index];
    const eb_obb *box = NULL;
    const form *cells = NULL;
    for (size_t i = 0; i < MIRROR_SHAPES; i++) {
        if (item->body.shape == self->shapes[i]) {
            box = self->shape_has_box[i] ? &self->shape_boxes[i] : NULL;
            cells = self->shape_forms[i].collider != NULL ? &self->shape_forms[i] : NULL;
        }
    }
    bool is_there = item->exists && (item->body.shape == NULL || box != NULL || cells != NULL);
    *placed = is_there ? figure_placed(&item->body, box, cells, at) : (figure){0};
    return is_there;
}

bool is_right_verdict(bool reported, real gap, real largest) {
    return reported ? gap <= 1e-14L * largest + LEAST_TOLERANCE : gap > 1e-17L * largest;
}

bool is_right_touch(bool reported, const figure *a, const figure *b, vec motion) {
    figure end = figure_moved(*b, motion);
    real largest = fmaxl(a->box.largest, fmaxl(b->box.largest, end.box.largest));
    if (a->is_box && b->is_box) {
        const real way[3] = {motion.x, motion.y, motion.z};
        return is_right_verdict(reported, box_gap(&a->box, &end.box, way), largest);
    }
    real limit = reported ? figure_tolerance(a, &end) : 1e-17L * largest;
    return reported == (figure_gap(a, b, motion, limit, NULL) <= limit);
}

static void move_bodies(mirror *self, const eb_tick *tick) {
    size_t now = ++self->tick % (MIRROR_HISTORY + 1);
    for (size_t i = 0; i < self->capacity; i++) {
        self->bodies[i].from = self->bodies[i].at;
        self->bodies[i].turns = false;
    }
    for (size_t i = 0; i < tick->pose_count; i++) {
        const eb_pose *pose = &tick->poses[i];
        mirrored *item = &self->bodies[(pose->id & ~EB_POSE_BITS) / self->id_step];
        if (!item->exists) {
            continue;
        }
        eb_body *body = &item->body;
        eb_body before = *body;
        if ((pose->id & EB_POSE_SAME_POSITION) == 0) {
            memcpy(body->position, pose->position, sizeof pose->position);
        }
        for (size_t k = 0; k < 4 && (pose->id & EB_POSE_SAME_ROTATION) == 0; k++) {
            item->turns |= body->rotation[k] != pose->rotation[k];
            body->rotation[k] = pose->rotation[k];
        }
        item->at = exact_pose_of(body->position, body->rotation);
        item->was_listed = true;
        for (size_t k = 0; k < 3; k++) {
            item->has_moved |= before.position[k] != body->position[k];
        }
        item->jumped[now] |= (pose->id & EB_POSE_TELEPORT) != 0;
        if (!tick->swept || (pose->id & EB_POSE_TELEPORT) != 0) {
            item->from = item->at;
            item->turns = false;
        }
    }
    for (size_t i = 0; i < self->capacity; i++) {
        self->bodies[i].past[now] = self->bodies[i].at;
        self->bodies[i].jumped[(now + 1) % (MIRROR_HISTORY + 1)] = false;
    }
}

/* A body in the present tick. */
typedef struct body_sweep {
    bool is_there;
    figure end;
    vec motion;
    real reach; /* from its position, over the whole way */
} body_sweep;

static body_sweep sweep_of(const mirror *self, size_t index) {
    const mirrored *item = &self->bodies[index];
    body_sweep way = {0};
    figure start;
    way.is_there = mirror_figure(self, index, &item->at, &way.end) &&
                   mirror_figure(self, index, &item->from, &start);
    if (way.is_there) {
        exact_box *box = &way.end.box;
        way.motion = vec_minus(vec_of_reals(item->at.position), vec_of_reals(item->from.position));
        box->largest = fmaxl(box->largest, start.box.largest) + (item->turns ? 3 * box->radius : 0);
        way.reach = vec_length(way.motion) + (1 + 1e-7L) * box->radius + 1e-13L * box->largest;
    }
    return way;
}

/* Whether two bodies are apart at some moments of the way. */
static bool stay_apart(const mirror *self, const body_sweep *ways, const size_t *pair) {
    for (int step = 0; step <= 6; step++) {
        figure placed[2];
        for (size_t k = 0; k < 2; k++) {
            const mirrored *item = &self->bodies[pair[k]];
            exact_pose at = exact_pose_between(&item->from, &item->at, step / 6.0L);
            mirror_figure(self, pair[k], &at, &placed[k]);
            placed[k].box.largest = ways[pair[k]].end.box.largest;
        }
        if (!is_right_touch(false, &placed[0], &placed[1], (vec){0})) {
            return false;
        }
    }
    return true;
}

/* The sphere about a body's position that holds its box. */
static figure sphere_around(const figure *body) {
    figure ball = figure_ball(vec_of_reals(body->box.position), (double)body->box.radius);
    ball.box.largest = body->box.largest;
    return ball;
}

static bool is_right_pair(const mirror *self, const body_sweep *ways, size_t i, size_t j,
                          bool reported) {
    const eb_body *a = &self->bodies[i].body;
    const eb_body *b = &self->bodies[j].body;
    const figure *first = &ways[i].end;
    const figure *second = &ways[j].end;
    if (!ways[i].is_there || !ways[j].is_there || (a->layer & b->mask) == 0 ||
        (b->layer & a->mask) == 0 || (a->is_static && b->is_static) ||
        fabsl(first->box.position[0] - second->box.position[0]) > ways[i].reach + ways[j].reach ||
        fabsl(first->box.position[1] - second->box.position[1]) > ways[i].reach + ways[j].reach) {
        return !reported;
    }
    if (self->bodies[i].turns && !self->bodies[j].turns) {
        return is_right_pair(self, ways, j, i, reported);
    }
    vec back = vec_minus(ways[i].motion, ways[j].motion);
    if (!self->bodies[j].turns) {
        return is_right_touch(reported, first, second, back);
    }
    if (!reported) {
        return stay_apart(self, ways, (const size_t[]){i, j});
    }
    figure other = self->bodies[i].turns ? sphere_around(first) : *first;
    figure ball = sphere_around(second);
    if (first->is_box && second->is_box) {
        real limit = 1e-14L * fmaxl(first->box.largest, second->box.largest);
        return figure_gap(&other, &ball, back, limit, NULL) <= limit;
    }
    return is_right_touch(true, &other, &ball, back);
}

static bool is_right_visibility(const mirror *self, const body_sweep *ways, size_t i, size_t j,
                                bool reported) {
    const mirrored *observer = &self->bodies[i];
    const eb_view *view = &observer->body.view;
    if (i == j || !observer->exists || !observer->body.has_view || !ways[j].is_there ||
        (view->mask & self->bodies[j].body.layer) == 0) {
        return !reported;
    }
    double range = self->seeing[i * self->capacity + j] ? view->leave_range : view->range;
    const figure *seen = &ways[j].end;
    if (seen->is_box) {
        return is_right_verdict(reported, box_distance(&seen->box, observer->at.position) - range,
                                seen->box.largest + range);
    }
    figure ball = figure_ball(vec_of_reals(observer->at.position), range);
    return is_right_touch(reported, seen, &ball, (vec){0});
}

/* Steps past the next pair of the list, if it is this one. */
static bool take_if(eb_pairs *list, eb_id a, eb_id b) {
    bool is_next = list->count > 0 && list->items->a == a && list->items->b == b;
    if (is_next) {
        *list = (eb_pairs){list->items + 1, list->count - 1};
    }
    return is_next;
}

static void require_relation(mirror *self, const body_sweep *ways, bool of_pairs, eb_pairs all,
                             eb_pairs began, eb_pairs ended) {
    bool *states = of_pairs ? self->touching : self->seeing;
    for (size_t i = 0; i < self->capacity; i++) {
        for (size_t j = of_pairs ? i + 1 : 0; j < self->capacity; j++) {
            eb_id a = i * self->id_step;
            eb_id b = j * self->id_step;
            bool *was = &states[i * self->capacity + j];
            bool is = take_if(&all, a, b);
            REQUIRE((of_pairs ? is_right_pair : is_right_visibility)(self, ways, i, j, is),
                    "%s tick %" PRIu64 ": %s %zu, %zu is %s", self->label, self->tick,
                    of_pairs ? "pair" : "visible pair", i, j, is ? "false" : "missed");
            REQUIRE(take_if(&began, a, b) == (is && !*was) &&
                        take_if(&ended, a, b) == (*was && !is),
                    "tick %" PRIu64 ": the change of %zu, %zu is wrong", self->tick, i, j);
            *was = is;
        }
    }
    REQUIRE(all.count + began.count + ended.count == 0, "a list is out of order");
}

void mirror_tick(mirror *self, const eb_tick *tick, const eb_tick_result *result) {
    mirror_remove(self, tick->remove, tick->remove_count);
    mirror_put(self, tick->add, tick->add_count);
    move_bodies(self, tick);
    REQUIRE(result->tick == self->tick, "the tick's number is wrong");
    body_sweep *ways = must_allocate(self->capacity, sizeof(body_sweep));
    for (size_t i = 0; i < self->capacity; i++) {
        ways[i] = sweep_of(self, i);
    }
    require_relation(self, ways, true, result->pairs, result->began, result->ended);
    require_relation(self, ways, false, result->visible, result->entered, result->left);
    self->pairs += result->began.count;
    self->visible += result->entered.count;
    free(ways);
    for (size_t i = 0; i < tick->query_count; i++) {
        require_answer(self, &tick->queries[i], &result->answers[i]);
    }
}

static bool has_same_shape(const eb_body *a, const eb_body *b) {
    bool is_round = a->shape == NULL && a->primitive != EB_PRIMITIVE_BOX;
    return a->shape == b->shape && a->scale == b->scale && a->margin == b->margin &&
           (a->shape != NULL || a->primitive == b->primitive) &&
           (!is_round || a->radius == b->radius) &&
           (!is_round || a->primitive != EB_PRIMITIVE_CAPSULE || a->half_height == b->half_height);
}

void require_same_bodies(const mirror *self) {
    const eb_id *ids = NULL;
    size_t count = 0;
    REQUIRE_OK(eb_world_ids(self->world, &ids));
    for (size_t i = 0; i < self->capacity; i++) {
        const mirrored *item = &self->bodies[i];
        eb_body body;
        REQUIRE((eb_world_get(self->world, i * self->id_step, &body) == EB_OK) == item->exists,
                "body %zu should %sexist", i, item->exists ? "" : "not ");
        for (size_t k = 0; item->exists && k < 3; k++) {
            REQUIRE(body.position[k] == item->body.position[k] &&
                        fabsl(body.rotation[k] - item->at.rotation[k]) < 1e-14 &&
                        body.layer == item->body.layer && has_same_shape(&body, &item->body),
                    "body %zu differs", i);
        }
        REQUIRE(!item->exists || ids[count++] == i * self->id_step, "the ids are out of order");
    }
    REQUIRE(count == eb_world_count(self->world) && self->tick == eb_world_last_tick(self->world),
            "the count or the tick is wrong");
}

void require_moved(mirror *self) {
    eb_pose pose;
    while (eb_world_take_moved(self->world, &pose, 1) == 1) {
        mirrored *item = &self->bodies[pose.id / self->id_step];
        REQUIRE(item->was_listed && pose.position[0] == item->body.position[0],
                "body %" PRIu64 " is taken wrongly", pose.id);
        item->was_listed = item->has_moved = false;
    }
    for (size_t i = 0; i < self->capacity; i++) {
        REQUIRE(!self->bodies[i].has_moved, "body %zu has moved, and is not taken", i);
        self->bodies[i].was_listed = false;
    }
}

static size_t tree_bytes(const eb_bvh *tree) {
    return tree->nodes.capacity * sizeof(eb_bvh_node) + tree->lanes.capacity * sizeof(eb_bvh_lanes);
}

size_t index_bytes(const eb_world *world) {
    size_t bytes = 0;
    for (size_t i = 0; i < world->history.size; i++) {
        const eb_frame_index *index = world->history.frames[i].index;
        if (index != NULL) {
            const eb_buckets *packed = &index->packed;
            size_t words = (size_t)index->by_age.capacity + index->at_least.capacity +
                           packed->numbers.capacity + packed->codes.capacity;
            bytes += sizeof *index + words * sizeof(uint32_t) + tree_bytes(&index->tree) +
                     tree_bytes(&packed->tree) + packed->buckets.capacity * sizeof(eb_bucket);
        }
    }
    return bytes;
}

/* An array that has pages of its own holds all of them, whatever its capacity. */
static size_t array_bytes(const eb_array *array, size_t item_size) {
    return array->units > 0 ? array->units * EB_PAGES_UNIT : array->capacity * item_size;
}

static size_t links_bytes(const eb_sort_list *links) {
    return array_bytes(&links->items, sizeof(eb_sort_record)) +
           array_bytes(&links->spare, sizeof(eb_sort_record));
}

static size_t relation_bytes(const eb_relation *relation) {
    return links_bytes(&relation->found) + array_bytes(&relation->began, sizeof(eb_pair)) +
           array_bytes(&relation->ended, sizeof(eb_pair)) +
           array_bytes(&relation->last.ids, sizeof(eb_pair)) +
           array_bytes(&relation->next.ids, sizeof(eb_pair)) +
           array_bytes(&relation->last.slots, 2 * sizeof(uint32_t)) +
           array_bytes(&relation->next.slots, 2 * sizeof(uint32_t));
}

size_t world_bytes(const eb_world *world) {
    size_t bytes = array_bytes(&world->hot, sizeof(eb_body_hot)) +
                   array_bytes(&world->cold, sizeof(eb_body_cold)) + array_bytes(&world->flags, 1) +
                   array_bytes(&world->forest.scratch.items, sizeof(eb_bvh_item)) +
                   array_bytes(&world->answers, sizeof(eb_hits)) + links_bytes(&world->hits) +
                   links_bytes(&world->sorted_observers) + relation_bytes(&world->pairs) +
                   relation_bytes(&world->visible) + index_bytes(world);
    const eb_array *of_slots[] = {&world->forest.places, &world->by_id.cells,
                                  &world->changed.slots, &world->loose.slots,
                                  &world->moved.slots,   &world->observers.slots};
    for (size_t i = 0; i < LENGTH(of_slots); i++) {
        bytes += array_bytes(of_slots[i], sizeof(uint32_t));
    }
    const eb_array *of_words[] = {&world->sorted_ids, &world->forest.scratch.keys, &world->hit_ids,
                                  &world->hit_distances};
    for (size_t i = 0; i < LENGTH(of_words); i++) {
        bytes += array_bytes(of_words[i], sizeof(uint64_t));
    }
    for (size_t i = 0; i < EB_TREES; i++) {
        bytes += tree_bytes(&world->forest.trees[i]);
    }
    for (size_t i = 0; i < world->history.size; i++) {
        bytes += array_bytes(&world->history.frames[i].entries, sizeof(eb_entry)) +
                 array_bytes(&world->history.frames[i].poses, sizeof(eb_transform));
    }
    return bytes;
}
