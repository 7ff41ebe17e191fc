/* What a merge is asked to combine. */
#ifndef SERVER_SETS_MERGE_PARTS_H
#define SERVER_SETS_MERGE_PARTS_H

#include <jansson.h>

#include "context.h"

/* In this order, so that nothing is subtracted before all is added. */
typedef enum part_list { SETS, BODIES, SUMMARIES, SUBTRACT, PART_LISTS } part_list;

typedef struct part {
    part_list list;
    size_t index;
    const char *name; /* of a set, or else */
    const json_t *summary;
    eb_placed_set placed; /* where a body stands, or the origin; without its set */
} part;

/* Zeroed, it is empty. It borrows from the body. */
typedef struct merge_parts {
    part *items;
    size_t count;
    size_t body_count;
    char (*body_sets)[STORE_MAX_NAME + 1];
} merge_parts;

/* Looks the bodies up too. To be freed even after a failure. */
bool merge_parts_read(context *ctx, const json_t *body, merge_parts *parts);
void merge_parts_free(merge_parts *parts);

/* Puts the part's place in the request before the detail, and returns false. */
bool fail_in_part(const part *item, fault *error);

#endif
