#include "sets/groups.h"

#include <stdlib.h>

static int compare_labels(const void *a, const void *b) {
    return strcmp(((const group *)a)->label, ((const group *)b)->label);
}

/* A counting sort: count each label's points, give each group its stretch, and deal them out. */
bool group_list_make(group_list *self, const point_list *list, fault *error) {
    size_t dim = list->dim;
    size_t count = list->label_names.count;
    *self = (group_list){calloc(count + 1, sizeof(group)), .count = count};
    double *next = buffer_room(&self->values, list->value_count * sizeof(double));
    if (self->groups == NULL || next == NULL) {
        return fail_no_memory(error);
    }
    for (size_t i = 0; i < list->count; i++) {
        self->groups[list->labels[i]].count++;
    }
    for (size_t i = 0; i < count; i++) {
        size_t size = self->groups[i].count * dim;
        self->groups[i] = (group){label_table_text(&list->label_names, i).at, next, 0};
        next += size;
    }
    for (size_t i = 0; i < list->count; i++) {
        group *own = &self->groups[list->labels[i]];
        memcpy(own->points + own->count++ * dim, list->values + i * dim, dim * sizeof(double));
    }
    qsort(self->groups, count, sizeof(group), compare_labels);
    return true;
}

void group_list_free(group_list *self) {
    free(self->groups);
    buffer_free(&self->values);
    *self = (group_list){0};
}
