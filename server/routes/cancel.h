/* Gives up a request's long work when its client has left, or the server stops. */
#ifndef SERVER_CANCEL_H
#define SERVER_CANCEL_H

#include "context.h"

/* From here on, these reasons cancel the request at the library's checkpoints. They are bits of
 * cancel_reason, and 0 ends that. */
void cancel_on(context *ctx, unsigned reasons);

/* A checkpoint before the work of a read, which fails if that is cancelled. A write always begins,
 * so that a stop finishes those in flight. */
bool proceed_unless_cancelled(context *ctx);

/* Fills the fault for a request that was cancelled. */
bool fail_cancelled(context *ctx);

#endif
