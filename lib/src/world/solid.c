/* A box against points, rays and planes. */
#include "world/solid.h"

/* Along a flatter slope than this, rounding decides where a ray crosses a face. */
static const double GRAZING = 1e-7;

static inline void to_local(const eb_solid *solid, const double *point, double *local) {
    double offset[3];
    for (size_t i = 0; i < 3; i++) {
        offset[i] = point[i] - solid->box.center[i];
    }
    eb_to_frame(solid->box.axes, offset, local);
}

/* From the box's nearest point to this one. */
static inline void excess_of(const eb_solid *solid, const double *local, double *excess) {
    for (size_t i = 0; i < 3; i++) {
        double half = solid->box.half_extents[i];
        excess[i] = local[i] - eb_max(eb_min(local[i], half), -half);
    }
}

double eb_solid_distance(const eb_solid *solid, const double *point) {
    double local[3];
    double excess[3];
    to_local(solid, point, local);
    excess_of(solid, local, excess);
    return sqrt(eb_dot3(excess, excess));
}

/* Writes the excess this part of the way back, and returns the slope of half its square. */
static double slope_at(const eb_solid *solid, const double *end, const double *step, double part,
                       double *excess) {
    const double local[3] = {end[0] - part * step[0], end[1] - part * step[1],
                             end[2] - part * step[2]};
    excess_of(solid, local, excess);
    return -eb_dot3(excess, step);
}

/* The slope rises all the way, and bends only where the point passes the plane of a face. */
double eb_solid_distance_swept(const eb_solid *solid, const double *end, const double *motion) {
    double local[3];
    double step[3];
    double excess[3];
    to_local(solid, end, local);
    eb_to_frame(solid->box.axes, motion, step);
    double low = 0;
    double high = 1;
    for (size_t face = 0; face < 6; face++) {
        size_t i = face / 2;
        double plane = face % 2 == 0 ? solid->box.half_extents[i] : -solid->box.half_extents[i];
        double part = step[i] != 0 ? (local[i] - plane) / step[i] : 0;
        if (part > low && part < high) {
            *(slope_at(solid, local, step, part, excess) < 0 ? &low : &high) = part;
        }
    }
    double before = eb_min(slope_at(solid, local, step, low, excess), 0);
    double after = eb_max(slope_at(solid, local, step, high, excess), 0);
    double nearest = after > before ? low + (high - low) * (before / (before - after)) : low;
    (void)slope_at(solid, local, step, nearest, excess);
    return sqrt(eb_dot3(excess, excess));
}

/* The box with its slack decides whether it is hit; the box itself, where. */
double eb_solid_ray(const eb_solid *solid, const double *origin, const double *direction) {
    double local[3];
    double step[3];
    to_local(solid, origin, local);
    eb_to_frame(solid->box.axes, direction, step);
    double slack = solid->slack + EB_SLACK * eb_largest3(origin);
    double enter = 0;
    double leave = INFINITY;
    double distance = 0;
    for (size_t i = 0; i < 3; i++) {
        double half = solid->box.half_extents[i];
        double slope = fabs(step[i]);
        if (slope == 0) {
            leave = fabs(local[i]) <= half + slack ? leave : -1;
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

bool eb_solid_reaches(const eb_solid *solid, const double *plane) {
    double height = eb_dot3(plane, solid->box.center) + plane[3];
    for (size_t i = 0; i < 3; i++) {
        height += solid->box.half_extents[i] * fabs(eb_dot3(plane, solid->box.axes + 3 * i));
    }
    return height >= -solid->slack;
}
