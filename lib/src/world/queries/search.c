#include "world/queries/search.h"

#include "world/queries/body_test.h"
#include "world/queries/ignored.h"

enum { PREFETCHED_AHEAD = 16 };

/* A body's distance may fall short of its AABB's by the tolerance. So the search looks this much
 * further than the last hit that it wants, and finds all bodies that tie with that one. */
static const double LOOK_BEYOND = 1 + 1e-7;

/* Takes one test from the budget, and returns whether there was one. */
static inline bool spend_test(eb_walk *walk) {
    walk->tests--;
    return walk->tests >= 0;
}

/* Returns the body of a slot in the forest, or of an entry in the frame being searched, and points
 * *pose at its pose at the query's time. A past pose is written to *past. Returns NULL if the body
 * was not there at that time. */
static const eb_body_hot *find_body(eb_query_search *self, uint32_t item, eb_transform *past,
                                    const eb_transform **pose) {
    const eb_world *world = self->finder.world;
    if (self->frame != 0) {
        *pose = past;
        return eb_past_body(world, self->frame, item, self->time, past, &self->steps);
    }
    const eb_body_hot *body = eb_world_hot(world, item);
    *pose = &body->pose;
    return (double)body->since > self->time ? NULL : body;
}

static void keep_contact(eb_query_search *self, const eb_contact *contact) {
    eb_array *contacts = &self->finder.world->contacts;
    if (eb_array_reserve(contacts, self->contact_count + 1, sizeof *contact)) {
        ((eb_contact *)contacts->items)[self->contact_count++] = *contact;
    } else {
        eb_finder_stop(&self->finder, EB_NO_MEMORY);
    }
}

/* The narrow phase of a query. */
static void take_items(eb_walk *walk, const uint32_t *items, size_t count) {
    eb_query_search *self = (eb_query_search *)walk;
    eb_hit *room = eb_finder_room(&self->finder, count);
    size_t kept = 0;
    const eb_query *query = self->prepared.query;
    for (size_t i = 0; self->frame == 0 && i < count; i++) {
        eb_body_prefetch(eb_world_hot(self->finder.world, items[i]));
    }
    for (size_t i = 0; room != NULL && i < count; i++) {
        eb_transform past;
        const eb_transform *pose = NULL;
        const eb_body_hot *body = find_body(self, items[i], &past, &pose);
        if (body == NULL || (body->layer & self->prepared.probe.mask) == 0 ||
            eb_is_ignored(&self->finder.world->ignored, query, body->id)) {
            continue;
        }
        eb_contact contact;
        double distance =
            eb_query_test(&self->prepared, &self->finder.phase, body, pose, self->bound, &contact);
        bool is_kept = (distance >= 0) & (distance <= self->worst);
        room[kept] = (eb_hit){distance, body->id, self->contact_count};
        kept += is_kept; /* branchless, for speed */
        if (query->details && is_kept) {
            keep_contact(self, &contact);
        }
    }
    walk->tests -= (int64_t)(self->steps / EB_STEPS_PER_TEST);
    self->steps %= EB_STEPS_PER_TEST;
    eb_finder_keep(&self->finder, kept);
}

/* Sorts the hits, and keeps those that are wanted. */
static void rank_hits(eb_query_search *self) {
    eb_sort_list *hits = self->finder.found;
    if (hits->count > 1 && !eb_sort_list_sort(hits, 0)) {
        eb_finder_stop(&self->finder, EB_NO_MEMORY);
    } else if (hits->count >= self->wanted) {
        hits->count = self->wanted;
        self->worst = ((const eb_hit *)hits->items.items)[self->wanted - 1].distance;
        self->bound = eb_min(LOOK_BEYOND * self->worst + self->prepared.slack, self->bound);
    }
}

/* Whether the query wants only its nearest hits, and so takes the nearest AABBs first. */
static bool is_ordered(const eb_query_search *self) {
    return self->wanted != SIZE_MAX;
}

static bool is_for_nearest(const eb_query_search *self) {
    return self->prepared.query->kind == EB_QUERY_NEAREST;
}

/* Writes the key of each AABB for an ordered query: its squared distance from the point, or how far
 * along the ray it begins. Returns a bit for each lane that the query may meet. */
