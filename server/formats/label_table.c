#include "label_table.h"

#include <stdlib.h>
#include <time.h>

enum { FIRST_CAPACITY = 64 };

static uint32_t *slot_for(const label_table *table, span text) {
    uint64_t hash = table->seed;
    for (const char *at = text.at; at < text.end; at++) {
        hash = (hash ^ hash >> 32 ^ (unsigned char)*at) * UINT64_C(0x9E3779B97F4A7C15);
    }
    for (size_t at = hash >> 32;; at++) {
        uint32_t *slot = &table->slots[at & (table->capacity - 1)];
        if (*slot == 0 || span_equals(label_table_text(table, *slot - 1), text)) {
            return slot;
        }
    }
}

static bool grow(label_table *table) {
    size_t capacity = table->capacity == 0 ? FIRST_CAPACITY : 2 * table->capacity;
    uint32_t *slots = calloc(capacity, sizeof *slots);
    if (slots == NULL) {
        return false;
    }
    free(table->slots);
    table->slots = slots;
    table->capacity = capacity;
    /* With a seed that the sender cannot know, no file can make all its labels collide. */
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    table->seed = (uint64_t)now.tv_nsec << 32 ^ (uintptr_t)slots;
    for (size_t i = 0; i < table->count; i++) {
        *slot_for(table, label_table_text(table, i)) = (uint32_t)i + 1;
    }
    return true;
}

uint32_t label_table_find(const label_table *table, span text) {
    uint32_t slot = table->count > 0 ? *slot_for(table, text) : 0;
    return slot != 0 ? slot - 1 : NO_LABEL;
}

uint32_t label_table_add(label_table *table, span text) {
    if (2 * table->count >= table->capacity && !grow(table)) {
        return NO_LABEL;
    }
    uint32_t *slot = slot_for(table, text);
    if (*slot == 0) {
        if (buffer_room(&table->texts, span_size(text) + 1) == NULL ||
            buffer_room(&table->ends, sizeof(uint32_t)) == NULL) {
            return NO_LABEL;
        }
        buffer_add(&table->texts, text.at, span_size(text));
        buffer_add_char(&table->texts, '\0');
        buffer_add(&table->ends, &(uint32_t){(uint32_t)table->texts.size}, sizeof(uint32_t));
        *slot = (uint32_t)++table->count;
    }
    return *slot - 1;
}

void label_table_free(label_table *table) {
    buffer_free(&table->texts);
    buffer_free(&table->ends);
    free(table->slots);
    *table = (label_table){0};
}
