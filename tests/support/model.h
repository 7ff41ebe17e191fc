/* The obvious point set, against which the real ones are held: an array in order of age. */
#ifndef TESTS_MODEL_H
#define TESTS_MODEL_H

#include <eigenbox/base.h>

typedef struct model {
    size_t dim;
    size_t count;
    eb_id next_id;
    eb_id *ids;
    double *points;
} model;

model model_make(size_t dim, size_t capacity);
void model_free(model *set);

/* The position of an id, or count. */
size_t model_find(const model *set, eb_id id);

/* As the library's functions of the same names. */
void model_put(model *set, const double *points, const eb_id *ids, size_t count);
void model_remove(model *set, const eb_id *ids, size_t count);
void model_keep_newest(model *set, size_t count);

#endif
