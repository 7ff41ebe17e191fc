/* Finding the planes and the objects of a set. Their replies are cached as text. */
#include <eigenbox/segment.h>
#include <inttypes.h>

#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"
#include "sets/parts.h"
#include "sets/parts_limits.h"

typedef struct segments_request segments_request;

/* Finds the segments and writes the reply, for a request whose reply is not cached. */
typedef bool segments_finder(context *ctx, set_guard *guard, const segments_request *asked);

struct segments_request {
    segments_finder *find;
    buffer key;
    double distance; /* the tolerance of planes, or the gap of objects */
    double ground;
    uint64_t limit;
    uint64_t min_points;
    bool with_ids;
    box_query box;
};

static void write_plane_equation(buffer *out, const eb_plane_equation *plane) {
    out_vector(out, "normal", plane->normal, 3);
    out_number(out, "offset", plane->offset);
}

static void write_segment_list(buffer *out, const eb_segments *found, const box_query *box,
                               bool are_planes) {
    out_open(out, are_planes ? "planes" : "objects", '[');
    for (size_t i = 0; i < found->count; i++) {
        const eb_segment *segment = found->items[i];
        out_open(out, NULL, '{');
        if (are_planes) {
            write_plane_equation(out, &segment->plane);
            out_number(out, "rms", segment->rms);
        }
        out_whole(out, "count", segment->count);
        out_open(out, "box", '{');
        write_fitted_box(out, segment->box, box, segment->count);
        out_close(out, '}');
        if (segment->ids != NULL) {
            out_wholes(out, "ids", segment->ids, segment->count);
        }
        out_close(out, '}');
    }
    out_close(out, ']');
}

static bool check_for_set(context *ctx, const set_guard *guard, const segments_request *asked) {
    if (asked->with_ids && guard->info->count > MAX_REPLY_NUMBERS) {
        return FAIL(ctx->error, FAULT_TOO_LARGE,
                    "ids=true is for sets of up to %d points, and set \"%s\" has %" PRIu64
                    "; leave it out, and query a box for its ids",
                    MAX_REPLY_NUMBERS, guard->name, guard->info->count);
    }
    return box_query_check(&asked->box, guard->info->settings.dim, ctx->error);
}

static bool require_no_flaw(const char *flaw, fault *error) {
    return flaw == NULL || FAIL(error, FAULT_INVALID, "%s", flaw);
}

static bool check_planes_work(context *ctx, const set_guard *guard, uint64_t most_planes) {
    double count = (double)guard->info->count;
    return count * (double)most_planes <= MAX_PLANES_WORK ||
           FAIL(ctx->error, FAULT_TOO_LARGE,
                "limit times the set's count may be at most %g, so set \"%s\" takes limit=%.0f at "
                "most",
                MAX_PLANES_WORK, guard->name, floor(MAX_PLANES_WORK / count));
}

static bool find_planes(context *ctx, set_guard *guard, const segments_request *asked) {
    const eb_plane_options options = {.tolerance = asked->distance,
                                      .limit = asked->limit,
                                      .min_points = asked->min_points,
                                      .with_ids = asked->with_ids,
                                      .box = asked->box.options};
    const set_info *info = guard->info;
    uint64_t most_planes = info->count / asked->min_points;
    if (most_planes > asked->limit) {
        most_planes = asked->limit;
    }
    if (!require_scan(ctx, guard, 3, "finding planes") || !check_for_set(ctx, guard, asked) ||
        !require_no_flaw(eb_plane_options_flaw(&options, 3), ctx->error) ||
        !check_planes_work(ctx, guard, most_planes) ||
        !stay_or_restart(ctx, planes_cost(info, most_planes) +
                                  box_query_cost(&asked->box, 3, info->count))) {
        return false;
    }
    eb_segments *found = NULL;
    parts_begin_work(ctx);
    eb_status status = eb_set_planes(guard_points(guard), &options, &found);
    parts_end_work(ctx);
    if (!succeeded(status, ctx->error)) {
        return false;
    }
    out_open(ctx->out, NULL, '{');
    write_segment_list(ctx->out, found, &asked->box, true);
    out_close(ctx->out, '}');
    eb_segments_destroy(found);
    return true;
}

static void write_objects(buffer *out, const eb_segments *found, const box_query *box) {
    out_open(out, NULL, '{');
    write_segment_list(out, found, box, false);
    if (found->has_ground) {
        out_open(out, "ground", '{');
        write_plane_equation(out, &found->ground);
        out_whole(out, "count", found->ground_count);
        out_close(out, '}');
    } else {
        out_null(out, "ground");
    }
    out_whole(out, "unassigned", found->unassigned);
    out_close(out, '}');
}

static bool check_ground(context *ctx, const set_guard *guard, const segments_request *asked) {
    return asked->ground == 0 || require_scan(ctx, guard, 3, "ground");
}

