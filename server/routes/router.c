/* The router: finds a request's route, makes the checks that all routes share, and runs the
 * handler. */
#include <stdio.h>

#include "assertion.h"
#include "cancel.h"
#include "choice.h"
#include "cost.h"
#include "input.h"
#include "memory_limit.h"
#include "restart.h"
#include "sets/upload.h"
#include "table.h"

/* Rewrites /v1/X as /v1/worlds/default/X. */
static void expand_short_form(context *ctx) {
    url *parts = &ctx->url;
    size_t count = parts->segment_count;
    ctx->names_world = count < 2 || count + 2 > MAX_SEGMENTS ||
                       strcmp(parts->segments[0], "v1") != 0 ||
                       strcmp(parts->segments[1], "worlds") == 0;
    if (!ctx->names_world) {
        memmove(parts->segments + 3, parts->segments + 1, (count - 1) * sizeof(const char *));
        parts->segments[1] = "worlds";
        parts->segments[2] = "default";
        parts->segment_count += 2;
    }
}

static const char **field_for_placeholder(context *ctx, const char *placeholder) {
    if (strncmp(placeholder, "{world}", strlen("{world}")) == 0) {
        return &ctx->world;
    }
    return strncmp(placeholder, "{set}", strlen("{set}")) == 0 ? &ctx->set : &ctx->item;
}

/* Whether the request's path fits a route's pattern. Fills in the context's world, set and item on
 * the way. */
static bool match_path(context *ctx, const char *pattern) {
    ctx->world = NULL;
    ctx->set = NULL;
    ctx->item = NULL;
    for (size_t i = 0; i < ctx->url.segment_count; i++) {
        const char *segment = ctx->url.segments[i];
        if (*pattern++ != '/') {
            return false;
        }
        if (*pattern == '{') {
            *field_for_placeholder(ctx, pattern) = segment;
            pattern = strchr(pattern, '}') + 1;
            continue;
        }
        for (; *segment != '\0' && *segment != '/' && *segment == *pattern; segment++) {
            pattern++;
        }
        if (*segment != '\0') {
            return false;
        }
    }
    return *pattern == '\0';
}

/* Writes the header Allow for the request's path, which stays empty if no route has that path. */
static void list_methods(context *ctx, char allow[ALLOW_SIZE]) {
    for (size_t i = 0; i < ROUTE_COUNT; i++) {
        if (match_path(ctx, ROUTES[i].path)) {
            size_t used = strlen(allow);
            bool is_get = strcmp(ROUTES[i].method, "GET") == 0;
            (void)snprintf(allow + used, ALLOW_SIZE - used, "%s%s", used > 0 ? ", " : "",
                           is_get ? "GET, HEAD" : ROUTES[i].method);
        }
    }
}

/* Only a mesh is stored with PUT. Any other PUT is most likely an upload by curl -T. */
static const char *advice_on_put(const url *parts, const char *allow) {
    bool means_mesh = parts->segment_count > 3 &&
                      strncmp(parts->segments[3], "mesh", strlen("mesh")) == 0 &&
                      strstr(allow, "POST") == NULL;
    return means_mesh ? "to store a mesh, end the path in /meshes/{name}"
                      : "curl -T sends PUT, so use curl --data-binary @FILE, or add -X POST";
}

static const route *find_route(context *ctx, char allow[ALLOW_SIZE]) {
    const request *incoming = ctx->request;
    const char *method = strcmp(incoming->method, "HEAD") == 0 ? "GET" : incoming->method;
    expand_short_form(ctx);
    for (size_t i = 0; i < ROUTE_COUNT; i++) {
        if (strcmp(ROUTES[i].method, method) == 0 && match_path(ctx, ROUTES[i].path)) {
            return &ROUTES[i];
        }
    }
    list_methods(ctx, allow);
    if (allow[0] != '\0') {
        fault_set(ctx->error, FAULT_METHOD_NOT_ALLOWED, "this route takes %s, not %.32s", allow,
                  incoming->method);
    } else {
        fault_set(ctx->error, FAULT_NOT_FOUND, "no route matches %.300s; /openapi.json lists them",
                  incoming->target);
    }
    if (strcmp(method, "PUT") == 0) {
        fault_append(ctx->error, advice_on_put(&ctx->url, allow));
    }
    return NULL;
}

static bool check_body(context *ctx, const route *found) {
    const request *incoming = ctx->request;
    /* Someone who sends ids to DELETE /v1/sets/a does not mean to lose the whole set. */
    bool is_blank = incoming->body_size == 0 ||
                    (incoming->body_size == 2 && memcmp(incoming->body, "{}", 2) == 0);
    return found->body != NO_BODY || is_blank ||
           FAIL(ctx->error, FAULT_INVALID, "%s %s takes no body", found->method, found->path);
}

