#include "collide/mesh_ray.h"

#include "collide/part_walk.h"

/* All is in the mesh's own frame. */
typedef struct ray_search {
    eb_ray_walk walk;
    const eb_narrow_phase *phase;
    /* The first hit so far. */
    const eb_triangle_leaf *leaf; /* NULL if there is none */
    unsigned lane;
    double key; /* of that leaf */
    double distance;
} ray_search;

/* The ray's origin and a triangle, for the general cast. */
typedef struct point_and_triangle {
    eb_convex_pair pair;
    eb_convex point;
    eb_convex triangle;
} point_and_triangle;

static void pair_up(point_and_triangle *two, const ray_search *self, const eb_triangle_leaf *leaf,
                    unsigned lane) {
    two->pair = (eb_convex_pair){self->phase, &two->point, &two->triangle, 0, 0, self->walk.slack};
    eb_copy3(self->walk.origin, two->point.corners[0]);
    eb_convex_finish(&two->point, EB_CONVEX_POINT);
    eb_convex_of_triangle(&two->triangle, leaf, lane);
}

/* The distance to a triangle by the general cast, or infinity. */
static double settle_doubt(const ray_search *self, const eb_ray_crossings *crossings,
                           unsigned lane) {
    point_and_triangle two;
    eb_impact impact;
    pair_up(&two, self, crossings->leaf, lane);
    return eb_convex_cast_after(&two.pair, self->walk.direction, crossings->key, self->walk.bound,
                                &impact)
               ? impact.distance
               : INFINITY;
}

static void take_triangles(eb_ray_walk *walk, const eb_ray_crossings *crossings) {
    ray_search *self = (ray_search *)walk;
    for (unsigned bits = crossings->met; bits != 0 && walk->bound >= 0; bits &= bits - 1) {
        unsigned lane = (unsigned)__builtin_ctz(bits);
        double distance = crossings->distances[lane];
        /* A crossing just beyond the ray's end may still be a touch. */
        if ((crossings->sure >> lane & 1) == 0 || (distance > walk->bound && self->leaf == NULL)) {
            distance = settle_doubt(self, crossings, lane);
        }
        distance = eb_part_distance(distance, crossings->key);
        if (distance < self->distance) {
            self->leaf = crossings->leaf;
            self->lane = lane;
            self->key = crossings->key;
            self->distance = distance;
            walk->bound = distance > 0 ? eb_min(distance, walk->bound) : -INFINITY;
        }
    }
}

static void aim(eb_ray_walk *walk) {
    const double *direction = walk->direction;
    static const unsigned orders[3][3] = {{1, 2, 0}, {2, 0, 1}, {0, 1, 2}};
    unsigned last = fabs(direction[1]) > fabs(direction[0]);
    last = fabs(direction[2]) > fabs(direction[last]) ? 2 : last; /* branchless, for speed */
    for (size_t i = 0; i < 3; i++) {
        walk->inverse[i] = eb_finite_inverse(direction[i]);
        walk->axes[i] = orders[last][i];
    }
    for (size_t i = 0; i < 2; i++) {
        walk->shear[i] = direction[walk->axes[i]] * walk->inverse[last];
    }
}

/* Returns false if the ray has met only an edge, whose normal it then gets. */
static bool write_contact(const ray_search *self, const eb_similarity *frame, eb_contact *contact) {
    point_and_triangle two;
    eb_impact impact = {.distance = self->distance};
    pair_up(&two, self, self->leaf, self->lane);
    bool is_settled =
        self->distance == 0 || eb_prefer_face_normal(&two.pair, self->walk.direction, &impact);
    if (!is_settled &&
        !eb_convex_cast_after(&two.pair, self->walk.direction, self->key, INFINITY, &impact)) {
        eb_scale3(-1, self->walk.direction, impact.contact.normal);
    }
    double point[3];
    eb_add_scaled3(self->walk.origin, self->distance, self->walk.direction, point);
    eb_point_out_of(frame, point, contact->point);
    eb_from_frame(frame->axes, impact.contact.normal, contact->normal);
    contact->part = self->leaf->faces[self->lane];
    return is_settled;
}

/* The general cast looks for a face that is met together with the edge. */
static void look_for_face(const eb_narrow_phase *phase, const eb_cast *cast,
                          const eb_local_shape *shape, const eb_transform *pose,
                          eb_impact *impact) {
    eb_posed_shape placed;
    eb_impact general;
    eb_posed_shape_place(&placed, shape, pose);
    double leeway = 4 * eb_max(placed.slack, cast->mover.slack);
    if (eb_posed_shape_cast(phase, cast, &placed, impact->distance + leeway, &general) &&
        fabs(general.distance - impact->distance) <= leeway && general.distance > 0) {
        impact->contact = general.contact;
    }
}

bool eb_mesh_ray(const eb_narrow_phase *phase, const eb_cast *cast, const eb_local_shape *shape,
                 const eb_transform *pose, double reach, eb_impact *impact) {
    /* Turned, a mesh's own coordinates can be nearly twice its largest in the world. */
    double largest = shape->box.scale * shape->collider->largest / 2;
    double slack =
        eb_max(EB_SLACK * eb_max(eb_largest3(pose->position), largest), cast->mover.slack) +
        EB_LEAST_SLACK;
    eb_similarity frame;
    eb_copy3(pose->position, frame.origin);
    eb_rotation_axes(pose->rotation, frame.axes);
    frame.scale = eb_usable_scale(shape->collider, shape->box.scale, slack);

    ray_search self;
    self.phase = phase;
    self.leaf = NULL;
    self.distance = INFINITY;
    eb_point_into(&frame, cast->mover.core.corners[0], self.walk.origin);
    eb_to_frame(frame.axes, cast->direction, self.walk.direction);
    aim(&self.walk);
    self.walk.take = take_triangles;
    self.walk.slack = slack / frame.scale + EB_LEAST_SLACK;
    self.walk.bound = reach / frame.scale;
    self.walk.tests = phase->tests;
    phase->kernels->ray(shape->collider->tree.root, &self.walk);

    impact->distance = self.distance * frame.scale;
    if (self.leaf != NULL && cast->wants_contact &&
        !write_contact(&self, &frame, &impact->contact)) {
        look_for_face(phase, cast, shape, pose, impact);
    }
    return self.leaf != NULL;
}