static unsigned key_lanes(const eb_query_search *self, const eb_bvh_lanes *aabbs, double *keys) {
    const eb_walks *walks = self->finder.world->kernels->walks;
    if (!is_for_nearest(self)) {
        return ~walks->entries(aabbs, &self->prepared.probe, keys);
    }
    walks->distances(aabbs, self->prepared.query->nearest.point, keys);
    return ~0U;
}

/* Whether an AABB with this key is too far to hold one of the wanted hits. */
static bool is_too_far(const eb_query_search *self, double key) {
    return key > (is_for_nearest(self) ? self->bound * self->bound : self->bound);
}

/* Sorting once for as many new hits as are wanted costs less than a heap would. */
static void take_near_item(eb_query_search *self, uint32_t item) {
    take_items(&self->finder.walk, &item, 1);
    size_t ranked = self->worst < INFINITY ? self->wanted : 0;
    if (self->finder.found->count - ranked >= self->wanted) {
        rank_hits(self);
    }
}

/* Among the lanes that have a bit, tests the items whose AABBs the query may meet. */
static void test_lanes(eb_query_search *self, const eb_bvh_lanes *aabbs, const uint32_t *items,
                       unsigned bits) {
    const eb_walks *walks = self->finder.world->kernels->walks;
    eb_walk *walk = &self->finder.walk;
    if (is_ordered(self)) {
        double keys[EB_BVH_WIDTH];
        for (bits &= key_lanes(self, aabbs, keys); bits != 0; bits &= bits - 1) {
            unsigned lane = (unsigned)__builtin_ctz(bits);
            if (!is_too_far(self, keys[lane]) && spend_test(walk)) {
                take_near_item(self, items[lane]);
            }
        }
        return;
    }
    walk->tests -= eb_probe_cost(&self->prepared.probe) - 1; /* The caller has paid for one. */
    for (bits &= ~walks->misses(aabbs, &self->prepared.probe); bits != 0; bits &= bits - 1) {
        walk->tests -= eb_probe_cost(&self->prepared.probe);
        take_items(walk, &items[__builtin_ctz(bits)], 1);
    }
}

static void take_buckets(eb_walk *walk, const uint32_t *numbers, size_t count) {
    eb_query_search *self = (eb_query_search *)walk;
    const eb_buckets *packed = self->packed;
    for (size_t i = 0; i < count; i++) {
        const eb_bucket *bucket = (const eb_bucket *)packed->buckets.items + numbers[i];
        uint32_t end = bucket->first + bucket->count;
        for (uint32_t first = bucket->first; first < end && spend_test(walk);
             first += EB_BVH_WIDTH) {
            eb_bvh_lanes aabbs;
            eb_buckets_unpack(packed, bucket, first, &aabbs);
            test_lanes(self, &aabbs, (const uint32_t *)packed->numbers.items + first,
                       (1U << eb_min_size(end - first, EB_BVH_WIDTH)) - 1);
        }
    }
}

/* Branch and bound, as in a k-nearest-neighbour search: depth first, and the nearest child first.
 */
static void walk_nearest(eb_query_search *self, eb_bvh_view tree, uint32_t number) {
    const eb_bvh_node *node = &tree.nodes[number];
    double keys[EB_BVH_WIDTH];
    unsigned met = key_lanes(self, &tree.lanes[number], keys);
    unsigned left =
        (node->filter.layers & self->prepared.probe.mask) != 0 ? node->occupied & met : 0;
    while (left != 0 && spend_test(&self->finder.walk)) {
        unsigned best = eb_least_lane(keys, left);
        if (is_too_far(self, keys[best])) {
            return;
        }
        left &= ~(1U << best);
        if ((node->items >> best & 1) == 0) {
            walk_nearest(self, tree, node->child[best]);
        } else if (self->packed != NULL) {
            take_buckets(&self->finder.walk, &node->child[best], 1);
        } else {
            take_near_item(self, node->child[best]);
        }
    }
}

/* packed is NULL, or the buckets that the tree stands over. */
static void walk_tree(eb_query_search *self, const eb_bvh *tree, const eb_buckets *packed) {
    if (tree->live == 0) {
        return;
    }
    self->packed = packed;
    self->finder.walk.take = packed != NULL ? take_buckets : take_items;
    if (is_ordered(self)) {
        walk_nearest(self, eb_bvh_view_of(tree), 0);
    } else {
        self->finder.world->kernels->walks->probe(eb_bvh_view_of(tree), &self->prepared.probe,
                                                  &self->finder.walk);
    }
}

