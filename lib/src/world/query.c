/* Answers queries from the trees. A hit is a link of its distance's bits, which order as the
 * distances do, and its id. */
#include "world/finder.h"
#include "world/forest.h"
#include "world/past.h"
#include "world/question.h"

typedef struct inquiry {
    eb_finder finder;
    eb_question question;
    double time;
    uint64_t frame; /* the tick whose frame is being walked, or 0 for the forest */
    double worst;   /* for the nearest: no body beyond this is among them */
} inquiry;

static const eb_core *find_solid(const inquiry *self, uint32_t item, eb_solid *solid) {
    const eb_world *world = self->finder.world;
    eb_stance then;
    const eb_core *body = self->frame == 0
                              ? eb_world_core(world, item)
                              : eb_past_body(world, self->frame, item, self->time, &then);
    if (body == NULL || (body->layer & self->question.probe.mask) == 0 ||
        (self->frame == 0 && (double)body->since > self->time)) {
        return NULL;
    }
    eb_core_solid(body, self->frame == 0 ? &body->stance : &then, solid);
    return body;
}

static void take_items(eb_walk *walk, const uint32_t *items, size_t count) {
    inquiry *self = (inquiry *)walk;
    eb_link *room = eb_finder_room(&self->finder, count);
    size_t kept = 0;
    for (size_t i = 0; self->frame == 0 && i < count; i++) {
        eb_core_prefetch(eb_world_core(self->finder.world, items[i]));
    }
    for (size_t i = 0; room != NULL && i < count; i++) {
        eb_solid solid;
        const eb_core *body = find_solid(self, items[i], &solid);
        if (body != NULL) {
            double distance = eb_question_test(&self->question, &solid);
            room[kept].b = body->id;
            memcpy(&room[kept].a, &distance, sizeof distance);
            kept += distance >= 0 && distance <= self->worst;
        }
    }
    eb_finder_keep(&self->finder, kept);
}

static double distance_of(const eb_link *hit) {
    double distance = 0;
    memcpy(&distance, &hit->a, sizeof distance);
    return distance;
}

/* Sorts the hits, and keeps the first k. */
static void rank_hits(inquiry *self, size_t k) {
    eb_links *hits = self->finder.found;
    if (!eb_links_sort(hits, 0)) {
        eb_finder_stop(&self->finder, EB_NO_MEMORY);
    } else if (hits->count >= k) {
        hits->count = k;
        self->worst = distance_of((const eb_link *)hits->items.items + k - 1);
    }
}

/* Nearest child first. Ranking once for every k hits costs less than a heap. */
static void walk_nearest(inquiry *self, eb_bvh_view tree, uint32_t number) {
    const eb_bvh_node *node = &tree.nodes[number];
    const eb_nearest_query *nearest = &self->question.query->nearest;
    const eb_links *hits = self->finder.found;
    double squares[EB_BVH_WIDTH];
    self->finder.world->kernels->walks->distances(&tree.lanes[number], nearest->point, squares);
    unsigned left = (node->filter.layers & self->question.probe.mask) != 0 ? node->occupied : 0;
    while (left != 0 && --self->finder.walk.tests >= 0) {
        unsigned best = (unsigned)__builtin_ctz(left);
        for (unsigned lane = best + 1; lane < EB_BVH_WIDTH; lane++) {
            best = (left >> lane & 1) != 0 && squares[lane] < squares[best] ? lane : best;
        }
        double reach = self->worst * (1 + EB_SLACK) + self->question.slack;
        if (squares[best] > reach * reach) {
            return;
        }
        left &= ~(1U << best);
        if ((node->items >> best & 1) == 0) {
            walk_nearest(self, tree, node->child[best]);
            continue;
        }
        take_items(&self->finder.walk, &node->child[best], 1);
        if (hits->count / (self->worst < INFINITY ? 2 : 1) >= nearest->k) {
            rank_hits(self, nearest->k);
        }
    }
}

static void walk_tree(inquiry *self, const eb_bvh *tree) {
    if (tree == NULL) {
        eb_finder_stop(&self->finder, EB_NO_MEMORY);
    } else if (tree->live > 0 && self->question.query->kind == EB_QUERY_NEAREST) {
        walk_nearest(self, eb_bvh_view_of(tree), 0);
    } else if (tree->live > 0) {
        self->finder.world->kernels->walks->probe(eb_bvh_view_of(tree), &self->question.probe,
                                                  &self->finder.walk);
    }
}

