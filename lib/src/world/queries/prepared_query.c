#include "world/queries/prepared_query.h"

#include <float.h>

#include "world/finder.h"

/* A ray that runs along a face must stay inside the AABB, although the inverse of its direction has
 * to be finite. At this slope it takes 1e90 units to cross the least slack, and no product
 * overflows. */
static const double LEAST_SLOPE = 1e-240;
static const double LEAST_SLACK = 1e-150;

eb_query eb_query_defaults(eb_query_kind kind) {
    eb_query query;
    memset(&query, 0, sizeof query);
    query.kind = kind;
    query.mask = EB_ALL_LAYERS;
    if (kind == EB_QUERY_RAY) {
        query.ray.max_distance = INFINITY;
    } else if (kind == EB_QUERY_NEAREST) {
        query.nearest.k = 1;
    } else if (kind == EB_QUERY_BOX) {
        query.box.rotation[3] = 1;
    }
    return query;
}

static const char *prepare_ray(eb_prepared_query *prepared, const eb_ray_query *ray) {
    if (!eb_is_position(ray->origin)) {
        return EB_BAD_POSITION("ray.origin");
    }
    if (eb_normalize(ray->direction, 3, prepared->direction) == 0) {
        return EB_BAD_DIRECTION("ray.direction");
    }
    prepared->slack = EB_SLACK * eb_largest3(ray->origin) + LEAST_SLACK;
    eb_probe *probe = &prepared->probe;
    probe->kind = EB_PROBE_RAY;
    probe->reach = ray->max_distance;
    for (size_t i = 0; i < 3; i++) {
        double slope = prepared->direction[i];
        probe->inverse[i] = 1 / copysign(eb_max(fabs(slope), LEAST_SLOPE), slope);
        probe->aabb.low[i] = ray->origin[i] + prepared->slack;
        probe->aabb.high[i] = ray->origin[i] - prepared->slack;
    }
    return ray->max_distance >= 0 ? NULL : "ray.max_distance must not be negative";
}

static const char *prepare_nearest(eb_prepared_query *prepared, const eb_nearest_query *nearest) {
    prepared->slack = EB_SLACK * eb_largest3(nearest->point);
    if (!eb_is_position(nearest->point)) {
        return EB_BAD_POSITION("nearest.point");
    }
    return nearest->k > 0 ? NULL : "nearest.k must be at least 1";
}

static const char *prepare_sphere(eb_prepared_query *prepared, const eb_sphere_query *sphere) {
    prepared->slack = EB_SLACK * eb_largest3(sphere->center);
    prepared->probe = eb_sphere_probe(sphere->center, sphere->radius, prepared->probe.mask);
    if (!eb_is_position(sphere->center)) {
        return EB_BAD_POSITION("sphere.center");
    }
    return eb_is_length(sphere->radius) ? NULL : EB_BAD_LENGTH("sphere.radius");
}

static const char *prepare_box(eb_prepared_query *prepared, const eb_box_query *box) {
    eb_transform pose;
    if (!eb_is_position(box->center)) {
        return EB_BAD_POSITION("box.center");
    }
    if (!eb_is_extents(box->half_extents)) {
        return EB_BAD_LENGTH("box.half_extents");
    }
    if (!eb_rotation_normalize(box->rotation, pose.rotation)) {
        return EB_BAD_DIRECTION("box.rotation");
    }
    memcpy(pose.position, box->center, sizeof box->center);
    eb_posed_box_place(&prepared->posed, &(eb_local_box){.half_extents = box->half_extents}, &pose);
    prepared->probe.kind = EB_PROBE_AABB;
    prepared->probe.aabb = eb_posed_box_aabb(&prepared->posed);
    return NULL;
}

static const char *prepare_planes(eb_prepared_query *prepared, const eb_planes_query *planes) {
    if (planes->count < 1 || planes->count > EB_MAX_PLANES) {
        return "there must be 1 to 64 planes";
    }
    for (size_t i = 0; i < planes->count; i++) {
        const double *row = planes->rows + 4 * i;
        double length = eb_normalize(row, 3, prepared->planes + 4 * i);
        if (length == 0) {
            return EB_BAD_DIRECTION("a plane's normal");
        }
        if (!eb_is_coordinate(row[3])) {
            return EB_BAD_POSITION("a plane's offset");
        }
        prepared->planes[4 * i + 3] = row[3] / length;
    }
    prepared->probe.kind = EB_PROBE_PLANES;
    prepared->probe.planes = prepared->planes;
    prepared->probe.plane_count = planes->count;
    return NULL;
}

const char *eb_query_prepare(eb_prepared_query *prepared, const eb_query *query) {
    prepared->query = query;
    prepared->probe = (eb_probe){.mask = query->mask};
    switch (query->kind) {
    case EB_QUERY_RAY:
        return prepare_ray(prepared, &query->ray);
    case EB_QUERY_NEAREST:
        return prepare_nearest(prepared, &query->nearest);
    case EB_QUERY_SPHERE:
        return prepare_sphere(prepared, &query->sphere);
    case EB_QUERY_BOX:
        return prepare_box(prepared, &query->box);
    case EB_QUERY_PLANES:
        return prepare_planes(prepared, &query->planes);
    case EB_QUERY_CAST:
        break;
    }
    return "the kind is unknown";
}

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

static double test_box(const eb_prepared_query *prepared, const eb_posed_box *posed) {
    const eb_query *query = prepared->query;
    double distance = 0;
    switch (query->kind) {
    case EB_QUERY_RAY:
        distance = eb_posed_box_ray(posed, query->ray.origin, prepared->direction);
        if (!is_within(prepared, posed, distance, query->ray.max_distance)) {
            return -1;
        }
        /* Adding zero turns -0 into 0, whose bits sort first. */
        return eb_min(distance, query->ray.max_distance) + 0.0;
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

/* This is where queries depend on the kind of geometry. */
double eb_query_test(const eb_prepared_query *prepared, const eb_body_hot *body,
                     const eb_transform *pose) {
    switch (eb_body_geometry(body)) {
    case EB_GEOMETRY_BOX: {
        eb_posed_box posed;
        eb_body_place(body, pose, &posed);
        return test_box(prepared, &posed);
    }
    }
    __builtin_unreachable();
}