/* Only routes about one set have an ETag. Elsewhere a condition such as "only if new" cannot be
 * honoured, and ignoring it would mislead the client. */
static bool check_conditions(context *ctx, const route *found) {
    const request *incoming = ctx->request;
    bool writes = found->effect != READS && strcmp(found->method, "GET") != 0;
    bool wants_new =
        incoming->if_none_match != NULL && strchr(incoming->if_none_match, '*') != NULL;
    if (ctx->set == NULL &&
        (incoming->if_match != NULL || (wants_new && writes && found->handle != create_set))) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "%s needs a route about one set; this one has no ETag",
                    incoming->if_match != NULL ? "If-Match" : "If-None-Match: *");
    }
    return true;
}

static bool check_request(context *ctx, const route *found) {
    for (size_t i = 0; i < ctx->url.parameter_count; i++) {
        const char *name = ctx->url.parameters[i].name;
        if (choice_find(found->parameters, name, "query parameter", ctx->error) < 0) {
            return false;
        }
    }
    return check_conditions(ctx, found) &&
           (ctx->world == NULL || check_name(ctx->world, "world", ctx->error)) &&
           (ctx->set == NULL || check_name(ctx->set, "set", ctx->error));
}

/* A file's box needs nothing of a world, so any node of a cluster gives it. */
static bool enter_world(context *ctx, const route *found) {
    return ctx->world == NULL || found->handle == post_box ||
           store_enter_world(ctx->call, ctx->world, ctx->error);
}

/* Runs the handler on a copy of the request whose body has been unwrapped. The original stays as it
 * was sent, for a restart. */
static bool handle(context *ctx, const route *found) {
    const request *sent = ctx->request;
    request unwrapped = *sent;
    buffer owned = {0};
    ctx->request = &unwrapped;
    bool done = upload_unwrap(ctx, &unwrapped, &owned) && check_body(ctx, found) &&
                (found->body == BODY_WITH_OWN_COST ||
                 stay_or_restart(ctx, request_body_cost(unwrapped.body_size))) &&
                found->handle(ctx) && finish_body(ctx);
    ctx->request = sent;
    buffer_free(&owned);
    return done;
}

static bool run_route(context *ctx, const route *found) {
    if (found->handle == post_tick || found->effect == MONITORS) {
        ctx->call->priority = WORK_URGENT;
    }
    memory_begin_request();
    bool done = require_effect(ctx, found->effect) && check_request(ctx, found) &&
                proceed_unless_cancelled(ctx) && enter_world(ctx, found) && handle(ctx, found);
    memory_end_request();
    return done;
}

bool routes_handle(const request *incoming, store_call *call, reply *outgoing) {
    fault error;
    error.code = FAULT_NONE;
    error.detail[0] = '\0';
    char allow[ALLOW_SIZE] = "";
    context ctx = {.request = incoming,
                   .reply = outgoing,
                   .out = &outgoing->body,
                   .call = call,
                   .error = &error};
    outgoing->status = 200;
    outgoing->content_type = "application/json";
    if (incoming->is_shared && strcmp(incoming->method, "OPTIONS") == 0) {
        outgoing->status = 204; /* a browser's preflight, which has no token */
        return true;
    }
    const route *found = NULL;
    if (url_parse(&ctx.url, incoming->target, &error)) {
        found = find_route(&ctx, allow);
    }
    outgoing->route = found;
    /* A client without a token gets a 401, and learns nothing about which routes exist. */
    if (found == NULL && !access_require(incoming->role, ROLE_READER, &error)) {
        allow[0] = '\0';
    }
    bool done = found != NULL && run_route(&ctx, found);
    unsigned cancelled = ctx.cancelled;
    if (!done && cancelled != 0 && error.code != FAULT_WOULD_BLOCK) {
        fail_cancelled(&ctx);
    }
    cancel_on(&ctx, 0);
    url_free(&ctx.url);
    /* A handler releases every guard, however it ends. */
    EB_ASSERT(call->guards == 0);
    if (!done && error.code == FAULT_WOULD_BLOCK) {
        EB_ASSERT(!call->wrote); /* no change before a restart */
        reply_reset(outgoing);
        return false;
    }
    if (!done) {
        reply_problem(outgoing, &error);
        memcpy(outgoing->allow, allow, sizeof allow);
        outgoing->cancelled = cancelled;
    }
    return true;
}
