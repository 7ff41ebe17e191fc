/* The separating axis test.
 *
 * The usual form of it gets an edge axis's terms from the rotation matrix by identities that hold
 * only to one rounding, however short that axis is, and so needs a tolerance that hides real gaps
 * between nearly parallel edges. Here each term is a product with the axis itself, and its error
 * shrinks with it. An axis of no length separates nothing. */
#include <float.h>

#include "world/solid.h"

/* Box b, and perhaps its motion, in the frame of box a. */
typedef struct meeting {
    const double *own; /* a's half extents */
    double offset[3];
    double edges[4][3];
    double lengths[4];
    double slack;
} meeting;

#define INLINE static inline __attribute__((always_inline))

INLINE bool faces_separate(const meeting *view, size_t edges) {
    bool apart = false;
    for (size_t i = 0; i < 3; i++) {
        double reach = view->own[i] + view->slack;
        for (size_t k = 0; k < edges; k++) {
            reach += view->lengths[k] * fabs(view->edges[k][i]);
        }
        apart |= fabs(view->offset[i]) > reach;
    }
    return apart;
}

/* Tries the three axes across one of b's edges and one of a's. */
INLINE bool edge_separates(const meeting *view, size_t edges, size_t which) {
    const double *edge = view->edges[which];
    bool apart = false;
#pragma GCC unroll 3
    for (size_t p = 0; p < 3; p++) {
        size_t q = (p + 1) % 3;
        double reach = view->own[p] * fabs(edge[q]) + view->own[q] * fabs(edge[p]) +
                       (view->slack * eb_max(fabs(edge[p]), fabs(edge[q])) + DBL_MIN);
        for (size_t k = 0; k < edges; k++) {
            const double *other = view->edges[k];
            reach +=
                k == which ? 0 : view->lengths[k] * fabs(other[q] * edge[p] - other[p] * edge[q]);
        }
        apart |= fabs(view->offset[q] * edge[p] - view->offset[p] * edge[q]) > reach;
    }
    return apart;
}

/* offset leads from a's centre to b's, or back: no test depends on its sign. */
INLINE void meet(meeting *view, const eb_solid *a, const eb_solid *b, const double *offset) {
    view->own = a->box.half_extents;
    view->slack = eb_max(a->slack, b->slack) + DBL_MIN;
    eb_to_frame(a->box.axes, offset, view->offset);
    for (size_t k = 0; k < 3; k++) {
        eb_to_frame(a->box.axes, b->box.axes + 3 * k, view->edges[k]);
        view->lengths[k] = b->box.half_extents[k];
    }
}

bool eb_solids_touch(const eb_solid *a, const eb_solid *b) {
    double offset[3];
    for (size_t i = 0; i < 3; i++) {
        offset[i] = b->box.center[i] - a->box.center[i];
    }
    meeting from_a;
    meeting from_b;
    meet(&from_a, a, b, offset);
    meet(&from_b, b, a, offset);
    return !faces_separate(&from_a, 3) && !faces_separate(&from_b, 3) &&
           !edge_separates(&from_a, 3, 0) && !edge_separates(&from_a, 3, 1) &&
           !edge_separates(&from_a, 3, 2);
}

/* What a box sweeps is a solid with a fourth edge, about the middle of the way. */
bool eb_solids_touch_swept(const eb_solid *a, const eb_solid *b, const double *motion) {
    double offset[3];
    for (size_t i = 0; i < 3; i++) {
        offset[i] = (b->box.center[i] - a->box.center[i]) - motion[i] / 2;
    }
    meeting views[2];
    for (size_t side = 0; side < 2; side++) {
        meeting *view = &views[side];
        const eb_solid *own = side == 0 ? a : b;
        meet(view, own, side == 0 ? b : a, offset);
        eb_to_frame(own->box.axes, motion, view->edges[3]);
        view->lengths[3] = 0.5;
        if (faces_separate(view, 4) || edge_separates(view, 4, 3)) {
            return false;
        }
    }
    return !edge_separates(views, 4, 0) && !edge_separates(views, 4, 1) &&
           !edge_separates(views, 4, 2);
}

bool eb_obb_touch(const eb_obb *a, const eb_obb *b) {
    eb_solid solids[2];
    solids[0].box = *a;
    solids[1].box = *b;
    eb_solid_finish(&solids[0], 0);
    eb_solid_finish(&solids[1], 0);
    return eb_solids_touch(&solids[0], &solids[1]);
}
