#include "world/history.h"

#include <stdlib.h>

/* An index can be larger than its frame, and queries soon move on from it. */
enum { INDEX_KEPT_TICKS = 4 };

/* Trees of so many items take under 30 MB. */
enum { LEAST_ITEMS = 1 << 18 };

bool eb_history_create(eb_history *history, size_t kept, uint64_t first) {
    size_t size = eb_max_size(kept, 1);
    *history = (eb_history){.frames = calloc(size, sizeof(eb_frame)),
                            .size = size,
                            .kept = kept,
                            .first = first,
                            .open = first,
                            .least_items = LEAST_ITEMS};
    return history->frames != NULL;
}

static void drop_index(eb_frame *frame) {
    eb_frame_index_destroy(frame->index);
    frame->index = NULL;
}

static void free_frame(eb_frame *frame) {
    eb_array_free(&frame->entries);
    eb_array_free(&frame->poses);
    drop_index(frame);
    *frame = (eb_frame){0};
}

void eb_history_free(eb_history *history) {
    for (size_t i = 0; history->frames != NULL && i < history->size; i++) {
        free_frame(&history->frames[i]);
    }
    free(history->frames);
}

static bool copy_frame(eb_frame *copy, const eb_frame *frame) {
    *copy = (eb_frame){.count = frame->count, .oldest = frame->oldest};
    return eb_array_copy(&copy->entries, &frame->entries, frame->count, sizeof(eb_entry)) &&
           eb_array_copy(&copy->poses, &frame->poses, frame->count, sizeof(eb_transform)) &&
           eb_frame_index_copy(&copy->index, frame->index);
}

bool eb_history_copy(eb_history *copy, const eb_history *history, uint64_t first) {
    *copy = *history;
    copy->frames = calloc(history->size, sizeof(eb_frame));
    copy->copied_from = first;
    bool copied = copy->frames != NULL;
    for (uint64_t tick = first; copied && tick <= history->open; tick++) {
        copied = copy_frame(eb_history_frame(copy, tick), eb_history_frame(history, tick));
    }
    return copied;
}

size_t eb_frame_bytes(const eb_frame *frame) {
    return frame->count * (sizeof(eb_entry) + sizeof(eb_transform)) +
           eb_frame_index_bytes(frame->index);
}

void eb_history_shed(eb_history *history, size_t ticks) {
    EB_ASSERT(ticks < history->size);
    history->first = history->open - ticks;
    /* The poses of a tick are read from the frames after it, so its own frame can go. */
    for (size_t age = eb_max_size(ticks, 1); age < history->size; age++) {
        free_frame(eb_history_frame(history, history->open + history->size - age));
    }
}

eb_frame *eb_history_reserve(eb_history *history, size_t more) {
    eb_frame *frame = eb_history_frame(history, history->open);
    drop_index(frame);
    return eb_array_fit(&frame->entries, frame->count + more, sizeof(eb_entry)) &&
                   eb_array_fit(&frame->poses, frame->count + more, sizeof(eb_transform))
               ? frame
               : NULL;
}

void eb_frame_truncate(eb_frame *frame, uint32_t count) {
    EB_ASSERT(count <= frame->count);
    frame->count = count;
    drop_index(frame);
    eb_array_shrink(&frame->entries, count, sizeof(eb_entry));
    eb_array_shrink(&frame->poses, count, sizeof(eb_transform));
}

void eb_history_undo(eb_history *history, eb_body_hot *bodies, uint32_t first) {
    eb_frame *frame = eb_history_frame(history, history->open);
    for (uint32_t i = first; i < frame->count; i++) {
        const eb_entry *entry = eb_frame_entry(frame, i);
        eb_body_hot *body = &bodies[entry->slot];
        body->pose = *eb_frame_pose(frame, i);
        eb_body_set_since(body, history->open - entry->age);
        body->last_entry = entry->previous;
    }
    frame->count = first;
    drop_index(frame);
}

void eb_history_advance(eb_history *history) {
    /* A game that sends every pose, changed or not, has reserved far more than it used. */
    eb_frame *frame = eb_history_frame(history, history->open);
    eb_array_trim(&frame->entries, frame->count, sizeof(eb_entry));
    eb_array_trim(&frame->poses, frame->count, sizeof(eb_transform));
    frame = eb_history_frame(history, ++history->open);
    frame->count = 0;
    frame->oldest = 0;
    drop_index(frame);
    bool has_indexes = history->open <= history->last_asked + INDEX_KEPT_TICKS;
    for (frame = history->frames; has_indexes && frame < history->frames + history->size; frame++) {
        if (frame->index != NULL && frame->index->used + INDEX_KEPT_TICKS == history->open) {
            drop_index(frame);
        }
    }
}

const eb_transform *eb_history_next_pose(const eb_history *history, const eb_body_hot *body,
                                         uint64_t tick, uint32_t index, size_t *steps) {
    if (body->since > tick) {
        /* Games tend to list the same bodies in the same order in every tick. */
        uint32_t slot = eb_frame_entry(eb_history_frame(history, tick), index)->slot;
        const eb_frame *next = eb_history_frame(history, tick + 1);
        if (index < next->count && eb_frame_entry(next, index)->slot == slot &&
            eb_frame_entry(next, index)->age == 1) {
            return eb_frame_pose(next, index);
        }
    }
    const eb_transform *pose = &body->pose;
    uint32_t place = body->last_entry;
    for (uint64_t since = body->since; since > tick; ++*steps) {
        const eb_frame *frame = eb_history_frame(history, since);
        const eb_entry *entry = eb_frame_entry(frame, place);
        pose = eb_frame_pose(frame, place);
        place = entry->previous;
        since -= entry->age;
    }
    return pose;
}
