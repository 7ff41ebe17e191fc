/* Cancellation: gives up a request's long work when its client has left, or when the server
 * stops. */
#ifndef SERVER_CANCEL_H
#define SERVER_CANCEL_H

#include "context.h"

/* From here on, these reasons cancel the request at the library's checkpoints. reasons holds bits
 * of cancel_reason, and 0 turns cancellation off. */
void cancel_on(context *ctx, unsigned reasons);

/* A checkpoint before the work of a read. It fails if the read has been cancelled. A write always
 * passes, so that a stopping server finishes the writes that are in flight. */
bool proceed_unless_cancelled(context *ctx);

/* Fills the fault for a request that was cancelled. */
bool fail_cancelled(context *ctx);

#endif
