#include "world/json_queries.h"

/* A query has exactly one of the first six fields, which are in the order of eb_query_kind. */
enum { MASK = EB_QUERY_CAST + 1, AT_TICK, CLAMP, IGNORE, LIMIT, DETAILS };
enum { ALL_KINDS = (1 << MASK) - 1 };
static const char *const QUERY_FIELDS[] = {"ray",   "nearest", "sphere",  "box",   "planes",
                                           "cast",  "mask",    "at_tick", "clamp", "ignore",
                                           "limit", "details", NULL};

/* A cast has the members of a ray, and then those of the primitive that moves. */
enum { ORIGIN, DIRECTION, MAX_DISTANCE, RADIUS, HALF_HEIGHT, HALF_EXTENTS, ROTATION, MOST_MEMBERS };

/* The members of each kind's own object. All but the first two are optional, and so is k. */
static const char *const KIND_FIELDS[][MOST_MEMBERS + 1] = {
    [EB_QUERY_RAY] = {"origin", "direction", "max_distance", NULL},
    [EB_QUERY_NEAREST] = {"point", "k", NULL},
    [EB_QUERY_SPHERE] = {"center", "radius", NULL},
    [EB_QUERY_BOX] = {"center", "half_extents", "rotation", NULL},
    [EB_QUERY_CAST] = {"origin", "direction", "max_distance", "radius", "half_height",
                       "half_extents", "rotation", NULL}};

static bool has(unsigned given, int field) {
    return (given >> field & 1) != 0;
}

/* No world has more than EB_MAX_BODIES bodies, so a larger k or limit means the same as that. */
static bool read_count(json_in *in, size_t *count) {
    uint64_t value = 0;
    bool valid = in_whole(in, EB_MAX_ID, &value);
    *count = value < EB_MAX_BODIES ? (size_t)value : EB_MAX_BODIES;
    return valid;
}

static bool read_ray_member(json_in *in, int field, eb_ray_query *ray) {
    return field == MAX_DISTANCE
               ? in_number(in, &ray->max_distance)
               : in_vector(in, 2, 3, field == ORIGIN ? ray->origin : ray->direction);
}

static bool read_cast_member(json_in *in, int field, eb_cast_query *cast) {
    switch (field) {
    case RADIUS:
        return in_number(in, &cast->radius);
    case HALF_HEIGHT:
        return in_number(in, &cast->half_height);
    case HALF_EXTENTS:
        return in_vector(in, 2, 3, cast->half_extents);
    case ROTATION:
        return in_vector(in, 4, 4, cast->rotation);
    default:
        return read_ray_member(in, field, &cast->ray);
    }
}

/* The sizes that a cast was given say which primitive it moves. */
static bool choose_primitive(eb_cast_query *cast, unsigned given, fault *error) {
    if (has(given, HALF_HEIGHT) && !has(given, RADIUS)) {
        return FAIL(error, FAULT_INVALID, "\"half_height\" is for a capsule, and needs \"radius\"");
    }
    if (has(given, RADIUS) == has(given, HALF_EXTENTS)) {
        return FAIL(error, FAULT_INVALID,
                    "a cast needs exactly one of \"radius\" and \"half_extents\"");
    }
    if (has(given, HALF_EXTENTS)) {
        cast->primitive = EB_PRIMITIVE_BOX;
    } else {
        cast->primitive = has(given, HALF_HEIGHT) ? EB_PRIMITIVE_CAPSULE : EB_PRIMITIVE_SPHERE;
    }
    return true;
}

/* field is an index into the kind's row of KIND_FIELDS. */
static bool read_kind_member(json_in *in, int field, void *context) {
    eb_query *query = context;
    switch (query->kind) {
    case EB_QUERY_RAY:
        return read_ray_member(in, field, &query->ray);
    case EB_QUERY_CAST:
        return read_cast_member(in, field, &query->cast);
    case EB_QUERY_NEAREST:
        return field == 0 ? in_vector(in, 2, 3, query->nearest.point)
                          : read_count(in, &query->nearest.k);
    case EB_QUERY_SPHERE:
        return field == 0 ? in_vector(in, 2, 3, query->sphere.center)
                          : in_number(in, &query->sphere.radius);
    default:
        return field == 2
                   ? in_vector(in, 4, 4, query->box.rotation)
                   : in_vector(in, 2, 3, field == 0 ? query->box.center : query->box.half_extents);
    }
}

static bool read_plane(json_in *in, void *context) {
    buffer *planes = context;
    double plane[4];
    if (!in_vector(in, 4, 4, plane)) {
        return false;
    }
    buffer_add(planes, plane, sizeof plane);
    return !planes->failed || fail_no_memory(in->error);
}

