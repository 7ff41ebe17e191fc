#include "world/compact.h"

#include "world/indexing.h"

enum {
    LEAST_FREE_SLOTS = 32,
    /* Each removal pays for renumbering this many entries of the history, or pairs. */
    PAID_BY_REMOVAL = 64,
    /* The next tick lists the pairs that have ended, so only the tick after it can free that
     * list. */
    UNTIDY_TICKS = 2
};

/* During a compaction the forest has no trees, so its array of places is free to say where each
 * slot goes. A free slot goes to EB_NONE. */
static uint32_t *new_slots(const eb_world *world) {
    return world->forest.places.items;
}

static void number_slots(eb_world *world) {
    uint32_t next = 0;
    for (uint32_t slot = 0; slot < world->slots; slot++) {
        new_slots(world)[slot] = eb_world_hot(world, slot)->id != EB_NO_ID ? next++ : EB_NONE;
    }
}

/* Drops the entries of removed bodies. Frames must come oldest first, because each body's chain of
 * entries is linked anew on the way. The link of a body's oldest entry is then wrong, but it leads
 * out of the history and is never followed. */
static void compact_frame(eb_world *world, eb_frame *frame, uint64_t tick) {
    eb_entry *entries = frame->entries.items;
    eb_transform *poses = frame->poses.items;
    uint32_t kept = 0;
    frame->oldest = 0;
    for (uint32_t i = 0; i < frame->count; i++) {
        eb_entry entry = entries[i];
        uint32_t slot = new_slots(world)[entry.slot];
        if (slot == EB_NONE || eb_world_cold(world, entry.slot)->born > tick) {
            continue;
        }
        eb_body_hot *body = eb_world_hot(world, entry.slot);
        entries[kept] = (eb_entry){slot, body->last_entry, entry.age, entry.stride};
        poses[kept] = poses[i];
        body->last_entry = kept++;
        if (entry.age > frame->oldest) {
            frame->oldest = entry.age;
        }
    }
    eb_frame_truncate(frame, kept);
}

/* Returns how many entries are left. */
static size_t compact_history(eb_world *world) {
    const eb_history *history = &world->history;
    size_t left = 0;
    for (size_t age = history->size; age-- > 0;) {
        if (age < history->open) {
            eb_frame *frame = eb_history_frame(history, history->open - age);
            compact_frame(world, frame, history->open - age);
            left += frame->count;
        }
    }
    return left;
}

static void renumber_list(const eb_world *world, eb_slot_list *list) {
    uint32_t *slots = list->slots.items;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < list->count; i++) {
        if (new_slots(world)[slots[i]] != EB_NONE) {
            slots[kept++] = new_slots(world)[slots[i]];
        }
    }
    list->count = kept;
}

static void renumber_shape_links(const eb_world *world, uint32_t slot) {
    eb_shape *shape = eb_world_hot(world, slot)->shape;
    eb_body_cold *cold = eb_world_cold(world, slot);
    if (shape == NULL) {
        return;
    }
    if (cold->previous == EB_NONE) {
        shape->first_body = new_slots(world)[slot];
    } else {
        cold->previous = new_slots(world)[cold->previous];
    }
    if (cold->next != EB_NONE) {
        cold->next = new_slots(world)[cold->next];
    }
}

/* Bodies keep their order, which is the one in which games tend to list their poses. */
static void move_bodies(eb_world *world) {
    for (uint32_t slot = 0; slot < world->slots; slot++) {
        uint32_t target = new_slots(world)[slot];
        if (target != EB_NONE) {
            renumber_shape_links(world, slot);
            *eb_world_hot(world, target) = *eb_world_hot(world, slot);
            *eb_world_cold(world, target) = *eb_world_cold(world, slot);
            *eb_world_flags(world, target) = *eb_world_flags(world, slot) & (uint8_t)~EB_LOOSE;
        }
    }
}

/* One free slot stays, after the bodies. It stands for all removed bodies in the last tick's pairs,
 * and counts as changed, so that the next tick ends those pairs. */
static void keep_one_free_slot(eb_world *world) {
    uint32_t slot = world->count;
    world->slots = slot + 1;
    world->first_free = EB_NONE;
    eb_world_vacate(world, slot);
    *eb_world_flags(world, slot) = 0;
    eb_world_list_slot(world, &world->changed, EB_CHANGED, slot);
}

