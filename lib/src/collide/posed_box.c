#include "collide/posed_box.h"

#include <string.h>

/* Along a flatter slope than this, rounding decides where a ray crosses a face. */
static const double GRAZING = 1e-7;

void eb_posed_box_from_obb(eb_posed_box *posed, const eb_obb *box) {
    memcpy(posed->center, box->center, sizeof box->center);
    memcpy(posed->axes, box->axes, sizeof box->axes);
    memcpy(posed->half_extents, box->half_extents, sizeof box->half_extents);
    eb_posed_box_finish(posed, 0);
}

bool eb_posed_boxes_touch(const eb_posed_box *a, const eb_posed_box *b) {
    return eb_posed_boxes_apart(a, b) == 0;
}

bool eb_obb_touch(const eb_obb *a, const eb_obb *b) {
    eb_posed_box posed[2];
    eb_posed_box_from_obb(&posed[0], a);
    eb_posed_box_from_obb(&posed[1], b);
    return eb_posed_boxes_touch(&posed[0], &posed[1]);
}

/* The volume that a box sweeps is like a box with a fourth edge, the motion, centred on the middle
 * of the way. So the separating axis test only gains the axes across that edge. */
bool eb_posed_boxes_touch_swept(const eb_posed_box *a, const eb_posed_box *b,
                                const double *motion) {
    double offset[3];
    for (size_t i = 0; i < 3; i++) {
        offset[i] = (b->center[i] - a->center[i]) - motion[i] / 2;
    }
    eb_sat_view views[2];
    for (size_t side = 0; side < 2; side++) {
        eb_sat_view *view = &views[side];
        const eb_posed_box *own = side == 0 ? a : b;
        eb_sat_view_init(view, own, side == 0 ? b : a, offset);
        eb_to_frame(own->axes, motion, view->edges[3]);
        view->lengths[3] = 0.5;
        if ((eb_faces_separate(view, 4) | eb_edge_separates(view, 4, 3)) != 0) {
            return false;
        }
    }
    return (eb_edge_separates(views, 4, 0) | eb_edge_separates(views, 4, 1) |
            eb_edge_separates(views, 4, 2)) == 0;
}

/* Writes the excess over the box of the point end - part * step, all in the box's frame. */
static void excess_at(const eb_posed_box *posed, const double *end, const double *step, double part,
                      double *excess) {
    const double local[3] = {end[0] - part * step[0], end[1] - part * step[1],
                             end[2] - part * step[2]};
    eb_posed_box_excess(posed, local, excess);
}

/* The least squared distance on a piece of the way that passes the plane of no face. It is a
 * parabola there, of the axes along which the middle of the piece lies beyond the box. */
static double least_on_piece(const eb_posed_box *posed, const double *end, const double *step,
                             double low, double high) {
    double excess[3];
    double middle = (low + high) / 2;
    excess_at(posed, end, step, middle, excess);
    double square = DBL_MIN;
    for (size_t i = 0; i < 3; i++) {
        square += excess[i] != 0 ? step[i] * step[i] : 0;
    }
    excess_at(posed, end, step, eb_median3(low, middle + eb_dot3(excess, step) / square, high),
              excess);
    return eb_dot3(excess, excess);
}

/* Every piece is tried. The distance is convex, but on a way that grazes a face, rounding hides to
 * which side it falls. */
double eb_posed_box_distance_swept(const eb_posed_box *posed, const double *end,
                                   const double *motion) {
    double local[3];
    double step[3];
    double passes[6];
    eb_posed_box_local(posed, end, local);
    eb_to_frame(posed->axes, motion, step);
    for (size_t i = 0; i < 3; i++) {
        double inverse = eb_finite_inverse(step[i]);
        passes[2 * i] = (local[i] - posed->half_extents[i]) * inverse;
        passes[2 * i + 1] = (local[i] + posed->half_extents[i]) * inverse;
    }
    double least = INFINITY;
    double low = 0;
    while (low < 1 && least > 0) {
        double high = 1;
        for (size_t face = 0; face < 6; face++) {
            high = passes[face] > low ? eb_min(passes[face], high) : high;
        }
        least = eb_min(least_on_piece(posed, local, step, low, high), least);
        low = high;
    }
    return sqrt(least);
}

/* The slab method. The box grown by its slack decides whether the ray hits, and the box itself
 * decides where. */
double eb_posed_box_ray(const eb_posed_box *posed, const double *origin, const double *direction,
                        double reach) {
    double local[3];
    double step[3];
    eb_posed_box_local(posed, origin, local);
    eb_to_frame(posed->axes, direction, step);
    double slack = eb_max(posed->slack, EB_SLACK * eb_largest3(origin));
    double enter = 0;
    double leave = reach;
    double distance = 0;
    for (size_t i = 0; i < 3; i++) {
        double half = posed->half_extents[i];
        double slope = fabs(step[i]);
        if (slope == 0) {
            if (fabs(local[i]) > half + slack) {
                return INFINITY;
            }
            continue;
        }
        double ahead = -local[i] * copysign(1, step[i]); /* to the middle plane */
        double near = (ahead - half - slack) / slope;
        enter = eb_max(near, enter);
        leave = eb_min((ahead + half + slack) / slope, leave);
        distance = eb_max(slope > GRAZING ? (ahead - half) / slope : near, distance);
    }
    return enter <= leave ? eb_min(distance, leave) : INFINITY;
}

/* The point lies on each face that it could have entered by, and inside all the others that face
 * the ray. Of the former, one that the ray only grazes is the last choice. */
void eb_posed_box_entry_normal(const eb_posed_box *posed, const double *point,
                               const double *direction, double *normal) {
    double local[3];
    double step[3];
    eb_posed_box_local(posed, point, local);
    eb_to_frame(posed->axes, direction, step);
    double best = -INFINITY;
    for (size_t i = 0; i < 3; i++) {
        double outward = -copysign(1, step[i]);
        double height = outward * local[i] - posed->half_extents[i];
        if (fabs(step[i]) <= GRAZING) {
            height -= 4 * posed->slack;
        }
        if (step[i] != 0 && height > best) {
            best = height;
            eb_scale3(outward, posed->axes + 3 * i, normal);
        }
    }
}

bool eb_posed_box_reaches(const eb_posed_box *posed, const double *plane) {
    double height = eb_dot3(plane, posed->center) + plane[3];
    for (size_t i = 0; i < 3; i++) {
        height += posed->half_extents[i] * fabs(eb_dot3(plane, posed->axes + 3 * i));
    }
    return height >= -posed->slack;
}
