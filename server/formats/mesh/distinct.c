#include "mesh/distinct.h"

#include <stdlib.h>
#include <time.h>

#include "assertion.h"

enum { FIRST_CAPACITY = 256 };

static uint32_t *slot_for(const distinct *table, const double *points, const double *vertex) {
    uint64_t hash = table->seed;
    for (size_t i = 0; i < 3; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &(double){vertex[i] + 0.0}, sizeof bits);
        hash ^= bits;
        hash = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15);
        hash = (hash ^ hash >> 29) * UINT64_C(0xBF58476D1CE4E5B9);
    }
    for (size_t at = hash >> 32;; at++) {
        uint32_t *slot = &table->slots[at & (table->capacity - 1)];
        if (*slot == 0) {
            return slot;
        }
        const double *held = points + 3 * (size_t)(*slot - 1);
        if (held[0] == vertex[0] && held[1] == vertex[1] && held[2] == vertex[2]) {
            return slot;
        }
    }
}

static bool grow(distinct *table, const double *points, size_t count) {
    /* With a seed that the sender cannot know, no file can make all its vertices collide. */
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    free(table->slots);
    table->capacity = table->capacity == 0 ? FIRST_CAPACITY : 2 * table->capacity;
    table->slots = calloc(table->capacity, sizeof(uint32_t));
    table->seed = (uint64_t)now.tv_nsec << 32 ^ (uintptr_t)table->slots;
    for (size_t i = 0; table->slots != NULL && i < count; i++) {
        *slot_for(table, points, points + 3 * i) = (uint32_t)i + 1;
    }
    return table->slots != NULL;
}

bool distinct_add(distinct *table, reading *self, const double *vertex, uint32_t *index) {
    const point_list *list = self->list;
    const double *points = (const double *)(const void *)list->own_values.data;
    if (list->count == EB_MAX_POINTS) {
        return succeeded(EB_TOO_LARGE, self->error);
    }
    if (2 * list->count >= table->capacity && !grow(table, points, list->count)) {
        return fail_no_memory(self->error);
    }
    EB_ASSERT(list->dim == 3);
    uint32_t *slot = slot_for(table, points, vertex);
    if (*slot == 0) {
        if (!reading_add(self, vertex)) {
            return false;
        }
        *slot = (uint32_t)list->count;
    }
    *index = *slot - 1;
    return true;
}

void distinct_free(distinct *table) {
    free(table->slots);
    *table = (distinct){0};
}
