#include "name_table.h"

#include <stdlib.h>
#include <string.h>

static const char *name_of(const void *item) {
    return *(const char *const *)item;
}

size_t name_table_after(const name_table *table, const char *name) {
    size_t low = 0;
    size_t high = table->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(name_of(table->items[middle]), name) <= 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

void *name_table_find(const name_table *table, const char *name) {
    size_t place = name_table_after(table, name);
    if (place == 0 || strcmp(name_of(table->items[place - 1]), name) != 0) {
        return NULL;
    }
    return table->items[place - 1];
}

static bool add(name_table *table, void *item) {
    if (table->count == table->capacity) {
        size_t capacity = 2 * table->capacity + 4;
        void **items = realloc(table->items, capacity * sizeof *items);
        if (items == NULL) {
            return false;
        }
        table->items = items;
        table->capacity = capacity;
    }
    size_t place = name_table_after(table, name_of(item));
    memmove(table->items + place + 1, table->items + place,
            (table->count - place) * sizeof(void *));
    table->items[place] = item;
    table->count++;
    return true;
}

void *name_table_make(name_table *table, size_t size, const char *name) {
    size_t length = strlen(name) + 1;
    void *item = calloc(1, size + length);
    if (item != NULL) {
        *(const char **)item = memcpy((char *)item + size, name, length);
    }
    if (item == NULL || !add(table, item)) {
        free(item);
        return NULL;
    }
    return item;
}

void name_table_remove(name_table *table, const char *name) {
    size_t next = name_table_after(table, name);
    memmove(table->items + next - 1, table->items + next, (table->count - next) * sizeof(void *));
    table->count--;
}

void name_table_free(name_table *table) {
    free(table->items);
    *table = (name_table){0};
}
