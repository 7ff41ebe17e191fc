/* A tick's turnover is the bodies that it removes, adds and replaces. The turnover keeps what was
 * in their slots until the tick ends, so that a tick that fails can put everything back. */
#ifndef EB_WORLD_TICK_TURNOVER_H
#define EB_WORLD_TICK_TURNOVER_H

#include "world/world.h"

/* A zeroed turnover is empty. */
typedef struct eb_turnover {
    eb_array saved; /* eb_saved_body: the removed bodies, and then one for each that was put */
    size_t removed;
    size_t put;
    uint32_t first_entry; /* the first of the history's open frame that it has made */
} eb_turnover;

/* Whether or not this succeeds, the caller ends with one of the two functions below. */
eb_status eb_turnover_apply(eb_turnover *turnover, eb_world *world, const eb_tick *tick,
                            eb_flaw *flaw);

/* Comes after the tick has been accepted. */
void eb_turnover_accept(eb_turnover *turnover, eb_world *world);

/* Comes after the tick's poses have been undone. */
void eb_turnover_undo(eb_turnover *turnover, eb_world *world);

#endif
