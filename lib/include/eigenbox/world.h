/* A world of bodies: boxes, spheres, capsules and colliders (collider.h) that move. tick.h moves
 * them, and query.h asks about them.
 *
 * No touch is ever missed. Shapes that are apart by less than 1e-14 of their largest coordinate may
 * count as touching. Unless both are boxes, so may those within 1e-8 of the larger one's size.
 * Lengths below 1e-59, in the world or in a collider's own frame, may count as zero.
 *
 * Rotations are quaternions (x, y, z, w) of any length but zero, and are normalised. Every number
 * is finite and at most EB_MAX_COORDINATE in size. Costs are amortised. */
#ifndef EIGENBOX_WORLD_H
#define EIGENBOX_WORLD_H

#include <eigenbox/collider.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EB_MAX_BODIES 4000000
#define EB_MAX_HISTORY 1024
#define EB_ALL_LAYERS UINT32_MAX

typedef struct eb_world eb_world;

/* The names of the lists that a flaw can be in: "bodies", "ids", "poses", "queries", "add" and
 * "remove". A flaw points to one of these very arrays, so == tells which. */
extern const char EB_LIST_BODIES[], EB_LIST_IDS[], EB_LIST_POSES[], EB_LIST_QUERIES[],
    EB_LIST_ADD[], EB_LIST_REMOVE[];

/* Which item of a list made a call fail, and why. A function that takes a flaw also takes NULL. */
typedef struct eb_flaw {
    const char *list; /* one of those names; NULL if no item did */
    size_t index;
    const char *text; /* static */
} eb_flaw;

/* What one tick, or one batch of queries, may take before it is refused. */
typedef struct eb_limits {
    /* The most pairs, the most visible pairs, and the most hits. Beyond it, EB_TOO_MANY_RESULTS. */
    size_t results;
    /* The most tests, at some 10 ns each: one of two boxes or AABBs is one, and one of other shapes
     * counts as several. Beyond it, EB_TOO_MANY_TESTS. */
    size_t tests;
} eb_limits;

typedef struct eb_world_options {
    /* How many ticks queries can look at. Each tick takes 68 bytes for each body that it moves. */
    size_t history;
    uint64_t last_tick; /* the first tick gets the next number; below 2^52 */
    eb_limits limits;
} eb_world_options;

/* 64 ticks of history, 2,000,000 results and 50,000,000 tests. */
eb_world_options eb_world_defaults(void);

/* Makes an empty world, which the caller destroys. options may be NULL. */
eb_status eb_world_create(const eb_world_options *options, eb_world **world);
/* Destroys the world and its shapes. */
void eb_world_destroy(eb_world *world);

void eb_world_set_limits(eb_world *world, eb_limits limits);
size_t eb_world_count(const eb_world *world);
uint64_t eb_world_last_tick(const eb_world *world);

/* Shapes */

/* A box or a collider that any number of one world's bodies share. When the shape changes, its
 * bodies follow. */
typedef struct eb_shape eb_shape;

/* Makes an empty shape, whose bodies touch nothing. owner is any pointer of the caller's, which
 * eb_shape_owner returns. */
eb_status eb_shape_create(eb_world *world, void *owner, eb_shape **shape);
/* EB_IN_USE: a body has the shape. */
eb_status eb_shape_destroy(eb_shape *shape);

void *eb_shape_owner(const eb_shape *shape);
size_t eb_shape_bodies(const eb_shape *shape);

/* Gives the shape this box, or makes it empty for NULL. O(its bodies), and allocates nothing.
 * EB_INVALID: the box's axes are not orthonormal, or the box is far beyond that of any set. */
eb_status eb_shape_assign(eb_shape *shape, const eb_obb *box);

/* Gives the shape this collider, which it retains, or makes it empty for NULL. O(its bodies), and
 * allocates nothing. It releases the shape's earlier collider, as eb_shape_assign does. */
void eb_shape_assign_collider(eb_shape *shape, eb_collider *collider);

/* The shape's collider, borrowed, or NULL if the shape is a box or is empty. */
eb_collider *eb_shape_collider(const eb_shape *shape);