static bool read_kind(json_in *in, eb_query_kind kind, eb_query *query, buffer *planes) {
    *query = eb_query_defaults(kind);
    if (kind == EB_QUERY_PLANES) {
        return in_array(in, "planes", EB_MAX_PLANES, read_plane, planes, &query->planes.count);
    }
    unsigned given = 0;
    unsigned needed = kind == EB_QUERY_NEAREST ? 1U << 0 : 1U << 0 | 1U << 1;
    return in_object(in, KIND_FIELDS[kind], read_kind_member, query, &given) &&
           in_require(in, KIND_FIELDS[kind], given, needed) &&
           (kind != EB_QUERY_CAST || choose_primitive(&query->cast, given, in->error));
}

/* The options are kept apart, since they may come before the field that resets the query to its
 * kind's defaults. */
typedef struct query_reader {
    tick_request *request;
    eb_query query;
    uint32_t mask;
    double at_tick;
    bool clamp;
    size_t ignore_count;
    size_t limit;
    bool details;
} query_reader;

static bool read_query_member(json_in *in, int field, void *context) {
    query_reader *self = context;
    switch (field) {
    case MASK:
        return in_layers(in, &self->mask);
    case AT_TICK:
        return in_number(in, &self->at_tick);
    case CLAMP:
        return in_flag(in, &self->clamp);
    case IGNORE:
        return in_id_list(in, "ignore", EB_MAX_IGNORED, &self->request->ignored,
                          &self->ignore_count);
    case LIMIT:
        return read_count(in, &self->limit);
    case DETAILS:
        return in_flag(in, &self->details);
    default:
        return read_kind(in, (eb_query_kind)field, &self->query, &self->request->planes);
    }
}

static bool check_combination(const query_reader *self, unsigned given, fault *error) {
    if (__builtin_popcount(given & ALL_KINDS) != 1) {
        return FAIL(error, FAULT_INVALID,
                    "a query needs exactly one of ray, cast, nearest, sphere, box and planes");
    }
    bool travels = has(given, EB_QUERY_RAY) || has(given, EB_QUERY_CAST);
    if (!travels && (has(given, LIMIT) || self->details)) {
        return FAIL(error, FAULT_INVALID, "\"%s\" is only for \"ray\" and \"cast\", not for \"%s\"",
                    QUERY_FIELDS[has(given, LIMIT) ? LIMIT : DETAILS],
                    QUERY_FIELDS[self->query.kind]);
    }
    /* The library would take a limit of 0 for no limit at all. */
    return !has(given, LIMIT) || self->limit > 0 ||
           FAIL(error, FAULT_INVALID, "\"limit\" must be at least 1; leave it out for every hit");
}

static bool read_query(json_in *in, void *context) {
    query_reader self = {.request = context, .mask = EB_ALL_LAYERS};
    buffer *queries = &self.request->queries;
    unsigned given = 0;
    if (!in_object(in, QUERY_FIELDS, read_query_member, &self, &given) ||
        !check_combination(&self, given, in->error)) {
        return false;
    }
    self.query.mask = self.mask;
    self.query.has_tick = has(given, AT_TICK);
    self.query.at_tick = self.at_tick;
    self.query.clamp = self.clamp;
    self.query.ignore_count = self.ignore_count;
    self.query.limit = self.limit;
    self.query.details = self.details;
    buffer_add(queries, &self.query, sizeof self.query);
    return !queries->failed || fail_no_memory(in->error);
}

/* The buffers of planes and of ignored ids may move while they grow, so the queries can point into
 * them only once all have been read. */
static void point_into_buffers(eb_query *queries, size_t count, const tick_request *request) {
    const double *rows = (const double *)(const void *)request->planes.data;
    const eb_id *ignored = (const eb_id *)(const void *)request->ignored.data;
    for (size_t i = 0; i < count; i++) {
        eb_query *query = &queries[i];
        if (query->kind == EB_QUERY_PLANES && query->planes.count > 0) {
            query->planes.rows = rows;
            rows += 4 * query->planes.count;
        }
        if (query->ignore_count > 0) {
            query->ignore = ignored;
            ignored += query->ignore_count;
        }
    }
}

bool in_queries(json_in *in, tick_request *request) {
    eb_tick *tick = &request->tick;
    if (!in_array(in, "queries", MAX_QUERIES, read_query, request, &tick->query_count)) {
        return false;
    }
    eb_query *queries = (eb_query *)(void *)request->queries.data;
    point_into_buffers(queries, tick->query_count, request);
    tick->queries = queries;
    return true;
}
