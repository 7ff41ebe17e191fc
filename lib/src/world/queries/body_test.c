#include "world/queries/body_test.h"

#include <float.h>

#include "collide/mesh_ray.h"

/* In the unit of eb_limits.tests. */
enum { COST_OF_PLACING = 3 };

static bool is_within(const eb_prepared_query *prepared, const eb_posed_box *posed, double distance,
                      double limit) {
    return distance - eb_max(posed->slack, prepared->slack) <= eb_min(limit, DBL_MAX);
}

static bool reaches_all(const eb_prepared_query *prepared, const eb_posed_box *posed) {
    bool reaches = true;
    for (size_t i = 0; reaches && i < prepared->probe.plane_count; i++) {
        reaches = eb_posed_box_reaches(posed, prepared->planes + 4 * i);
    }
    return reaches;
}

/* A box has closed forms for all but casts. */
static double test_box(const eb_prepared_query *prepared, const eb_posed_box *posed) {
    const eb_query *query = prepared->query;
    double distance = 0;
    switch (query->kind) {
    case EB_QUERY_RAY:
        distance = eb_posed_box_ray(posed, query->ray.origin, prepared->cast.direction,
                                    query->ray.max_distance);
        /* Adding zero turns -0 into 0, whose bits sort first. */
        return distance < INFINITY ? distance + 0.0 : -1;
    case EB_QUERY_NEAREST:
        return eb_posed_box_distance(posed, query->nearest.point);
    case EB_QUERY_SPHERE:
        distance = eb_posed_box_distance(posed, query->sphere.center);
        return is_within(prepared, posed, distance, query->sphere.radius) ? 0 : -1;
    case EB_QUERY_BOX:
        return eb_posed_boxes_touch(&prepared->posed, posed) ? 0 : -1;
    default:
        return reaches_all(prepared, posed) ? 0 : -1;
    }
}

/* For a ray or a cast. */
static double test_path(const eb_prepared_query *prepared, const eb_narrow_phase *phase,
                        const eb_body_hot *body, const eb_transform *pose, double bound,
                        eb_impact *impact) {
    const eb_cast *cast = &prepared->cast;
    const eb_local_shape local = eb_body_local_shape(body);
    bool is_met = false;
    if (eb_is_mesh_ray(cast, &local)) {
        is_met = eb_mesh_ray(phase, cast, &local, pose, bound, impact);
    } else {
        eb_posed_shape shape;
        eb_posed_shape_place(&shape, &local, pose);
        is_met = eb_posed_shape_cast(phase, cast, &shape, bound, impact);
    }
    return is_met ? eb_min(impact->distance, prepared->reach) + 0.0 : -1;
}

/* For the other kinds of query. */
static double test_shape(const eb_prepared_query *prepared, const eb_narrow_phase *phase,
                         const eb_posed_shape *shape, double bound) {
    const eb_posed_shape *own = &prepared->cast.mover;
    switch (prepared->query->kind) {
    case EB_QUERY_NEAREST: {
        double distance = eb_posed_shapes_distance(phase, own, shape, bound);
        return distance < INFINITY ? distance : -1;
    }
    case EB_QUERY_PLANES:
        for (size_t i = 0; i < prepared->probe.plane_count; i++) {
            if (!eb_posed_shape_reaches(phase, shape, prepared->planes + 4 * i)) {
                return -1;
            }
        }
        return 0;
    default:
        return eb_posed_shapes_touch(phase, own, shape, NULL) ? 0 : -1;
    }
}

/* Gives a ray's contact the point on the ray itself, and turns each -0 into 0. */
static void finish_contact(const eb_prepared_query *prepared, double distance,
                           eb_contact *contact) {
    const eb_query *query = prepared->query;
    if (query->kind == EB_QUERY_RAY) {
        eb_add_scaled3(query->ray.origin, distance, prepared->cast.direction, contact->point);
    }
    for (size_t i = 0; i < 3; i++) {
        contact->point[i] += 0.0;
        contact->normal[i] = distance > 0 ? contact->normal[i] + 0.0 : 0;
    }
}

double eb_query_test(const eb_prepared_query *prepared, const eb_narrow_phase *phase,
                     const eb_body_hot *body, const eb_transform *pose, double bound,
                     eb_contact *contact) {
    const eb_query *query = prepared->query;
    double distance = 0;
    if (eb_body_is_box(body) && query->kind != EB_QUERY_CAST) {
        eb_posed_box posed;
        eb_body_place(body, pose, &posed);
        distance = test_box(prepared, &posed);
        if (query->details && distance >= 0) {
            *contact = (eb_contact){.part = EB_NO_ID};
            eb_add_scaled3(query->ray.origin, distance, prepared->cast.direction, contact->point);
            eb_posed_box_entry_normal(&posed, contact->point, prepared->cast.direction,
                                      contact->normal);
        }
    } else if (eb_query_travels(query)) {
        eb_impact impact;
        *phase->tests -= COST_OF_PLACING;
        distance = test_path(prepared, phase, body, pose, bound, &impact);
        if (query->details && distance >= 0) {
            *contact = impact.contact;
        }
    } else {
        eb_posed_shape shape;
        eb_body_place_shape(body, pose, &shape);
        *phase->tests -= COST_OF_PLACING;
        distance = test_shape(prepared, phase, &shape, bound);
    }
    if (query->details && distance >= 0) {
        finish_contact(prepared, distance, contact);
    }
    return distance;
}
