#include "log/litter.h"

#include <stdlib.h>
#include <string.h>

bool litter_add(litter **list, const char *world, uint64_t serial, int64_t first, int64_t end) {
    size_t size = strlen(world) + 1;
    litter *item = malloc(sizeof *item + size);
    if (item == NULL) {
        return false;
    }
    memcpy(item->world, world, size);
    item->range = (storage_range){(int64_t)serial, first, end, .world = item->world};
    item->next = *list;
    *list = item;
    return true;
}

void litter_move(litter **from, litter **to, int64_t epoch) {
    while (*from != NULL) {
        litter *item = *from;
        *from = item->next;
        item->range.epoch = epoch;
        item->next = *to;
        *to = item;
    }
}

bool litter_discard(storage *db, litter *list, size_t *budget, litter **rest, fault *error) {
    *rest = list;
    while (*rest != NULL && *budget > 0) {
        if (!db->methods->discard(db, (*rest)->range, budget, error)) {
            return false;
        }
        bool is_emptied = *budget > 0;
        if (is_emptied) {
            *rest = (*rest)->next;
        }
    }
    return true;
}

void litter_free(litter **list, litter *rest) {
    while (*list != rest) {
        litter *item = *list;
        *list = item->next;
        free(item);
    }
}