static void find_hits(inquiry *self, const eb_query *query) {
    eb_world *world = self->finder.world;
    eb_walk *walk = &self->finder.walk;
    world->hits.count = 0;
    self->time = query->has_tick ? query->at_tick : INFINITY;
    self->worst = INFINITY;
    self->frame = 0;
    for (size_t i = 0; i < EB_TREES; i++) {
        if (world->trees[i].live > 0) {
            walk_tree(self, &world->trees[i]);
        }
    }
    self->frame = query->has_tick ? (uint64_t)query->at_tick + 1 : UINT64_MAX;
    for (; self->frame <= world->history.open && --walk->tests >= 0; self->frame++) {
        if (eb_past_covers(eb_history_frame(&world->history, self->frame), self->frame,
                           self->time)) {
            walk_tree(self, eb_past_tree(world, self->frame, &walk->tests));
        }
    }
    if (walk->tests >= 0) {
        rank_hits(self, query->kind == EB_QUERY_NEAREST ? query->nearest.k : SIZE_MAX);
    }
}

static eb_status keep_hits(eb_world *world, size_t *total) {
    const eb_link *hits = world->hits.items.items;
    size_t count = world->hits.count;
    if (*total + count > world->limits.results) {
        return EB_TOO_MANY_RESULTS;
    }
    if (!eb_array_reserve(&world->hit_ids, *total + count + 1, sizeof(eb_id)) ||
        !eb_array_reserve(&world->hit_distances, *total + count + 1, sizeof(double))) {
        return EB_NO_MEMORY;
    }
    for (size_t i = 0; i < count; i++, ++*total) {
        ((eb_id *)world->hit_ids.items)[*total] = hits[i].b;
        ((double *)world->hit_distances.items)[*total] = distance_of(&hits[i]);
    }
    return EB_OK;
}

void eb_world_shed(eb_world *world, size_t ticks) {
    if (ticks < eb_world_history(world)) {
        eb_history_shed(&world->history, ticks);
    }
}

size_t eb_world_history(const eb_world *world) {
    uint64_t made = world->tick + 1 - world->history.first;
    return made < world->history.kept ? (size_t)made : world->history.kept;
}

bool eb_world_remembers(const eb_world *world, double time) {
    double last = (double)world->tick;
    return time <= last && time >= last + 1 - (double)eb_world_history(world) &&
           eb_frame_after(time) >= world->history.copied_from;
}

static eb_status answer(inquiry *self, const eb_query *query, size_t *total, const char **text) {
    eb_world *world = self->finder.world;
    *text = eb_question_prepare(&self->question, query);
    if (*text != NULL) {
        return EB_INVALID;
    }
    if (query->has_tick && !eb_world_remembers(world, query->at_tick)) {
        return EB_NOT_IN_HISTORY;
    }
    find_hits(self, query);
    eb_status status = eb_finder_status(&self->finder);
    status = status == EB_OK ? keep_hits(world, total) : status;
    *text = status != EB_NO_MEMORY ? "too many bodies meet the queries so far" : NULL;
    return status;
}

eb_status eb_find_answers(eb_world *world, const eb_query *queries, size_t count, int64_t *tests,
                          eb_flaw *flaw) {
    if (count == 0) {
        return EB_OK;
    }
    if (!eb_array_fit(&world->answers, count, sizeof(eb_hits)) || !eb_forest_settle(world)) {
        return eb_blame(flaw, EB_NO_MEMORY, NULL, 0, NULL);
    }
    inquiry self;
    eb_finder_begin(&self.finder, world, &world->hits, take_items, *tests);
    self.finder.allowed = SIZE_MAX; /* one query finds each body once at most */
    eb_hits *answers = world->answers.items;
    size_t total = 0;
    for (size_t i = 0; i < count; i++) {
        const char *text = NULL;
        eb_status status = answer(&self, &queries[i], &total, &text);
        if (status != EB_OK) {
            return eb_blame(flaw, status, "queries", i, text);
        }
        answers[i].count = world->hits.count;
    }
    eb_array_trim(&world->hit_ids, total + 1, sizeof(eb_id));
    eb_array_trim(&world->hit_distances, total + 1, sizeof(double));
    for (size_t i = 0, first = 0; i < count; first += answers[i++].count) {
        const double *distances = (const double *)world->hit_distances.items + first;
        answers[i].ids = (const eb_id *)world->hit_ids.items + first;
        answers[i].distances = eb_query_has_distances(&queries[i]) ? distances : NULL;
    }
    *tests = self.finder.walk.tests;
    return EB_OK;
}

eb_status eb_world_query(eb_world *world, const eb_query *queries, size_t count,
                         const eb_hits **answers, eb_flaw *flaw) {
    int64_t tests = (int64_t)world->limits.tests;
    eb_status status = eb_find_answers(world, queries, count, &tests, flaw);
    *answers = world->answers.items;
    return status;
}
