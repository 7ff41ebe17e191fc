/* Queries about a world's bodies, now or at a past tick. */
#ifndef EIGENBOX_QUERY_H
#define EIGENBOX_QUERY_H

#include <eigenbox/world.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EB_MAX_PLANES 64
#define EB_MAX_IGNORED 10000

/* Each kind finds each body that: */
typedef enum eb_query_kind {
    EB_QUERY_RAY,     /* the ray meets, nearest first */
    EB_QUERY_NEAREST, /* is among the k nearest to the point, nearest first */
    EB_QUERY_SPHERE,  /* touches the sphere, by id */
    EB_QUERY_BOX,     /* touches the box, by id */
    EB_QUERY_PLANES,  /* has for each plane a point p with n.p + d >= 0, by id */
    EB_QUERY_CAST     /* a primitive meets as it moves along a ray, nearest first */
} eb_query_kind;

typedef struct eb_ray_query {
    double origin[3];
    double direction[3]; /* of any length but zero */
    double max_distance; /* may be infinite */
} eb_ray_query;

typedef struct eb_nearest_query {
    double point[3];
    size_t k;
} eb_nearest_query;

typedef struct eb_sphere_query {
    double center[3];
    double radius;
} eb_sphere_query;

typedef struct eb_box_query {
    double center[3];
    double half_extents[3];
    double rotation[4];
} eb_box_query;

typedef struct eb_planes_query {
    const double *rows; /* borrowed: nx, ny, nz, d for each; n is of any length but zero */
    size_t count;       /* 1 to EB_MAX_PLANES */
} eb_planes_query;

/* The primitive starts with its centre at the ray's origin. Its sizes are as in eb_body. */
typedef struct eb_cast_query {
    eb_ray_query ray;
    eb_primitive primitive;
    double radius;
    double half_height;
    double half_extents[3];
    double rotation[4];
} eb_cast_query;

/* Start from eb_query_defaults. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the released layout fixes the order
typedef struct eb_query {
    eb_query_kind kind;
    uint32_t mask; /* the layers that the query sees */
    /* With has_tick, the query sees those of the present bodies that existed at at_tick, with their
     * present shapes, at their poses of that tick. A fraction interpolates between two ticks;
     * before a teleport the earlier pose holds. */
    bool has_tick;
    double at_tick;
    union {
        eb_ray_query ray;
        eb_nearest_query nearest;
        eb_sphere_query sphere;
        eb_box_query box;
        eb_planes_query planes;
        eb_cast_query cast;
    };
    const eb_id *ignore; /* borrowed: bodies to leave out, which need not exist */
    size_t ignore_count; /* at most EB_MAX_IGNORED */
    /* These two are only for a ray or a cast. With a limit above 0, the search goes no further than
     * so many hits. With details, each hit has a contact. */
    size_t limit;
    bool details;
    /* An at_tick outside the history takes the nearest tick that is kept, or else the present. */
    bool clamp;
} eb_query;

/* A query on all layers, about the present. A ray or a cast has no end, k is 1, and nothing is
 * turned. */
eb_query eb_query_defaults(eb_query_kind kind);

/* Where a ray or a cast first touches a body. */
typedef struct eb_contact {
    double point[3];
    /* The unit normal of a plane that parts the two there, against the direction of travel. It is
     * zero for a hit at distance 0. */
    double normal[3];
    eb_id part; /* the index of a mesh's face, the id of a point, or else EB_NO_ID */
} eb_contact;

/* The bodies that one query has found. Those at equal distances are in order of id. */
typedef struct eb_hits {
    const eb_id *ids;
    const double *distances; /* for a ray or a cast (0 at the start), and the nearest; or NULL */
    size_t count;
    const eb_contact *contacts; /* NULL without details */
    double at_tick;             /* the tick that was looked at; for the present, the last tick */
} eb_hits;

/* Answers each query. The answers are borrowed until the world's next query or tick.
 * Each query costs O(log n + its hits), after O(log n) once for each body that has changed. A past
 * tick also costs O(the bodies that have moved since): each of its first few queries scans those
 * bodies, and then a BVH is built for all the others.
 * Can fail with EB_INVALID, EB_NOT_IN_HISTORY, EB_TOO_MANY_RESULTS and EB_TOO_MANY_TESTS. */
eb_status eb_world_query(eb_world *world, const eb_query *queries, size_t count,
                         const eb_hits **answers, eb_flaw *flaw);

/* Copies what these queries read, so that another thread can answer them while the world goes on.
 * The caller destroys the snapshot, before or after the world. The snapshot gives the answers and
 * errors that the world would have given now, however the queries are split into batches. It is
 * good only for eb_world_query, eb_world_set_limits, eb_world_last_tick, eb_world_history and
 * eb_world_destroy.
 * O(the bytes copied), after O(log n) for each body that has changed. */
eb_status eb_world_snapshot(eb_world *world, const eb_query *queries, size_t count,
                            eb_world **snapshot);

/* About how many bytes eb_world_snapshot would copy: some 240 for each body. Queries about the past
 * add 80 for each body, and all history since the earliest at_tick.
 * O(count), and O(1) for each tick of that history. */
size_t eb_world_snapshot_size(const eb_world *world, const eb_query *queries, size_t count);

/* How many ticks, up to the last, a query can look at now. */
size_t eb_world_history(const eb_world *world);

/* Frees the history of all but the last `ticks` ticks. Later ticks make the history grow again. */
void eb_world_shed(eb_world *world, size_t ticks);

#ifdef __cplusplus
}
#endif

#endif