static uint32_t scanned_entry(const eb_plan *plan, size_t position) {
    return plan->entries != NULL ? plan->entries[position] : (uint32_t)position;
}

static void scan_frame(eb_query_search *self, const eb_plan *plan) {
    const eb_world *world = self->finder.world;
    const eb_frame *frame = eb_history_frame(&world->history, self->frame);
    eb_walk *walk = &self->finder.walk;
    double part = eb_max(self->time - (double)(self->frame - 1), 0);
    walk->tests -= (int64_t)eb_divide_up(plan->scanned, EB_SCANNED_PER_TEST);
    for (size_t done = 0; done < plan->scanned && walk->tests >= 0; done += EB_BVH_WIDTH) {
        size_t count = eb_min_size(plan->scanned - done, EB_BVH_WIDTH);
        uint32_t entries[EB_BVH_WIDTH];
        for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
            size_t ahead = eb_min_size(done + lane + PREFETCHED_AHEAD, plan->scanned - 1);
            uint32_t slot = eb_frame_entry(frame, scanned_entry(plan, ahead))->slot;
            __builtin_prefetch(eb_world_hot(world, slot)->half_extents);
            entries[lane] = scanned_entry(plan, done + eb_min_size(lane, count - 1));
        }
        eb_bvh_lanes cubes;
        unsigned bits =
            eb_past_cubes(world, frame, entries, part, self->prepared.probe.mask, &cubes);
        test_lanes(self, &cubes, entries, bits & ((1U << count) - 1));
    }
}

static void search_frame(eb_query_search *self) {
    eb_walk *walk = &self->finder.walk;
    eb_plan plan;
    if (!eb_planner_choose(&self->planner, self->frame, eb_past_least_age(self->frame, self->time),
                           &walk->tests, &plan)) {
        eb_finder_stop(&self->finder, EB_NO_MEMORY);
    } else if (plan.tree != NULL) {
        walk_tree(self, plan.tree, NULL);
    } else if (plan.rent != NULL) {
        int64_t before = walk->tests;
        if (plan.packed != NULL) {
            walk_tree(self, &plan.packed->tree, plan.packed);
        } else {
            scan_frame(self, &plan);
        }
        if (walk->tests >= 0) {
            *plan.rent += before - walk->tests;
        }
    }
}

void eb_query_search_begin(eb_query_search *self, eb_world *world, const eb_query *queries,
                           size_t count, int64_t tests) {
    EB_ASSERT(world->loose.count == 0);
    eb_finder_begin(&self->finder, world, &world->hits, take_items, tests);
    self->finder.allowed = SIZE_MAX; /* one query finds each body once at most */
    self->steps = 0;
    self->live_trees = 0;
    for (unsigned i = 0; i < EB_TREES; i++) {
        self->live_trees |= (unsigned)(world->forest.trees[i].live > 0) << i;
    }
    eb_planner_begin(&self->planner, world, queries, count);
}

void eb_query_search_run(eb_query_search *self, double time) {
    const eb_query *query = self->prepared.query;
    eb_world *world = self->finder.world;
    eb_walk *walk = &self->finder.walk;
    world->hits.count = 0;
    self->time = time;
    self->wanted = query->limit > 0 ? query->limit : SIZE_MAX;
    if (is_for_nearest(self)) {
        self->wanted = eb_min_size(query->nearest.k, EB_MAX_BODIES);
    }
    self->worst = INFINITY;
    self->bound = self->prepared.reach;
    self->contact_count = 0;
    walk->tests -= (int64_t)query->ignore_count;
    if (!eb_sort_ignored(&world->ignored, query)) {
        eb_finder_stop(&self->finder, EB_NO_MEMORY);
    }
    /* The frames come first. If every body has moved since the query's time, the forest has no hit
     * to bound a search for the nearest, and that search would walk the whole forest. */
    self->frame = time < INFINITY ? eb_frame_after(time) : UINT64_MAX;
    for (; self->frame <= world->history.open && spend_test(walk); self->frame++) {
        search_frame(self);
    }
    self->frame = 0;
    for (unsigned trees = self->live_trees; trees != 0; trees &= trees - 1) {
        walk_tree(self, &world->forest.trees[__builtin_ctz(trees)], NULL);
    }
    if (walk->tests >= 0) {
        rank_hits(self);
    }
}
