#include "world/json_queries.h"

/* The shapes come first, in the order of eb_query_kind. */
enum { MASK = EB_QUERY_PLANES + 1, AT_TICK, ALL_SHAPES = (1 << MASK) - 1 };
static const char *const QUERY_FIELDS[] = {"ray",    "nearest", "sphere",  "box",
                                           "planes", "mask",    "at_tick", NULL};

/* A third member is optional, and so is k. */
static const char *const SHAPE_FIELDS[][4] = {
    [EB_QUERY_RAY] = {"origin", "direction", "max_distance", NULL},
    [EB_QUERY_NEAREST] = {"point", "k", NULL},
    [EB_QUERY_SPHERE] = {"center", "radius", NULL},
    [EB_QUERY_BOX] = {"center", "half_extents", "rotation", NULL}};

static bool read_count(json_in *in, size_t *count) {
    uint64_t value = 0;
    bool valid = in_whole(in, EB_MAX_ID, &value);
    *count = value < EB_MAX_BODIES ? (size_t)value : EB_MAX_BODIES;
    return valid;
}

static bool read_shape_member(json_in *in, int field, void *context) {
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

typedef struct query_reader {
    tick_request *request;
    eb_query shape;
    uint32_t mask;
    double at_tick;
} query_reader;

static bool read_query_member(json_in *in, int field, void *context) {
    query_reader *self = context;
    if (field >= MASK) {
        return field == MASK ? in_layers(in, &self->mask) : in_number(in, &self->at_tick);
    }
    self->shape = eb_query_defaults((eb_query_kind)field);
    if (field == EB_QUERY_PLANES) {
        return in_array(in, "planes", EB_MAX_PLANES, read_plane, &self->request->planes,
                        &self->shape.planes.count);
    }
    unsigned given = 0;
    return in_object(in, SHAPE_FIELDS[field], read_shape_member, &self->shape, &given) &&
           in_require(in, SHAPE_FIELDS[field], given, field == EB_QUERY_NEAREST ? 1 : 3);
}

static bool read_query(json_in *in, void *context) {
    query_reader self = {.request = context, .mask = EB_ALL_LAYERS};
    buffer *queries = &self.request->queries;
    unsigned given = 0;
    if (!in_object(in, QUERY_FIELDS, read_query_member, &self, &given)) {
        return false;
    }
    if (__builtin_popcount(given & ALL_SHAPES) != 1) {
        return FAIL(in->error, FAULT_INVALID,
                    "a query needs exactly one of ray, nearest, sphere, box and planes");
    }
    self.shape.mask = self.mask;
    self.shape.has_tick = (given >> AT_TICK & 1) != 0;
    self.shape.at_tick = self.at_tick;
    buffer_add(queries, &self.shape, sizeof self.shape);
    return !queries->failed || fail_no_memory(in->error);
}

bool in_queries(json_in *in, tick_request *request) {
    eb_tick *tick = &request->tick;
    if (!in_array(in, "queries", MAX_QUERIES, read_query, request, &tick->query_count)) {
        return false;
    }
    /* Only now have the planes stopped moving. */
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
