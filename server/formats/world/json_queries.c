#include "world/json_queries.h"

/* A query has exactly one of the first five fields, which are in the order of eb_query_kind. */
enum { MASK = EB_QUERY_PLANES + 1, AT_TICK, ALL_KINDS = (1 << MASK) - 1 };
static const char *const QUERY_FIELDS[] = {"ray",    "nearest", "sphere",  "box",
                                           "planes", "mask",    "at_tick", NULL};

/* The members of each kind's own object. A third member is optional, and so is k. */
static const char *const KIND_FIELDS[][4] = {
    [EB_QUERY_RAY] = {"origin", "direction", "max_distance", NULL},
    [EB_QUERY_NEAREST] = {"point", "k", NULL},
    [EB_QUERY_SPHERE] = {"center", "radius", NULL},
    [EB_QUERY_BOX] = {"center", "half_extents", "rotation", NULL}};

/* No world has more than EB_MAX_BODIES bodies, so a larger k means the same as that. */
static bool read_count(json_in *in, size_t *count) {
    uint64_t value = 0;
    bool valid = in_whole(in, EB_MAX_ID, &value);
    *count = value < EB_MAX_BODIES ? (size_t)value : EB_MAX_BODIES;
    return valid;
}

/* field is an index into the kind's row of KIND_FIELDS. */
static bool read_kind_member(json_in *in, int field, void *context) {
    eb_query *query = context;
    switch (query->kind) {
    case EB_QUERY_RAY:
        return field == 2
                   ? in_number(in, &query->ray.max_distance)
                   : in_vector(in, 2, 3, field == 0 ? query->ray.origin : query->ray.direction);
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

/* mask and at_tick are kept apart, since they may come before the field that resets the query to
 * its kind's defaults. */
typedef struct query_reader {
    tick_request *request;
    eb_query query;
    uint32_t mask;
    double at_tick;
} query_reader;

static bool read_query_member(json_in *in, int field, void *context) {
    query_reader *self = context;
    if (field >= MASK) {
        return field == MASK ? in_layers(in, &self->mask) : in_number(in, &self->at_tick);
    }
    self->query = eb_query_defaults((eb_query_kind)field);
    if (field == EB_QUERY_PLANES) {
        return in_array(in, "planes", EB_MAX_PLANES, read_plane, &self->request->planes,
                        &self->query.planes.count);
    }
    unsigned given = 0;
    unsigned needed = field == EB_QUERY_NEAREST ? 1U << 0 : 1U << 0 | 1U << 1;
    return in_object(in, KIND_FIELDS[field], read_kind_member, &self->query, &given) &&
           in_require(in, KIND_FIELDS[field], given, needed);
}

static bool read_query(json_in *in, void *context) {
    query_reader self = {.request = context, .mask = EB_ALL_LAYERS};
    buffer *queries = &self.request->queries;
    unsigned given = 0;
    if (!in_object(in, QUERY_FIELDS, read_query_member, &self, &given)) {
        return false;
    }
    if (__builtin_popcount(given & ALL_KINDS) != 1) {
        return FAIL(in->error, FAULT_INVALID,
                    "a query needs exactly one of ray, nearest, sphere, box and planes");
    }
    self.query.mask = self.mask;
    self.query.has_tick = (given >> AT_TICK & 1) != 0;
    self.query.at_tick = self.at_tick;
    buffer_add(queries, &self.query, sizeof self.query);
    return !queries->failed || fail_no_memory(in->error);
}

bool in_queries(json_in *in, tick_request *request) {
    eb_tick *tick = &request->tick;
    if (!in_array(in, "queries", MAX_QUERIES, read_query, request, &tick->query_count)) {
        return false;
    }
    /* The buffer of planes may move while it grows, so the queries can point into it only now. */
    eb_query *queries = (eb_query *)(void *)request->queries.data;
    for (size_t i = 0, used = 0; i < tick->query_count; i++) {
        if (queries[i].kind == EB_QUERY_PLANES && queries[i].planes.count > 0) {
            queries[i].planes.rows = (const double *)(void *)request->planes.data + 4 * used;
            used += queries[i].planes.count;
        }
    }
    tick->queries = queries;
    return true;
}
