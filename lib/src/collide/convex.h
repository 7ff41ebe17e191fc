/* Convex shapes, as the narrow phase knows them: a core that has a support map, and a ball that
 * grows it. A sphere's core is a point, and a capsule's a segment. The tests of two cores take the
 * sum of both balls as one radius. */
#ifndef EB_COLLIDE_CONVEX_H
#define EB_COLLIDE_CONVEX_H

#include "collide/collider.h"
#include "math/vector3.h"

/* No slack is less than this, because the tests form fourth powers of lengths. */
#define EB_LEAST_SLACK 1e-60

/* Takes a local point p to origin + scale * (p along the axes, which are unit rows). */
typedef struct eb_similarity {
    double origin[3];
    double axes[9];
    double scale;
} eb_similarity;

/* The first three are numbered by their corners. */
typedef enum eb_convex_kind {
    EB_CONVEX_POINT = 1,
    EB_CONVEX_SEGMENT,
    EB_CONVEX_TRIANGLE,
    EB_CONVEX_BOX,
    EB_CONVEX_HULL /* of all parts of a collider */
} eb_convex_kind;

typedef struct eb_convex {
    eb_convex_kind kind;
    double size; /* no point of it is further than this from eb_convex_center */
    double corners[3][3];
    /* Only for a box, which this is, and for a hull, which this holds. */
    eb_obb box;
    /* Only for a hull. */
    const eb_collider *collider;
    eb_similarity frame;
} eb_convex;

/* What every test needs: the kernels, and a budget in the unit of eb_limits.tests. Once the budget
 * is negative, tests end early and their answers mean nothing. */
typedef struct eb_narrow_phase {
    const eb_part_kernels *kernels;
    int64_t *tests;
} eb_narrow_phase;

/* Two cores in one frame. */
typedef struct eb_convex_pair {
    const eb_narrow_phase *phase;
    const eb_convex *a;
    const eb_convex *b;
    double radius;   /* the two balls together */
    double b_radius; /* that of b alone */
    double slack;    /* covers the rounding of the cores' coordinates (math/box_math.h) */
} eb_convex_pair;

static inline const double *eb_convex_center(const eb_convex *convex) {
    return convex->kind < EB_CONVEX_BOX ? convex->corners[0] : convex->box.center;
}

/* Sets the kind and the size of a point, segment or triangle whose corners have been written. */
static inline void eb_convex_finish(eb_convex *convex, eb_convex_kind kind) {
    convex->kind = kind;
    convex->size = 0;
    for (size_t k = 1; k < kind; k++) {
        double edge[3];
        eb_subtract3(convex->corners[k], convex->corners[0], edge);
        convex->size = eb_max(fabs(edge[0]) + fabs(edge[1]) + fabs(edge[2]), convex->size);
    }
}

void eb_convex_hull_support(const eb_narrow_phase *phase, const eb_convex *hull,
                            const double *direction, double *point);

/* Writes a point of the core that is furthest along the direction. */
static inline void eb_convex_support(const eb_narrow_phase *phase, const eb_convex *convex,
                                     const double *direction, double *point) {
    if (convex->kind < EB_CONVEX_BOX) {
        const double *best = convex->corners[0];
        double height = eb_dot3(best, direction);
        for (size_t k = 1; k < convex->kind; k++) {
            double other = eb_dot3(convex->corners[k], direction);
            best = other > height ? convex->corners[k] : best; /* branchless, for speed */
            height = eb_max(other, height);
        }
        eb_copy3(best, point);
    } else if (convex->kind == EB_CONVEX_BOX) {
        const eb_obb *box = &convex->box;
        double corner[3];
        for (size_t k = 0; k < 3; k++) {
            corner[k] = copysign(box->half_extents[k], eb_dot3(box->axes + 3 * k, direction));
        }
        eb_from_frame(box->axes, corner, point);
        eb_add_scaled3(box->center, 1, point, point);
    } else {
        eb_convex_hull_support(phase, convex, direction, point);
    }
}

/* These two take a point into a frame's local coordinates, and out of them. */
static inline void eb_point_into(const eb_similarity *frame, const double *point, double *local) {
    double offset[3];
    eb_subtract3(point, frame->origin, offset);
    eb_to_frame(frame->axes, offset, local);
    eb_scale3(1 / frame->scale, local, local);
}

static inline void eb_point_out_of(const eb_similarity *frame, const double *local, double *point) {
    double offset[3];
    eb_from_frame(frame->axes, local, offset);
    eb_add_scaled3(frame->origin, frame->scale, offset, point);
}

/* Both frames are given in the world. This writes the second as it is seen from the first. */
void eb_similarity_into(const eb_similarity *frame, const eb_similarity *other,
                        eb_similarity *local);

void eb_convex_into(const eb_similarity *frame, const eb_convex *convex, eb_convex *local);

/* A box that holds the core, up to rounding, and is as thin as the core is. */
void eb_convex_bounds(const eb_convex *convex, eb_obb *box);

#endif
