/* What a handler is given, and the steps that most handlers share. */
#ifndef SERVER_CONTEXT_H
#define SERVER_CONTEXT_H

#include "routes.h"
#include "url.h"

typedef struct context {
    const request *request;
    reply *reply; /* starts as a 200 of JSON */
    buffer *out;  /* its body */
    store_call *call;
    fault *error;
    url url;
    const char *world; /* checked names, where the route has them */
    const char *set;
    const char *item;     /* a body's id or a file's name, not checked */
    bool names_world;     /* whether the path does */
    unsigned cancellable; /* these two are bits of cancel_reason */
    unsigned cancelled;
} context;

/* What a request does, which settles the token that it needs and the memory that it may have. */
typedef enum route_effect {
    IS_OPEN,  /* to anyone */
    MONITORS, /* reads, even when memory is full */
    READS,
    CHANGES,
    GROWS,
    MAINTAINS /* needs the write token, and works when memory is full */
} route_effect;

/* Checks that the request may have this effect. From here on it has that effect's memory, and
 * is cancelled as that effect is. */
bool require_effect(context *ctx, route_effect effect);

typedef bool set_action(context *ctx, set_guard *guard, void *argument);

/* Leases the path's set, checks that it exists (unless it may be created) and the request's
 * conditions, runs action, and tags the reply. A failure undoes whatever action changed. */
bool with_set(context *ctx, unsigned flags, set_action *action, void *argument);

/* Ends the body, and fails if memory ran out while it was written. */
bool finish_body(context *ctx);

/* For a short reply to a change that cannot be undone: afterwards, writing it cannot fail. */
bool make_reply_room(context *ctx);

/* Makes the reply a 201 for this set. */
void reply_created(context *ctx, const char *name);
void reply_tag(context *ctx, const set_info *info);

bool require_set(context *ctx, const set_guard *guard);
bool require_points_kept(context *ctx, const set_guard *guard, const char *purpose);
bool require_not_empty(context *ctx, const set_guard *guard);
bool fail_name_taken(context *ctx, const char *name);

bool fail_no_body(context *ctx, eb_id id);

#endif
