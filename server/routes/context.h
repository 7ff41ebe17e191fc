/* What a handler is given, and the steps that most handlers share. */
#ifndef SERVER_CONTEXT_H
#define SERVER_CONTEXT_H

#include "routes.h"
#include "url.h"

typedef struct context {
    const request *request;
    reply *reply; /* starts as a 200 with JSON */
    buffer *out;  /* the reply's body */
    store_call *call;
    fault *error;
    url url;
    const char *world; /* these two names are checked; NULL if the route has none */
    const char *set;
    const char *item;     /* a body's id, or a mesh's or a file's name; not checked */
    bool names_world;     /* false for the short form /v1/X of the default world */
    unsigned cancellable; /* the bits of cancel_reason that would cancel the request */
    unsigned cancelled;   /* those of them that have */
} context;

/* What a request does, which settles the token that it needs and the memory that it may have. */
typedef enum route_effect {
    IS_OPEN,  /* needs no token */
    MONITORS, /* reads, even when memory is full, and is urgent */
    READS,    /* needs the read token, and is cancelled if its client leaves */
    CHANGES,  /* needs the write token */
    GROWS,    /* adds data, and so is the first to be refused when memory runs short */
    MAINTAINS /* needs the write token, and works when memory is full */
} route_effect;

/* Checks that the request's token allows this effect. From here on, the effect also decides which
 * share of memory the request may use, and what cancels it. */
bool require_effect(context *ctx, route_effect effect);

typedef bool set_action(context *ctx, set_guard *guard, void *argument);

/* Takes the guard of the set in the path, checks that the set exists (unless it may be created) and
 * that If-Match and If-None-Match hold, runs action, and gives the reply its ETag. A failure undoes
 * whatever action has changed. flags holds guard_flags. */
bool with_set(context *ctx, unsigned flags, set_action *action, void *argument);

/* Ends the reply's body, and fails if memory ran out while the body was written. */
bool finish_body(context *ctx);

/* Reserves room for a short reply. Call it before a change that cannot be undone, so that writing
 * the reply afterwards cannot fail. */
bool make_reply_room(context *ctx);

/* Makes the reply a 201, whose Location is this name among the world's "sets" or "meshes". */
void reply_created(context *ctx, const char *collection, const char *name);
void reply_etag(context *ctx, const set_info *info);

/* Each require_ function fills the fault if its condition does not hold, and each fail_ function
 * always does. purpose names what needs the points, such as "a box". */
bool require_set(context *ctx, const set_guard *guard);
bool require_points_kept(context *ctx, const set_guard *guard, const char *purpose);
bool require_not_empty(context *ctx, const set_guard *guard);
bool fail_name_taken(context *ctx, const char *name);

bool fail_no_body(context *ctx, eb_id id);

#endif
