#include "collide/tree_cast.h"

#include "collide/part_walk.h"

/* A sheared triangle with less area than this, over the square of its largest coordinate, is a
 * sliver or is seen edge on. Rounding would move a ray's hit on it by more than the tolerance. */
static const double LEAST_AREA = 1e-4;

typedef struct cast_walk {
    eb_part_walk walk;
    eb_impact first; /* so far, in the tree's frame; at an infinite distance if there is none */
    double corners[3][3]; /* of the part that was met there */
} cast_walk;

/* Keeps an impact on the walk's part, if it is the first. */
static void keep(cast_walk *self, const eb_impact *impact, eb_id name, double key) {
    eb_part_walk *walk = &self->walk;
    /* A cast may stop short by its tolerance. The key is nearer to the truth then. */
    double distance = impact->distance > 0 ? eb_max(impact->distance, key) : 0;
    if (distance >= self->first.distance) {
        return;
    }
    self->first = *impact;
    self->first.distance = distance;
    self->first.contact.part = name;
    for (size_t k = 0; k < walk->part.kind; k++) {
        eb_copy3(walk->part.corners[k], self->corners[k]);
    }
    walk->bound = distance > 0 ? eb_min(distance, walk->bound) : -INFINITY;
}

static void take_part(eb_part_walk *walk, eb_id name, double key) {
    eb_impact impact;
    if (eb_convex_cast(&walk->pair, walk->direction, walk->bound, &impact)) {
        keep((cast_walk *)walk, &impact, name, key);
    }
}

/* Rays of no radius on a mesh */

typedef struct ray_walk {
    eb_ray_walk ray;
    cast_walk *cast;
} ray_walk;

/* Returns how far along the ray it crosses the triangle, which may be negative, and writes how far
 * the slack could move that. Returns NaN if the ray passes just outside an edge, or grazes. */
static double crossing(const eb_ray_walk *ray, const double *direction, const eb_convex *triangle,
                       double *doubt) {
    double x[3];
    double y[3];
    double z[3];
    for (size_t k = 0; k < 3; k++) {
        const double *corner = triangle->corners[k];
        z[k] = corner[ray->axes[2]] - ray->origin[ray->axes[2]];
        x[k] = (corner[ray->axes[0]] - ray->origin[ray->axes[0]]) - z[k] * ray->shear[0];
        y[k] = (corner[ray->axes[1]] - ray->origin[ray->axes[1]]) - z[k] * ray->shear[1];
    }
    double weights[3];
    eb_cross3(x, y, weights);
    double area = weights[0] + weights[1] + weights[2];
    double largest = eb_max(eb_largest3(x), eb_largest3(y));
    bool is_inside = eb_min(eb_min(weights[0], weights[1]), weights[2]) >= 0 ||
                     eb_max(eb_max(weights[0], weights[1]), weights[2]) <= 0;
    if (!is_inside || !(fabs(area) > LEAST_AREA * largest * largest)) {
        return NAN;
    }
    double depth = z[0] + (weights[1] * (z[1] - z[0]) + weights[2] * (z[2] - z[0])) / area;
    *doubt = 16 * ray->slack * largest * (largest + triangle->size) / fabs(area);
    return depth / direction[ray->axes[2]];
}

/* What is in doubt, at an edge of the triangle or at an end of the ray, goes to the general cast.
 */
static void take_triangles(eb_ray_walk *ray, const eb_triangle_leaf *leaf, unsigned bits,
                           double key) {
    cast_walk *self = ((ray_walk *)ray)->cast;
    eb_part_walk *walk = &self->walk;
    for (; bits != 0 && ray->bound >= 0; bits &= bits - 1) {
        unsigned lane = (unsigned)__builtin_ctz(bits);
        eb_convex_of_triangle(&walk->part, leaf, lane);
        *ray->tests -= EB_COST_OF_GROUP;
        double doubt = 0;
        eb_impact impact = {.distance = crossing(ray, walk->direction, &walk->part, &doubt)};
        double beyond = impact.distance - ray->bound;
        if (!(fabs(impact.distance) > doubt) ||
            (beyond > 0 && beyond <= doubt && self->first.distance == INFINITY)) {
            take_part(walk, leaf->faces[lane], key);
        } else if (impact.distance > 0 && beyond <= 0) {
            eb_add_scaled3(ray->origin, impact.distance, walk->direction, impact.contact.point);
            eb_scale3(-1, walk->direction, impact.contact.normal);
            keep(self, &impact, leaf->faces[lane], key);
        }
        ray->bound = walk->bound;
    }
}

static void cast_ray(cast_walk *self, const eb_convex *point) {
    eb_part_walk *walk = &self->walk;
    const double *direction = walk->direction;
    eb_convex_into(&walk->frame, point, &walk->core);
    ray_walk along = {{take_triangles, .slack = walk->pair.slack, .bound = walk->bound,
                       .tests = walk->pair.phase->tests},
                      self};
    eb_ray_walk *ray = &along.ray;
    unsigned last = fabs(direction[1]) > fabs(direction[0]);
    last = fabs(direction[2]) > fabs(direction[last]) ? 2 : last; /* branchless, for speed */
    for (unsigned i = 0; i < 3; i++) {
        ray->origin[i] = walk->core.corners[0][i];
        ray->inverse[i] = eb_finite_inverse(direction[i]);
        ray->axes[i] = (last + 1 + i) % 3;
    }
    for (size_t i = 0; i < 2; i++) {
        ray->shear[i] = direction[ray->axes[i]] * ray->inverse[last];
    }
    walk->pair.phase->kernels->ray(walk->tree->root, ray);
}

static void write_contact(cast_walk *self, eb_contact *contact) {
    eb_part_walk *walk = &self->walk;
    if (walk->tree->has_triangles && self->first.distance > 0) {
        for (size_t k = 0; k < 3; k++) {
            eb_copy3(self->corners[k], walk->part.corners[k]);
        }
        eb_convex_finish(&walk->part, EB_CONVEX_TRIANGLE);
        eb_prefer_face_normal(&walk->pair, walk->direction, &self->first);
    }
    eb_point_out_of(&walk->frame, self->first.contact.point, contact->point);
    eb_from_frame(walk->frame.axes, self->first.contact.normal, contact->normal);
    contact->part = self->first.contact.part;
}

bool eb_tree_cast(const eb_convex_pair *pair, const double *direction, double reach,
                  bool wants_contact, eb_impact *impact) {
    cast_walk self;
    eb_part_walk *walk = &self.walk;
    eb_part_walk_begin(walk, pair, direction);
    walk->take = take_part;
    walk->bound = reach / walk->frame.scale;
    self.first.distance = INFINITY;
    if (pair->a->kind == EB_CONVEX_POINT && pair->radius == 0 && walk->tree->has_triangles) {
        cast_ray(&self, pair->a);
    } else {
        eb_part_walk_run(walk, &walk->frame, pair->a, walk->tree->root);
    }
    impact->distance = self.first.distance * walk->frame.scale;
    if (self.first.distance == INFINITY) {
        return false;
    }
    if (wants_contact) {
        write_contact(&self, &impact->contact);
    }
    return true;
}
