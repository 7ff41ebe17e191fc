/* A tick, in these stages:
 *
 *     1. Remove and add bodies (turnover.h). Move them, and record their old poses in the history's
 *        open frame.
 *     2. Renew the broad phase's forest (indexing.h).
 *     3. Find the pairs that touch (pairs.h), and merge them with the last tick's (relation.h).
 *     4. Do the same for the visible pairs (visibility.h).
 *     5. Answer the queries (queries/batch.h).
 *     6. Let the caller confirm, and accept the tick.
 *
 * Stages 2 to 4 are skipped if no body has changed. If any stage fails, the bodies get their old
 * poses back from the open frame, and the turnover is undone. */
#include "world/compact.h"
#include "world/indexing.h"
#include "world/queries/batch.h"
#include "world/tick/pairs.h"
#include "world/tick/turnover.h"
#include "world/tick/visibility.h"

/* Costs for eb_world_backlog, in the unit of eb_limits.tests. */
enum { COST_OF_INDEXING = 6, PAIRS_PER_TEST = 2 };

enum { PREFETCHED_AHEAD = 12 };

/* Returns 0 if the values have the same bits. Comparing bits means that even the sign of a zero is
 * read back as it was sent. */
static inline uint64_t difference(const double *a, const double *b, size_t count) {
    uint64_t bits = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t words[2];
        memcpy(&words[0], &a[i], sizeof *a);
        memcpy(&words[1], &b[i], sizeof *b);
        bits |= words[0] ^ words[1];
    }
    return bits;
}

/* Moves a body, and returns NULL; or returns what is wrong with the pose. If slot is EB_NONE, it
 * only checks the pose. */
static inline const char *move_body(eb_world *world, eb_frame *frame, const eb_pose *pose,
                                    uint32_t slot, bool swept) {
    static const eb_transform nowhere = {.rotation = {0, 0, 0, 1}};
    eb_body_hot *body = slot != EB_NONE ? eb_world_hot(world, slot) : NULL;
    const eb_transform *old = body != NULL ? &body->pose : &nowhere;
    const double *position = pose->id & EB_POSE_SAME_POSITION ? old->position : pose->position;
    const double *rotation = pose->id & EB_POSE_SAME_ROTATION ? old->rotation : pose->rotation;
    double unit[4];
    if (!eb_is_position(position)) {
        return EB_BAD_POSITION("position");
    }
    if (!eb_rotation_normalize(rotation, unit)) {
        return EB_BAD_DIRECTION("rotation");
    }
    if (body == NULL) {
        return NULL;
    }
    uint8_t stride = eb_stride_between(old->position, position);
    if (stride == EB_LEAST_STRIDE && difference(position, old->position, 3) == 0 &&
        difference(unit, old->rotation, 4) == 0) {
        return NULL;
    }
    bool jumped = (pose->id & EB_POSE_TELEPORT) != 0;
    eb_frame_record(frame, world->history.open, body, slot, jumped ? EB_JUMPED : stride);
    body->pose = (eb_transform){{position[0], position[1], position[2]},
                                {unit[0], unit[1], unit[2], unit[3]}};
    eb_world_list_slot(world, &world->changed, EB_CHANGED, slot);
    if (swept && !jumped) {
        *eb_world_flags(world, slot) |= EB_SWEPT;
    }
    return NULL;
}

static eb_status move_bodies(eb_world *world, const eb_tick *tick, eb_frame *frame, eb_flaw *flaw) {
    uint32_t stamp = eb_world_new_stamp(world);
    eb_body_hot *bodies = world->hot.items;
    uint32_t slot = EB_NONE;
    for (size_t i = 0; i < tick->pose_count; i++) {
        eb_id id = tick->poses[i].id & ~EB_POSE_BITS;
        /* Games tend to list bodies in the order in which they made them, so the next slot is tried
         * before the hash table. EB_NONE wraps round to slot 0. */
        slot++;
        if (slot >= world->slots || bodies[slot].id != id) {
            slot = eb_world_slot(world, id);
        }
        if (slot != EB_NONE) {
            if (bodies[slot].stamp == stamp) {
                return eb_blame(flaw, EB_DUPLICATE_ID, EB_LIST_POSES, i, NULL);
            }
            bodies[slot].stamp = stamp;
            eb_body_prefetch(&bodies[eb_min_size(slot + PREFETCHED_AHEAD, world->slots - 1)]);
        } else if (id > EB_MAX_ID) {
            return eb_blame(flaw, EB_BAD_ID, EB_LIST_POSES, i, NULL);
        } else if (tick->missing == EB_MISSING_FAILS) {
            return eb_blame(flaw, EB_NOT_FOUND, EB_LIST_POSES, i, EB_NO_SUCH_BODY);
        }
        const char *text = move_body(world, frame, &tick->poses[i], slot, tick->swept);
        if (text != NULL) {
            return eb_blame(flaw, EB_INVALID, EB_LIST_POSES, i, text);
        }
    }
    return EB_OK;
}