/* Gives the shape the box that the set has now, or makes it empty if the set is. Call it again
 * after the set has changed. Can fail as eb_obb_of_set does. */
eb_status eb_shape_fit(eb_shape *shape, eb_set *set, eb_fit fit);

/* The exact box of a set. EB_INVALID: the set does not have 2 or 3 dimensions. Can fail with
 * EB_EMPTY. */
eb_status eb_obb_of_set(eb_obb *box, eb_set *set, eb_fit fit);

/* Bodies */

/* Another body enters the view when it comes within range of the observer's position, and
 * leaves it beyond leave_range. */
typedef struct eb_view {
    double range;
    double leave_range; /* at least range */
    uint32_t mask;      /* the layers that the observer sees */
} eb_view;

/* What a body without a shared shape is. */
typedef enum eb_primitive {
    EB_PRIMITIVE_BOX,    /* of half_extents */
    EB_PRIMITIVE_SPHERE, /* of radius */
    EB_PRIMITIVE_CAPSULE /* all within radius of the y axis from -half_height to half_height */
} eb_primitive;

/* A local point p stands at position + rotation * (scale * p). Start from eb_body_defaults. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the released layout fixes the order
typedef struct eb_body {
    eb_id id;
    eb_shape *shape;        /* or NULL for a primitive about the position */
    double half_extents[3]; /* of a plain box; not negative */
    double position[3];
    double rotation[4];
    double scale; /* above 0 */
    /* Not negative, and not scaled. It adds to a box's half extents, and a ball to all else. */
    double margin;
    /* Two bodies make a pair if each one's layer meets the other's mask, and one is not static. */
    uint32_t layer;
    uint32_t mask;
    bool is_static;
    bool has_view;
    eb_view view;
    eb_primitive primitive; /* not read if the body has a shape */
    double radius;          /* of a sphere, a capsule, or each point of a collider of points */
    double half_height;     /* of a capsule; neither is negative */
} eb_body;

/* A body of no size at the origin, on layer 1, that meets all layers. */
eb_body eb_body_defaults(eb_id id);

/* Adds or replaces bodies, all or none. Replacing a body counts as a teleport. O(count).
 * Can fail with EB_INVALID, EB_BAD_ID, EB_DUPLICATE_ID and EB_TOO_MANY_BODIES. */
eb_status eb_world_put(eb_world *world, const eb_body *bodies, size_t count, eb_flaw *flaw);

/* Removes bodies, all or none. O(count), and never fails for want of memory. Once half the bodies
 * have gone, it gives back their memory and history, in one pass over the world. The results of the
 * last tick and query stay valid, and their memory is given back within two ticks.
 * Can fail with EB_NOT_FOUND and EB_DUPLICATE_ID, unless missing bodies are ignored. */
eb_status eb_world_remove(eb_world *world, const eb_id *ids, size_t count, eb_missing missing,
                          eb_flaw *flaw);

/* These return what eb_world_put and eb_world_remove would, and make no change. They are for a
 * caller that logs each change first. */
eb_status eb_world_check_put(const eb_world *world, const eb_body *bodies, size_t count,
                             eb_flaw *flaw);
eb_status eb_world_check_remove(eb_world *world, const eb_id *ids, size_t count, eb_missing missing,
                                eb_flaw *flaw);

/* Copies a body out, at its present pose. O(1). Can fail with EB_NOT_FOUND. */
eb_status eb_world_get(const eb_world *world, eb_id id, eb_body *body);

/* Writes a box around a body in the world. EB_EMPTY: its shape is empty. Can fail with
 * EB_NOT_FOUND. */
eb_status eb_world_box(const eb_world *world, eb_id id, eb_obb *box);

/* Lends every id, in ascending order, until bodies are added or removed. The first call after such
 * a change costs O(n). */
eb_status eb_world_ids(eb_world *world, const eb_id **ids);

/* Copies out the next limit bodies, in no particular order, and returns how many. *cursor starts at
 * 0 and is good until bodies are added or removed. */
size_t eb_world_list(const eb_world *world, size_t *cursor, size_t limit, eb_body *bodies);

#ifdef __cplusplus
}
#endif

#endif
