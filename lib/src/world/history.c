#include "world/history.h"

#include <stdlib.h>

/* A tree is larger than its frame, and queries soon move on from it. */
enum { TREE_KEPT_TICKS = 4 };

bool eb_history_create(eb_history *history, size_t kept, uint64_t first) {
    size_t size = eb_max_size(kept, 1);
    *history = (eb_history){calloc(size, sizeof(eb_frame)), size, kept, first, first, 0, 0};
    return history->frames != NULL;
}

static void free_frame(eb_frame *frame) {
    eb_array_free(&frame->entries);
    eb_array_free(&frame->stances);
    eb_bvh_free(&frame->tree);
    *frame = (eb_frame){0};
}

void eb_history_free(eb_history *history) {
    for (size_t i = 0; history->frames != NULL && i < history->size; i++) {
        free_frame(&history->frames[i]);
    }
    free(history->frames);
}

static bool copy_frame(eb_frame *copy, const eb_frame *frame) {
    *copy = (eb_frame){.count = frame->count,
                       .oldest = frame->oldest,
                       .tree_epoch = frame->tree_epoch,
                       .tree_used = frame->tree_used};
    return eb_array_copy(&copy->entries, &frame->entries, frame->count, sizeof(eb_entry)) &&
           eb_array_copy(&copy->stances, &frame->stances, frame->count, sizeof(eb_stance)) &&
           eb_bvh_copy(&copy->tree, &frame->tree);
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
    return frame->count * (sizeof(eb_entry) + sizeof(eb_stance)) + eb_bvh_bytes(&frame->tree);
}

void eb_history_shed(eb_history *history, size_t ticks) {
    history->first = history->open - ticks;
    /* A tick is read from the frames after it. */
    for (size_t age = eb_max_size(ticks, 1); age < history->size; age++) {
        free_frame(eb_history_frame(history, history->open + history->size - age));
    }
}

eb_frame *eb_history_reserve(eb_history *history, size_t more) {
    eb_frame *frame = eb_history_frame(history, history->open);
    frame->tree_epoch = 0;
    return eb_array_fit(&frame->entries, frame->count + more, sizeof(eb_entry)) &&
                   eb_array_fit(&frame->stances, frame->count + more, sizeof(eb_stance))
               ? frame
               : NULL;
}

void eb_history_undo(eb_history *history, eb_core *bodies, uint32_t first) {
    eb_frame *frame = eb_history_frame(history, history->open);
    for (uint32_t i = first; i < frame->count; i++) {
        const eb_entry *entry = eb_frame_entry(frame, i);
        eb_core *body = &bodies[entry->slot];
        body->stance = *eb_frame_stance(frame, i);
        body->since = history->open - entry->age;
        body->last_entry = entry->previous;
    }
    frame->count = first;
    frame->tree_epoch = 0;
}

void eb_history_advance(eb_history *history) {
    /* A game that sends every pose, changed or not, has reserved far more than it used. */
    eb_frame *frame = eb_history_frame(history, history->open);
    eb_array_trim(&frame->entries, frame->count, sizeof(eb_entry));
    eb_array_trim(&frame->stances, frame->count, sizeof(eb_stance));
    frame = eb_history_frame(history, ++history->open);
    frame->count = 0;
    frame->oldest = 0;
    frame->tree_epoch = 0;
    bool has_trees = history->open <= history->last_asked + TREE_KEPT_TICKS;
    for (frame = history->frames; has_trees && frame < history->frames + history->size; frame++) {
        if (frame->tree_used + TREE_KEPT_TICKS == history->open) {
            frame->tree_epoch = 0;
            eb_bvh_free(&frame->tree);
        }
    }
}

const eb_stance *eb_history_stance(const eb_history *history, const eb_core *body, uint64_t tick) {
    const eb_stance *stance = &body->stance;
    uint32_t index = body->last_entry;
    for (uint64_t since = body->since; since > tick;) {
        const eb_frame *frame = eb_history_frame(history, since);
        const eb_entry *entry = eb_frame_entry(frame, index);
        stance = eb_frame_stance(frame, index);
        index = entry->previous;
        since -= entry->age;
    }
    return stance;
}