static eb_status relate(eb_world *world, eb_relation *relation, eb_pairs *all, eb_pairs *began,
                        eb_pairs *ended) {
    if (!eb_relation_propose(relation, world->flags.items, EB_CHANGED, all, began, ended)) {
        return EB_NO_MEMORY;
    }
    return all->count > world->limits.results ? EB_TOO_MANY_RESULTS : EB_OK;
}

static eb_status find_changes(eb_world *world, int64_t *tests, eb_tick_result *result,
                              eb_flaw *flaw) {
    unsigned fresh = 0;
    const char *too_many =
        world->is_sweeping
            ? "too many bodies overlap on their swept ways (mark long jumps as teleports)"
            : "too many bodies overlap";
    if (!eb_world_renew_forest(world, &fresh)) {
        return eb_blame(flaw, EB_NO_MEMORY, NULL, 0, NULL);
    }
    eb_status status = eb_find_pairs(world, fresh, tests);
    if (status == EB_OK) {
        status = relate(world, &world->pairs, &result->pairs, &result->began, &result->ended);
    }
    if (status == EB_OK) {
        too_many = "too many bodies come into views";
        status = eb_find_visible(world, fresh, tests);
    }
    if (status == EB_OK) {
        status = relate(world, &world->visible, &result->visible, &result->entered, &result->left);
    }
    return eb_blame(flaw, status, NULL, 0, status != EB_NO_MEMORY ? too_many : NULL);
}

static void undo(eb_world *world, uint32_t first_entry) {
    eb_history_undo(&world->history, world->hot.items, first_entry);
    for (size_t i = 0; i < world->changed.count; i++) {
        uint32_t slot = eb_slot_at(&world->changed, i);
        *eb_world_flags(world, slot) &= (uint8_t)~EB_SWEPT;
        eb_world_mark_changed(world, slot);
    }
    eb_sort_list_free(&world->pairs.found);
    eb_sort_list_free(&world->visible.found);
}

/* Lists as moved the bodies of a frame's entries from index first on. */
static void note_moved(eb_world *world, const eb_frame *frame, uint32_t first) {
    const eb_entry *entries = frame->entries.items;
    uint8_t *flags = world->flags.items;
    for (size_t i = first, count = frame->count; i < count; i++) {
        uint32_t slot = entries[i].slot;
        if ((flags[slot] & EB_UNTAKEN) == 0) {
            eb_world_list_slot(world, &world->moved, EB_MOVED, slot);
            flags[slot] |= EB_UNTAKEN;
        }
    }
}

/* Empties the list of changed bodies, except for the swept ones. A swept body has pairs with bodies
 * that it only passed, and the next tick must end those even if the body stops. */
static void clear_changed(eb_world *world) {
    uint32_t *slots = world->changed.slots.items;
    uint8_t *flags = world->flags.items;
    size_t count = world->changed.count;
    uint32_t kept = 0;
    if (!world->is_sweeping) {
        for (size_t i = 0; i < count; i++) {
            flags[slots[i]] &= (uint8_t)~EB_CHANGED;
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            uint32_t slot = slots[i];
            bool stays = (flags[slot] & EB_SWEPT) != 0;
            flags[slot] &= (uint8_t) ~(stays ? EB_SWEPT : EB_CHANGED);
            slots[kept] = slot;
            kept += stays; /* branchless, for speed */
        }
    }
    world->changed.count = kept;
}

static void accept(eb_world *world, const eb_frame *frame, uint32_t first_entry) {
    if (world->changed.count > 0) {
        eb_relation_accept(&world->pairs);
        eb_relation_accept(&world->visible);
    }
    note_moved(world, frame, first_entry);
    eb_compact_note_tick(world, frame->count);
    clear_changed(world);
    eb_history_advance(&world->history);
}

