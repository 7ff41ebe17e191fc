/* A story is a seeded random run of changes, ticks and queries on a world, checked by a mirror. */
#ifndef TESTS_STORY_H
#define TESTS_STORY_H

#include "support/random.h"
#include "unit/mirror.h"

typedef enum story_style {
    STYLE_PLAIN,
    STYLE_FAR,     /* coordinates in the millions */
    STYLE_LATTICE, /* whole numbers and right angles, so that much just touches */
    STYLE_FLAT,    /* a 2D game */
    STYLE_WILD,    /* sizes over many orders, outliers, and heaps in one spot */
    STYLES
} story_style;

enum { STORY_QUERIES = 5, STORY_PLANES = 5, STORY_IGNORED = 12, STORY_BATCH = 200 };

typedef struct story {
    mirror seen;
    rng random;
    story_style style;
    double spread;
    bool is_gentle;  /* nearly all move a little in each tick, and little else happens */
    bool has_shapes; /* see story_add_shapes */
    /* The bodies, ids, poses and queries that were last generated. */
    eb_body *bodies;
    eb_id *ids;
    eb_pose *poses;
    eb_id *removed; /* by a tick */
    eb_body *added;
    eb_id ignored[STORY_IGNORED];
    eb_query queries[STORY_QUERIES];
    double planes[4 * STORY_PLANES];
} story;

story story_make(story_style style, size_t capacity, int stream);
void story_free(story *self);

/* From here on the story has round bodies and colliders, casts, all options of queries, and ticks
 * that remove and add. Without this it has only boxes, for which a world has paths of its own. */
void story_add_shapes(story *self);

/* These generate bodies for about that share of all ids, or pick that share of the existing bodies,
 * in random order. */
size_t story_bodies(story *self, double share);
size_t story_ids(story *self, double share);
eb_tick story_tick(story *self, double share);

/* Generates a query of each kind, for a world whose last tick will be this one. */
void story_queries(story *self, uint64_t tick);

void story_reshape(story *self, size_t shape);

/* Asks a batch of up to STORY_BATCH queries, most of them about the past, and checks the answers.
 * It may run out of memory, but not fail otherwise. */
eb_status story_ask_many(story *self, eb_world *world, size_t count);

/* Makes a few changes and a tick, and checks them. */
void story_play(story *self);

#endif