static bool find_objects(context *ctx, set_guard *guard, const segments_request *asked) {
    const set_info *info = guard->info;
    size_t dim = info->settings.dim;
    double boxes_cost = box_query_cost(&asked->box, dim, info->count);
    bool searches = isinf(boxes_cost);
    const eb_object_options options = {.gap = asked->distance,
                                       .min_points = asked->min_points,
                                       .ground = asked->ground,
                                       .with_ids = asked->with_ids,
                                       .box = asked->box.options,
                                       .most = searches ? MAX_SEARCHED_OBJECTS : MAX_OBJECTS};
    if (!require_scan(ctx, guard, 2, "finding objects") || !check_ground(ctx, guard, asked) ||
        !check_for_set(ctx, guard, asked) ||
        !require_no_flaw(eb_object_options_flaw(&options, dim), ctx->error) ||
        !stay_or_restart(ctx, objects_cost(info, asked->ground > 0) + boxes_cost)) {
        return false;
    }
    eb_segments *found = NULL;
    parts_begin_work(ctx);
    eb_status status = eb_set_objects(guard_points(guard), &options, &found);
    parts_end_work(ctx);
    if (status == EB_TOO_MANY_RESULTS) {
        return FAIL(ctx->error, FAULT_TOO_LARGE,
                    "set \"%s\" has more than %zu such objects%s; raise gap or min_points",
                    guard->name, options.most,
                    searches ? ", which is the most for fit=min_volume without up" : "");
    }
    if (!succeeded(status, ctx->error)) {
        return false;
    }
    write_objects(ctx->out, found, &asked->box);
    eb_segments_destroy(found);
    return true;
}

static bool show_segments(context *ctx, set_guard *guard, void *argument) {
    const segments_request *asked = argument;
    cached_result *cached = guard_find_result(guard, &asked->key);
    if (cached == NULL) {
        bool found = asked->find(ctx, guard, asked);
        if (found) {
            parts_keep_reply(guard, &asked->key, ctx->out);
        }
        return found;
    }
    /* Only a copy is left to do, which does not deserve a heavy worker's low priority. */
    bool stays = stay_or_restart(ctx, fmin(bytes_cost(result_size(cached)), SMALL_COST));
    if (stays) {
        buffer_add(ctx->out, result_bytes(cached), result_size(cached));
    }
    result_release(cached);
    return stays;
}

/* Reads a length in the set's units. *length stays as it was if the parameter is absent. */
static bool query_length(context *ctx, const char *name, bool may_be_zero, double *length) {
    const char *text = url_parameter(&ctx->url, name);
    if (text == NULL || (numbers_in(text, length, 1) == 1 && *length <= EB_MAX_COORDINATE &&
                         (*length > 0 || (may_be_zero && *length == 0)))) {
        return true;
    }
    return FAIL(ctx->error, FAULT_INVALID, "?%s=%.64s: %s must be a number %s %g", name, text, name,
                may_be_zero ? "from 0 to" : "above 0, and at most", EB_MAX_COORDINATE);
}

static bool require_parameter(context *ctx, const char *name, const char *meaning) {
    return url_parameter(&ctx->url, name) != NULL ||
           FAIL(ctx->error, FAULT_INVALID, "?%s= is missing: it is %s, in the set's units", name,
                meaning);
}

/* Reads the parameters that both routes have, and answers. */
static bool get_segments(context *ctx, segments_request *asked, const char *kind,
                         const char *const *parameters) {
    if (!query_flag(ctx, "ids", &asked->with_ids) || !box_query_parse(ctx, &asked->box)) {
        return false;
    }
    asked->key = parts_key(ctx, kind, parameters);
    bool done = with_set(ctx, GUARD_EXISTING, show_segments, asked);
    buffer_free(&asked->key);
    return done;
}

bool get_planes(context *ctx) {
    static const char *const parameters[] = {PLANES_PARAMETERS, NULL};
    segments_request asked = {
        .find = find_planes, .limit = DEFAULT_PLANES, .min_points = DEFAULT_PLANE_POINTS};
    return require_parameter(ctx, "tolerance", "how far a point may lie from its plane") &&
           query_length(ctx, "tolerance", false, &asked.distance) &&
           query_whole(ctx, "limit", 1, EB_MAX_FOUND_PLANES, &asked.limit) &&
           query_whole(ctx, "min_points", 3, EB_MAX_POINTS, &asked.min_points) &&
           get_segments(ctx, &asked, "planes", parameters);
}

bool get_objects(context *ctx) {
    static const char *const parameters[] = {OBJECTS_PARAMETERS, NULL};
    segments_request asked = {.find = find_objects, .min_points = DEFAULT_OBJECT_POINTS};
    return require_parameter(ctx, "gap", "the longest step between two points of one object") &&
           query_length(ctx, "gap", true, &asked.distance) &&
           query_length(ctx, "ground", false, &asked.ground) &&
           query_whole(ctx, "min_points", 1, EB_MAX_POINTS, &asked.min_points) &&
           get_segments(ctx, &asked, "objects", parameters);
}
