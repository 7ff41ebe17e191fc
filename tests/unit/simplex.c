#include "unit/simplex.h"

simplex simplex_make(size_t size, const vec *corners) {
    size_t first = 0;
    real longest = 0;
    for (size_t i = 0; size == 3 && i < 3; i++) {
        vec edge = vec_minus(corners[(i + 1) % 3], corners[i]);
        if (vec_dot(edge, edge) > longest) {
            longest = vec_dot(edge, edge);
            first = i;
        }
    }
    simplex made = {.size = size};
    for (size_t i = 0; i < 3; i++) {
        made.at[i] = corners[(first + i) % size];
    }
    if (size == 3) {
        made.along = vec_unit(vec_minus(made.at[1], made.at[0]));
        made.across = vec_minus(made.at[2], made.at[0]);
        /* One round of Gram-Schmidt is not enough for a sliver. */
        for (int round = 0; round < 2; round++) {
            made.across =
                vec_unit(vec_step(made.across, -vec_dot(made.across, made.along), made.along));
        }
        made.normal = vec_cross(made.along, made.across);
        if (vec_dot(made.normal, made.normal) < 0.5L) {
            return (simplex){.size = 2, .at = {made.at[0], made.at[1], made.at[0]}};
        }
    }
    return made;
}

vec segment_nearest(vec from, vec to, vec point) {
    vec edge = vec_minus(to, from);
    real ahead = vec_dot(vec_minus(point, from), edge);
    if (ahead <= 0) {
        return from;
    }
    return ahead >= vec_dot(edge, edge) ? to : vec_step(from, ahead / vec_dot(edge, edge), edge);
}

/* p goes to best->on[side], and q to the other. */
static void offer(closest *best, size_t side, vec p, vec q) {
    vec gap = vec_minus(p, q);
    if (vec_dot(gap, gap) < best->square) {
        best->square = vec_dot(gap, gap);
        best->on[side] = p;
        best->on[1 - side] = q;
    }
}

/* Offers the foot of the point on the triangle's plane, if that lies in the triangle. */
static void offer_foot(closest *best, size_t side, vec point, const simplex *face) {
    vec offset = vec_minus(point, face->at[0]);
    vec apex = vec_minus(face->at[2], face->at[0]);
    real base = vec_dot(vec_minus(face->at[1], face->at[0]), face->along);
    real x = vec_dot(offset, face->along);
    real y = vec_dot(offset, face->across);
    real apex_x = vec_dot(apex, face->along);
    real apex_y = vec_dot(apex, face->across);
    if (x >= 0 && x <= base && y >= 0 && y <= apex_y && y * apex_x <= x * apex_y &&
        y * (base - apex_x) <= (base - x) * apex_y) {
        offer(best, side, point, vec_step(vec_step(face->at[0], x, face->along), y, face->across));
    }
}

static size_t edge_count(const simplex *cell) {
    return cell->size == 3 ? 3 : 1;
}

/* The corners of cell against the edges and the interior of other, and its edges against that
 * interior. */
static void offer_corners(closest *best, size_t side, const simplex *cell, const simplex *other) {
    real heights[3] = {0};
    for (size_t i = 0; i < cell->size; i++) {
        vec corner = cell->at[i];
        for (size_t k = 0; k < edge_count(other); k++) {
            offer(best, side, corner,
                  segment_nearest(other->at[k], other->at[(k + 1) % 3], corner));
        }
        if (other->size == 3) {
            offer_foot(best, side, corner, other);
            heights[i] = vec_dot(vec_minus(corner, other->at[0]), other->normal);
        }
    }
    for (size_t i = 0; i < edge_count(cell); i++) {
        size_t j = (i + 1) % 3;
        if (heights[i] * heights[j] < 0) {
            real part = heights[i] / (heights[i] - heights[j]);
            offer_foot(best, side, vec_step(cell->at[i], part, vec_minus(cell->at[j], cell->at[i])),
                       other);
        }
    }
}

static void offer_edges(closest *best, vec p, vec p_end, vec q, vec q_end) {
    vec u = vec_minus(p_end, p);
    vec v = vec_minus(q_end, q);
    vec normal = vec_cross(u, v);
    real ahead = vec_dot(vec_cross(vec_minus(q, p), v), normal);
    if (ahead > 0 && ahead < vec_dot(normal, normal)) {
        vec point = vec_step(p, ahead / vec_dot(normal, normal), u);
        offer(best, 0, point, segment_nearest(q, q_end, point));
    }
}

static void offer_all(closest *best, const simplex *a, const simplex *b) {
    offer_corners(best, 0, a, b);
    offer_corners(best, 1, b, a);
    for (size_t i = 0; a->size > 1 && b->size > 1 && i < edge_count(a); i++) {
        for (size_t k = 0; k < edge_count(b); k++) {
            offer_edges(best, a->at[i], a->at[(i + 1) % 3], b->at[k], b->at[(k + 1) % 3]);
        }
    }
}

static void offer_corners_of(closest *best, const simplex *a, size_t size, const vec *corners) {
    simplex b = simplex_make(size, corners);
    offer_all(best, a, &b);
}

/* What b sweeps is a prism. Either a comes closest to its surface, or a's corner lies inside. */
void simplex_approach(const simplex *a, const simplex *b, vec motion, closest *best) {
    offer_all(best, a, b);
    if (vec_dot(motion, motion) == 0) {
        return;
    }
    const vec ends[3] = {vec_step(b->at[0], 1, motion), vec_step(b->at[1], 1, motion),
                         vec_step(b->at[2], 1, motion)};
    if (b->size == 1) {
        offer_corners_of(best, a, 2, (const vec[]){b->at[0], ends[0]});
        return;
    }
    for (size_t i = 0; i < edge_count(b); i++) {
        size_t j = (i + 1) % 3;
        offer_corners_of(best, a, 3, (const vec[]){b->at[i], b->at[j], ends[j]});
        offer_corners_of(best, a, 3, (const vec[]){b->at[i], ends[j], ends[i]});
    }
    if (b->size == 3) {
        offer_corners_of(best, a, 3, ends);
        simplex back = simplex_make(2, (const vec[]){a->at[0], vec_minus(a->at[0], motion)});
        offer_all(best, &back, b);
    }
}