static void shrink_slots(eb_world *world) {
    eb_array *numbers[] = {&world->forest.places, &world->changed.slots, &world->loose.slots,
                           &world->moved.slots, &world->observers.slots};
    for (size_t i = 0; i < sizeof numbers / sizeof(eb_array *); i++) {
        eb_array_shrink(numbers[i], world->slots, sizeof(uint32_t));
    }
    eb_array_shrink(&world->hot, world->slots, sizeof(eb_body_hot));
    eb_array_shrink(&world->cold, world->slots, sizeof(eb_body_cold));
    eb_array_shrink(&world->flags, world->slots, sizeof(uint8_t));
    eb_slot_map_rebuild(&world->by_id, world->hot.items, world->count);
}

static void loosen(eb_world *world, bool has_changed) {
    for (uint32_t slot = 0; slot < world->count; slot++) {
        if (((*eb_world_flags(world, slot) & EB_CHANGED) != 0) == has_changed) {
            eb_world_list_slot(world, &world->loose, EB_LOOSE, slot);
        }
    }
}

/* A tick looks for the pairs of all bodies that it builds a tree for. So the unchanged bodies get
 * their tree now, and the next tick takes no more tests than it would have without a compaction. */
static void rebuild_forest(eb_world *world) {
    memset(world->forest.places.items, 0xFF, world->slots * sizeof(uint32_t));
    world->loose.count = 0;
    loosen(world, false);
    (void)eb_world_index_loose(world);
    loosen(world, true);
    eb_bvh_scratch_free(&world->forest.scratch);
}

void eb_compact(eb_world *world) {
    EB_ASSERT(world->count < world->slots);
    for (size_t i = 0; i < EB_TREES; i++) {
        eb_bvh_free(&world->forest.trees[i]);
    }
    eb_bvh_scratch_free(&world->forest.scratch);
    eb_sort_list_free(&world->hits);
    eb_array_free(&world->contacts);
    eb_sort_list_free(&world->sorted_observers);

    number_slots(world);
    size_t entries = compact_history(world);
    eb_relation_renumber(&world->pairs, new_slots(world), world->count);
    eb_relation_renumber(&world->visible, new_slots(world), world->count);
    renumber_list(world, &world->changed);
    renumber_list(world, &world->moved);
    renumber_list(world, &world->observers);
    move_bodies(world);
    keep_one_free_slot(world);
    shrink_slots(world);
    rebuild_forest(world);

    size_t pairs = world->pairs.last.count + world->visible.last.count;
    world->compaction = (eb_compaction){
        .count = world->count, .debt = (int64_t)(entries + pairs), .untidy_ticks = UNTIDY_TICKS};
}

/* The ticks that made the entries and pairs have paid for renumbering them once. Those that outlast
 * a compaction become a debt, which must be paid before the next. Otherwise bodies that come and go
 * beside a long history would renumber that history again and again. A world that has halved since
 * the last compaction need not wait, because the cost falls with its size. */
void eb_compact_if_sparse(eb_world *world, size_t removed) {
    eb_compaction *last = &world->compaction;
    uint32_t free_slots = world->slots - world->count;
    if (last->debt > 0) {
        last->debt -= PAID_BY_REMOVAL * (int64_t)removed;
    }
    if (free_slots >= LEAST_FREE_SLOTS && free_slots >= world->count &&
        (last->debt <= 0 || world->count <= last->count / 2)) {
        eb_compact(world);
    }
}

void eb_compact_results(eb_world *world) {
    if (world->compaction.untidy_ticks == 0) {
        return;
    }
    eb_relation_free_spare(&world->pairs);
    eb_relation_free_spare(&world->visible);
    eb_array_free(&world->answers);
    eb_array_free(&world->hit_ids);
    eb_array_free(&world->hit_distances);
    eb_array_free(&world->hit_contacts);
}

void eb_compact_note_tick(eb_world *world, size_t entries) {
    eb_compaction *last = &world->compaction;
    if (last->untidy_ticks > 0) {
        last->untidy_ticks--;
    }
    if (last->debt > 0) {
        last->debt -= (int64_t)(entries + world->pairs.last.count + world->visible.last.count);
    }
}
