/* Runs a read whose cost cannot be known beforehand, such as a search of a set's tree.
 *
 * The work is tried on the present thread, for as long as that thread may take (cost.h). If it is
 * not done by then, it is cancelled at the library's next checkpoint, and the request restarts on
 * the next kind of thread (restart.h). A heavy worker has no such deadline. */
#ifndef SERVER_TRIAL_H
#define SERVER_TRIAL_H

#include "context.h"

typedef struct trial {
    context *ctx;
    int64_t deadline; /* in monotonic nanoseconds, or 0 for none */
    bool has_expired;
} trial;

void trial_begin(trial *self, context *ctx);

/* A checkpoint between calls of the library. It also fails if the client has left. */
bool trial_goes_on(trial *self);

/* done says whether the work has succeeded, and is returned. If the work has run out of time, the
 * fault becomes that of a restart. */
bool trial_end(trial *self, bool done);

#endif
