#include "collide/tree_cast.h"

#include "collide/gjk.h"
#include "collide/part_walk.h"

typedef struct cast_walk {
    eb_part_walk walk;
    eb_impact first; /* so far, in the tree's frame; at an infinite distance if there is none */
    double corners[3][3]; /* of the part that was met there */
} cast_walk;

static void take_part(eb_part_walk *walk, eb_id name, double key) {
    cast_walk *self = (cast_walk *)walk;
    eb_impact impact;
    if (!eb_convex_cast_after(&walk->pair, walk->direction, key, walk->bound, &impact)) {
        return;
    }
    impact.distance = eb_part_distance(impact.distance, key);
    if (impact.distance >= self->first.distance) {
        return;
    }
    self->first = impact;
    self->first.contact.part = name;
    for (size_t k = 0; k < walk->part.kind; k++) {
        eb_copy3(walk->part.corners[k], self->corners[k]);
    }
    walk->bound = impact.distance > 0 ? eb_min(impact.distance, walk->bound) : -INFINITY;
}

/* Takes the contact of a triangle that is met at the same distance, by its face. */
static void take_tied_face(eb_part_walk *walk, eb_id name, double key) {
    cast_walk *self = (cast_walk *)walk;
    eb_impact impact;
    if (eb_convex_cast_after(&walk->pair, walk->direction, key, walk->bound, &impact) &&
        fabs(impact.distance - self->first.distance) <= eb_gjk_precision(&walk->pair) &&
        eb_prefer_face_normal(&walk->pair, walk->direction, &impact)) {
        self->first.contact = impact.contact;
        self->first.contact.part = name;
        walk->bound = -INFINITY;
    }
}

/* Where a shape with no ball meets an edge, many planes part the two. If it meets a face there too,
 * as on a triangle of no area in a floor, that face's plane is the one that a game wants. */
static void write_contact(cast_walk *self, const eb_convex *mover, eb_contact *contact) {
    eb_part_walk *walk = &self->walk;
    if (walk->tree->has_triangles && self->first.distance > 0) {
        for (size_t k = 0; k < 3; k++) {
            eb_copy3(self->corners[k], walk->part.corners[k]);
        }
        eb_convex_finish(&walk->part, EB_CONVEX_TRIANGLE);
        if (!eb_prefer_face_normal(&walk->pair, walk->direction, &self->first) &&
            walk->pair.radius == 0) {
            walk->take = take_tied_face;
            walk->bound = self->first.distance + eb_gjk_precision(&walk->pair);
            eb_part_walk_run(walk, &walk->frame, mover, walk->tree->root);
        }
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
    eb_part_walk_run(walk, &walk->frame, pair->a, walk->tree->root);
    impact->distance = self.first.distance * walk->frame.scale;
    if (self.first.distance == INFINITY) {
        return false;
    }
    if (wants_contact) {
        write_contact(&self, pair->a, &impact->contact);
    }
    return true;
}
