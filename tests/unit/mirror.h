/* A mirror is a brute-force model of a world, kept beside a real one, with assertions that the two
 * agree.
 *
 * What touches must be reported. What is apart by 1e-14 of its coordinates must not be, or for
 * shapes other than boxes by 1e-8 of their size too. In between, the mirror takes the world's word.
 */
#ifndef TESTS_MIRROR_H
#define TESTS_MIRROR_H

#include "support/oracle.h"
#include "unit/figure.h"

enum { MIRROR_HISTORY = 6, MIRROR_SHAPES = 3 };

typedef struct mirrored {
    bool exists;
    eb_body body;
    exact_pose at;
    exact_pose from; /* where the present tick sweeps it from */
    bool turns;
    bool was_listed; /* in a tick since require_moved */
    bool has_moved;  /* to another position, in such a tick */
    uint64_t born;
    exact_pose past[MIRROR_HISTORY + 1]; /* by tick, in a ring */
    bool jumped[MIRROR_HISTORY + 1];     /* on the way to that tick */
} mirrored;

typedef struct mirror {
    eb_world *world;
    uint64_t tick;
    size_t capacity;
    eb_id id_step; /* body i has the id i * id_step */
    mirrored *bodies;
    eb_shape *shapes[MIRROR_SHAPES];
    eb_obb shape_boxes[MIRROR_SHAPES];
    bool shape_has_box[MIRROR_SHAPES];
    form shape_forms[MIRROR_SHAPES]; /* zeroed unless the shape has a collider */
    bool *touching;                  /* capacity rows of capacity */
    bool *seeing;
    size_t pairs; /* counts of what has been checked, so that a test can tell that it did */
    size_t visible;
    size_t hits;
    char label[80]; /* a test may name its case here, for the messages of failures */
} mirror;

mirror mirror_make(size_t capacity, eb_id id_step);
void mirror_free(mirror *self);

/* Call each of these after the same call has succeeded on the world. */
void mirror_put(mirror *self, const eb_body *bodies, size_t count);
void mirror_remove(mirror *self, const eb_id *ids, size_t count);
void mirror_tick(mirror *self, const eb_tick *tick, const eb_tick_result *result);

/* Changes a shape in both the world and the mirror. */
void mirror_assign(mirror *self, size_t shape, const eb_obb *box);
/* The same with a collider. The mirror takes over the form. */
void mirror_assign_form(mirror *self, size_t shape, form cells);

/* False where the body is not there, or its shape is empty. */
bool mirror_figure(const mirror *self, size_t index, const exact_pose *at, figure *placed);

/* Whether it was right to report two things, or not to. gap is above 0 where they are apart, and
 * largest is the largest coordinate involved. */
bool is_right_verdict(bool reported, real gap, real largest);
/* The same for two figures, as b goes along motion. */
bool is_right_touch(bool reported, const figure *a, const figure *b, vec motion);

/* The memory that a world has taken, and the part of that in the indexes of its frames. */
size_t world_bytes(const eb_world *world);
size_t index_bytes(const eb_world *world);

void require_same_bodies(const mirror *self);
/* Takes the moved bodies from the world. */
void require_moved(mirror *self);
void require_answer(mirror *self, const eb_query *query, const eb_hits *answer);
/* Asks the world, which may be a snapshot, and checks the answer. An answer with a limit must also
 * be the start of the one without, bit for bit. Returns the number of hits. */
size_t mirror_ask(mirror *self, eb_world *world, const eb_query *query);

#endif
