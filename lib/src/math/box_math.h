/* Placing oriented boxes (OBBs) and testing them, written on lanes. It handles one box at a time
 * where a lane is a double, and up to eight in a vector kernel, with the same result bit for bit.
 *
 * Placing and testing are together wrong by some 10 roundings of the largest coordinate involved.
 * Each box therefore has a slack of 32 roundings, so that no touch is missed. A gap is at most
 * sqrt(3) times its widest projection on a separating axis, so a gap of 1e-14 of that coordinate
 * (90 roundings) is still seen. */
#ifndef EB_MATH_BOX_MATH_H
#define EB_MATH_BOX_MATH_H

#include <float.h>

#include "math/lanes.h"

#define EB_SLACK 0x1p-48

/* An OBB in the world, with what the tests need of it. Its axes are rows. */
typedef struct eb_posed_box {
    lanes center[3];
    lanes axes[9];
    lanes half_extents[3];
    lanes reach[3]; /* the half extents of its AABB */
    lanes slack;
} eb_posed_box;

EB_INLINE lanes eb_dot3(const lanes *a, const lanes *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* As eb_dot3, with the same b in every lane. */
EB_INLINE lanes lanes_dot_with(const lanes *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

EB_INLINE lanes lanes_least_of(lanes a, lanes b, lanes c) {
    return lanes_min(lanes_min(a, b), c);
}

EB_INLINE lanes lanes_greatest_of(lanes a, lanes b, lanes c) {
    return lanes_max(lanes_max(a, b), c);
}

EB_INLINE lanes eb_largest3(const lanes *v) {
    return lanes_max(lanes_max(lanes_abs(v[0]), lanes_abs(v[1])), lanes_abs(v[2]));
}

/* These two convert from coordinates along three axes, which are rows, to the world's, and back. */
EB_INLINE void eb_from_frame(const lanes *axes, const lanes *local, lanes *world) {
    for (size_t i = 0; i < 3; i++) {
        world[i] = local[0] * axes[i] + local[1] * axes[3 + i] + local[2] * axes[6 + i];
    }
}

EB_INLINE void eb_to_frame(const lanes *axes, const lanes *world, lanes *local) {
    for (size_t i = 0; i < 3; i++) {
        local[i] = eb_dot3(axes + 3 * i, world);
    }
}

/* Row i is where the rotation takes coordinate axis i. The last factor takes out what rounding has
 * left in the quaternion's length. */
EB_INLINE void eb_rotation_axes(const lanes *unit, lanes *axes) {
    lanes x = unit[0];
    lanes y = unit[1];
    lanes z = unit[2];
    lanes w = unit[3];
    lanes once = 2 - ((x * x + y * y) + (z * z + w * w));
    lanes twice = 2 * once;
    axes[0] = ((w * w - z * z) + (x * x - y * y)) * once;
    axes[1] = (x * y + z * w) * twice;
    axes[2] = (x * z - y * w) * twice;
    axes[3] = (x * y - z * w) * twice;
    axes[4] = ((w * w - z * z) - (x * x - y * y)) * once;
    axes[5] = (y * z + x * w) * twice;
    axes[6] = (x * z + y * w) * twice;
    axes[7] = (y * z - x * w) * twice;
    axes[8] = ((z * z + w * w) - (x * x + y * y)) * once;
}

/* Given a box with a body's position and rotation, moves it to the centre and axes that the body's
 * shape has in the body's frame. */
EB_INLINE void eb_posed_box_compose(eb_posed_box *posed, const lanes *center, const lanes *axes,
                                    lanes scale) {
    lanes turn[9];
    lanes offset[3];
    for (size_t i = 0; i < 9; i++) {
        turn[i] = posed->axes[i];
    }
    eb_from_frame(turn, center, offset);
    for (size_t i = 0; i < 3; i++) {
        posed->center[i] += scale * offset[i];
        eb_from_frame(turn, axes + 3 * i, posed->axes + 3 * i);
    }
}

/* Fills in reach and slack. anchor is the largest coordinate that went into the centre. */
EB_INLINE void eb_posed_box_finish(eb_posed_box *posed, lanes anchor) {
    lanes largest = anchor;
    for (size_t i = 0; i < 3; i++) {
        posed->reach[i] = posed->half_extents[0] * lanes_abs(posed->axes[i]) +
                          posed->half_extents[1] * lanes_abs(posed->axes[3 + i]) +
                          posed->half_extents[2] * lanes_abs(posed->axes[6 + i]);
        largest = lanes_max(lanes_abs(posed->center[i]) + posed->reach[i], largest);
    }
    posed->slack = EB_SLACK * largest;
}

/* Writes the corners of the AABB, grown by the slack. */
EB_INLINE void eb_posed_box_min_max(const eb_posed_box *posed, lanes *low, lanes *high) {
    for (size_t i = 0; i < 3; i++) {
        low[i] = posed->center[i] - (posed->reach[i] + posed->slack);
        high[i] = posed->center[i] + (posed->reach[i] + posed->slack);
    }
}

EB_INLINE void eb_posed_box_local(const eb_posed_box *posed, const lanes *point, lanes *local) {
    const lanes offset[3] = {point[0] - posed->center[0], point[1] - posed->center[1],
                             point[2] - posed->center[2]};
    eb_to_frame(posed->axes, offset, local);
}

/* For a point in the box's frame, writes the vector to it from the nearest point of the box. */
EB_INLINE void eb_posed_box_excess(const eb_posed_box *posed, const lanes *local, lanes *excess) {
    for (size_t i = 0; i < 3; i++) {
        lanes half = posed->half_extents[i];
        excess[i] = local[i] - lanes_max(lanes_min(local[i], half), -half);
    }
}

/* The distance to a point, which is 0 inside the box. */
EB_INLINE lanes eb_posed_box_distance(const eb_posed_box *posed, const lanes *point) {
    lanes local[3];
    lanes excess[3];
    eb_posed_box_local(posed, point, local);
    eb_posed_box_excess(posed, local, excess);
    return lanes_sqrt(eb_dot3(excess, excess));
}

/* The separating axis test (SAT). Its usual form gets the terms of an edge axis from the rotation
 * matrix, by identities that hold only to one rounding however short that axis is. It therefore
 * needs a tolerance, which hides real gaps between nearly parallel edges. Here each term is a
 * product with the axis itself, so the error shrinks with the axis. An axis of no length separates
 * nothing. */

/* Box b in the frame of box a. A fourth edge may stand for the motion of b. */
typedef struct eb_sat_view {
    const lanes *own; /* a's half extents */
    lanes offset[3];
    lanes edges[4][3];
    lanes lengths[4];
    lanes slack;
} eb_sat_view;

/* offset leads from a's centre to b's, or back: no test depends on its sign. */
EB_INLINE void eb_sat_view_init(eb_sat_view *view, const eb_posed_box *a, const eb_posed_box *b,
                                const lanes *offset) {
    view->own = a->half_extents;
    view->slack = lanes_max(a->slack, b->slack) + DBL_MIN;
    eb_to_frame(a->axes, offset, view->offset);
    for (size_t k = 0; k < 3; k++) {
        eb_to_frame(a->axes, b->axes + 3 * k, view->edges[k]);
        view->lengths[k] = b->half_extents[k];
    }
}

/* The functions below return a bit for each lane in which the boxes are apart. */

EB_INLINE unsigned eb_faces_separate(const eb_sat_view *view, size_t edges) {
    unsigned apart = 0;
    for (size_t i = 0; i < 3; i++) {
        lanes reach = view->own[i] + view->slack;
        for (size_t k = 0; k < edges; k++) {
            reach += view->lengths[k] * lanes_abs(view->edges[k][i]);
        }
        apart |= lanes_above(lanes_abs(view->offset[i]), reach);
    }
    return apart;
}

/* Tries the three axes that are cross products of one edge of b with the edges of a. */
EB_INLINE unsigned eb_edge_separates(const eb_sat_view *view, size_t edges, size_t which) {
    const lanes *edge = view->edges[which];
    unsigned apart = 0;
#pragma GCC unroll 3
    for (size_t p = 0; p < 3; p++) {
        size_t q = (p + 1) % 3;
        lanes reach = view->own[p] * lanes_abs(edge[q]) + view->own[q] * lanes_abs(edge[p]) +
                      (view->slack * lanes_max(lanes_abs(edge[p]), lanes_abs(edge[q])) + DBL_MIN);
        for (size_t k = 0; k < edges; k++) {
            const lanes *other = view->edges[k];
            if (k != which) {
                reach += view->lengths[k] * lanes_abs(other[q] * edge[p] - other[p] * edge[q]);
            }
        }
        apart |=
            lanes_above(lanes_abs(view->offset[q] * edge[p] - view->offset[p] * edge[q]), reach);
    }
    return apart;
}

EB_INLINE unsigned eb_posed_boxes_apart(const eb_posed_box *a, const eb_posed_box *b) {
    const lanes offset[3] = {b->center[0] - a->center[0], b->center[1] - a->center[1],
                             b->center[2] - a->center[2]};
    eb_sat_view from_a;
    eb_sat_view from_b;
    eb_sat_view_init(&from_a, a, b, offset);
    eb_sat_view_init(&from_b, b, a, offset);
    unsigned apart = eb_faces_separate(&from_a, 3) | eb_faces_separate(&from_b, 3);
    if (apart == (1U << LANES) - 1) {
        return apart;
    }
    return apart | eb_edge_separates(&from_a, 3, 0) | eb_edge_separates(&from_a, 3, 1) |
           eb_edge_separates(&from_a, 3, 2);
}

#endif
