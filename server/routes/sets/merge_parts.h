/* Reads the parts that a merge is asked to combine: sets, bodies and summaries. */
#ifndef SERVER_SETS_MERGE_PARTS_H
#define SERVER_SETS_MERGE_PARTS_H

#include <jansson.h>

#include "context.h"

/* The request's lists. They are read in this order, so that nothing is subtracted before all is
 * added. */
typedef enum part_list { SETS, BODIES, SUMMARIES, SUBTRACT, PART_LISTS } part_list;

typedef struct part {
    part_list list;
    size_t index;          /* within that list */
    const char *name;      /* of the set, or of the body's set; NULL for a summary */
    const json_t *summary; /* NULL for a set or a body */
    eb_placed_set placed;  /* a body's pose and scale, or else the identity; its set is NULL */
} part;

/* Zeroed, the list is empty. It borrows from the request's JSON. */
typedef struct merge_parts {
    part *items;
    size_t count;
    size_t body_count;
    char (*body_sets)[STORE_MAX_NAME + 1]; /* copies of the names of the bodies' sets */
} merge_parts;

/* Reads the lists of the request's JSON, and looks up each body's set and pose. The caller frees
 * parts, even after a failure. */
bool merge_parts_read(context *ctx, const json_t *body, merge_parts *parts);
void merge_parts_free(merge_parts *parts);

/* As fail_in_item, for the part's place in the request. */
bool fail_in_part(const part *item, fault *error);

#endif