static eb_status tick_after_turnover(eb_world *world, const eb_tick *tick, eb_tick_result *result,
                                     eb_flaw *flaw) {
    eb_frame *frame =
        eb_history_reserve(&world->history, eb_min_size(tick->pose_count, world->count));
    if (frame == NULL) {
        return eb_blame(flaw, EB_NO_MEMORY, NULL, 0, NULL);
    }
    EB_ASSERT(world->history.open == world->tick + 1);
    uint32_t first_entry = frame->count;
    world->is_sweeping = tick->swept;
    int64_t tests = (int64_t)world->limits.tests;
    *result = (eb_tick_result){
        .tick = ++world->tick, .pairs = eb_world_pairs(world), .visible = eb_world_visible(world)};
    eb_status status = move_bodies(world, tick, frame, flaw);
    if (status == EB_OK && world->changed.count > 0) {
        status = find_changes(world, &tests, result, flaw);
    }
    if (status == EB_OK) {
        status = eb_find_answers(world, tick->queries, tick->query_count, &tests, flaw);
        result->answers = world->answers.items;
    }
    if (status == EB_OK && tick->confirm != NULL && !tick->confirm(tick->context, result)) {
        status = eb_blame(flaw, EB_CALLED_OFF, NULL, 0, NULL);
    }
    if (status == EB_OK) {
        accept(world, frame, first_entry);
    } else {
        world->tick--;
        undo(world, first_entry);
    }
    return status;
}

eb_status eb_world_tick(eb_world *world, const eb_tick *tick, eb_tick_result *result,
                        eb_flaw *flaw) {
    eb_turnover turnover = {0};
    eb_compact_results(world);
    eb_status status = eb_turnover_apply(&turnover, world, tick, flaw);
    if (status == EB_OK) {
        status = tick_after_turnover(world, tick, result, flaw);
    }
    if (status == EB_OK) {
        eb_turnover_accept(&turnover, world);
    } else {
        eb_turnover_undo(&turnover, world);
    }
    return status;
}

eb_pairs eb_world_pairs(const eb_world *world) {
    return eb_relation_last(&world->pairs);
}

eb_pairs eb_world_visible(const eb_world *world) {
    return eb_relation_last(&world->visible);
}

/* Before the first tick every slot counts as changed, so that tick either finds each restored pair
 * again or ends it. Slot 0 can therefore stand for all their bodies. */
eb_status eb_world_restore(eb_world *world, eb_pairs pairs, eb_pairs visible) {
    if (world->changed.count != world->slots) {
        return EB_INVALID;
    }
    eb_status status = eb_relation_propose_list(&world->pairs, pairs);
    if (status == EB_OK) {
        status = eb_relation_propose_list(&world->visible, visible);
    }
    if (status == EB_OK && world->slots == 0) {
        /* Adding and removing a body makes slot 0. */
        eb_body stand_in = eb_body_defaults(0);
        status = eb_world_put(world, &stand_in, 1, NULL);
        (void)eb_world_remove(world, &stand_in.id, 1, EB_MISSING_IGNORED, NULL);
    }
    if (status == EB_OK) {
        eb_relation_accept(&world->pairs);
        eb_relation_accept(&world->visible);
    }
    return status;
}

size_t eb_world_backlog(const eb_world *world) {
    size_t listed = world->pairs.last.count + world->visible.last.count;
    /* Once in many ticks the trees are merged. This term lets such a merge take some
     * milliseconds. */
    size_t merging = world->count / 8;
    return COST_OF_INDEXING * (size_t)world->changed.count + listed / PAIRS_PER_TEST + merging;
}

size_t eb_world_moved_count(const eb_world *world) {
    return world->moved.count;
}

size_t eb_world_take_moved(eb_world *world, eb_pose *poses, size_t limit) {
    size_t count = 0;
    while (count < limit && world->moved.count > 0) {
        uint32_t slot = eb_slot_at(&world->moved, --world->moved.count);
        const eb_body_hot *body = eb_world_hot(world, slot);
        bool has_moved = (*eb_world_flags(world, slot) & EB_UNTAKEN) != 0;
        *eb_world_flags(world, slot) &= (uint8_t) ~(EB_MOVED | EB_UNTAKEN);
        poses[count].id = body->id;
        memcpy(poses[count].position, body->pose.position, sizeof poses->position);
        memcpy(poses[count].rotation, body->pose.rotation, sizeof poses->rotation);
        if (has_moved) {
            count++;
        }
    }
    return count;
}
