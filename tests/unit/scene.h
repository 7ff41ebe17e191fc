/* A scene is two random bodies in a mirror, of which the second has been moved until it just
 * touches the first. Tests then shift it by a hair, or send it past that place. */
#ifndef TESTS_SCENE_H
#define TESTS_SCENE_H

#include "unit/mirror.h"

typedef enum body_kind {
    KIND_BOX,
    KIND_SPHERE,
    KIND_CAPSULE,
    KIND_SHARED_BOX,
    KIND_MESH,
    KIND_HULL,
    KIND_POINTS,
    BODY_KINDS,
    /* The shapes of queries, which have no scale and no margin. */
    KIND_BARE_BOX = BODY_KINDS,
    KIND_BARE_SPHERE,
    KIND_BARE_CAPSULE,
    KIND_BARE_POINT,
    ALL_KINDS
} body_kind;

typedef enum scene_setting {
    SETTING_PLAIN,
    SETTING_LATTICE,  /* dyadic numbers and right angles, so that touches are exact */
    SETTING_PARALLEL, /* faces and edges that are parallel, or nearly so */
    SETTING_UNEVEN,   /* one body is up to 1e9 times the other's size */
    SETTING_FAR,      /* up to 1e10 sizes from the origin */
    SETTING_OFFSET,   /* as far, by the colliders' own coordinates */
    SETTING_SCALED,   /* tiny or huge, and with scales that undo tiny or huge coordinates */
    SETTING_SPECK,    /* one body is up to 1e250 times smaller, by its scale or its coordinates */
    SETTINGS
} scene_setting;

typedef struct scene {
    mirror seen;
    rng random;
    scene_setting setting;
    eb_body bodies[2]; /* not yet in the world */
    figure figures[2]; /* these point into the mirror, so a scene must stay where it was made */
    vec point;         /* where they touch */
    vec normal;        /* from the first body to the second */
    real size;         /* of the larger */
} scene;

/* The same seed and arguments give the same scene. Failures name the round, which also picks the
 * world's kernels. */
void scene_make(scene *self, body_kind first, body_kind second, scene_setting setting, int round);
void scene_free(scene *self);

size_t scene_below(scene *self, size_t limit);

/* A gap that is zero, or on either side of it by anything from a rounding to the whole size. */
real scene_gap(scene *self);

/* A way to pass the place of the touch: head on, grazing, along an edge, or any. It is no unit. */
vec scene_direction(scene *self);

/* The second body's position, once it has moved by this much. */
void scene_position(const scene *self, vec by, double *position);

void scene_put(scene *self, const eb_body *bodies, size_t count);

/* Makes a tick, checks it, and returns its result. */
eb_tick_result scene_tick(scene *self, const eb_tick *tick);

#endif
