#include "world/queries/prepared_query.h"

#include "world/finder.h"

/* Even a ray at the origin has this slack, as eb_finite_inverse needs. */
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
    } else if (kind == EB_QUERY_CAST) {
        query.cast.ray.max_distance = INFINITY;
        query.cast.rotation[3] = 1;
    }
    return query;
}

/* The flaws of a ray's or a cast's origin, direction and max_distance. */
#define PATH_FLAWS(kind)                                                                           \
    {                                                                                              \
        EB_BAD_POSITION(kind ".origin"), EB_BAD_DIRECTION(kind ".direction"),                      \
            kind ".max_distance must not be negative"                                              \
    }

/* The probe's AABB is left to the caller. */
static const char *prepare_path(eb_prepared_query *prepared, const eb_ray_query *ray,
                                const char *const *flaws) {
    if (!eb_is_position(ray->origin)) {
        return flaws[0];
    }
    if (eb_normalize(ray->direction, 3, prepared->cast.direction) == 0) {
        return flaws[1];
    }
    prepared->cast.wants_contact = prepared->query->details;
    prepared->slack = EB_SLACK * eb_largest3(ray->origin) + LEAST_SLACK;
    prepared->reach = prepared->probe.reach = ray->max_distance;
    prepared->probe.kind = EB_PROBE_RAY;
    for (size_t i = 0; i < 3; i++) {
        prepared->probe.inverse[i] = eb_finite_inverse(prepared->cast.direction[i]);
    }
    return ray->max_distance >= 0 ? NULL : flaws[2];
}

static const char *prepare_ray(eb_prepared_query *prepared, const eb_ray_query *ray) {
    static const char *const flaws[] = PATH_FLAWS("ray");
    const char *flaw = prepare_path(prepared, ray, flaws);
    for (size_t i = 0; flaw == NULL && i < 3; i++) {
        prepared->probe.aabb.low[i] = ray->origin[i] + prepared->slack;
        prepared->probe.aabb.high[i] = ray->origin[i] - prepared->slack;
    }
    eb_posed_shape_of_ball(&prepared->cast.mover, ray->origin, 0);
    return flaw;
}

/* Gives a cast's shape its kind and the half extents of its box, or returns what is wrong. */
static const char *size_cast(const eb_cast_query *cast, eb_geometry_kind *kind, double *half) {
    *kind = EB_GEOMETRY_BOX;
    if (cast->primitive == EB_PRIMITIVE_BOX) {
        eb_copy3(cast->half_extents, half);
        return eb_is_extents(half) ? NULL : EB_BAD_LENGTH("cast.half_extents");
    }
    *kind = EB_GEOMETRY_SPHERE;
    half[0] = half[1] = half[2] = cast->radius;
    if (cast->primitive == EB_PRIMITIVE_CAPSULE) {
        *kind = EB_GEOMETRY_CAPSULE;
        half[1] += cast->half_height;
        if (!eb_is_length(cast->half_height)) {
            return EB_BAD_LENGTH("cast.half_height");
        }
    } else if (cast->primitive != EB_PRIMITIVE_SPHERE) {
        return "the cast's primitive is unknown";
    }
    return eb_is_length(cast->radius) ? NULL : EB_BAD_LENGTH("cast.radius");
}

static const char *prepare_cast(eb_prepared_query *prepared, const eb_cast_query *cast) {
    static const char *const flaws[] = PATH_FLAWS("cast");
    double half[3];
    eb_local_shape local = {.box = {.half_extents = half}};
    eb_transform pose;
    const char *flaw = prepare_path(prepared, &cast->ray, flaws);
    if (flaw == NULL) {
        flaw = size_cast(cast, &local.kind, half);
    }
    if (flaw != NULL) {
        return flaw;
    }
    if (!eb_rotation_normalize(cast->rotation, pose.rotation)) {
        return EB_BAD_DIRECTION("cast.rotation");
    }
    eb_copy3(cast->ray.origin, pose.position);
    eb_posed_shape_place(&prepared->cast.mover, &local, &pose);
    eb_posed_box posed;
    eb_posed_box_place(&posed, &local.box, &pose);
    posed.slack += LEAST_SLACK;
    prepared->slack = posed.slack;
    eb_posed_box_min_max(&posed, prepared->probe.aabb.high, prepared->probe.aabb.low);
    return NULL;
}

static const char *prepare_nearest(eb_prepared_query *prepared, const eb_nearest_query *nearest) {
    prepared->slack = EB_SLACK * eb_largest3(nearest->point);
    eb_posed_shape_of_ball(&prepared->cast.mover, nearest->point, 0);
    if (!eb_is_position(nearest->point)) {
        return EB_BAD_POSITION("nearest.point");
    }
    return nearest->k > 0 ? NULL : "nearest.k must be at least 1";
}

static const char *prepare_sphere(eb_prepared_query *prepared, const eb_sphere_query *sphere) {
    prepared->slack = EB_SLACK * eb_largest3(sphere->center);
    prepared->probe = eb_sphere_probe(sphere->center, sphere->radius, prepared->probe.mask);
    eb_posed_shape_of_ball(&prepared->cast.mover, sphere->center, sphere->radius);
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
    const eb_local_shape local = {EB_GEOMETRY_BOX, {.half_extents = box->half_extents}, NULL};
    eb_posed_box_place(&prepared->posed, &local.box, &pose);
    eb_posed_shape_place(&prepared->cast.mover, &local, &pose);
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
    prepared->probe.mask = query->mask;
    prepared->reach = INFINITY;
    if (query->ignore_count > EB_MAX_IGNORED) {
        return "ignore must have at most 10000 ids";
    }
    if ((query->limit > 0 || query->details) && !eb_query_travels(query)) {
        return "limit and details are only for a ray or a cast";
    }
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
        return prepare_cast(prepared, &query->cast);
    }
    return "the kind is unknown";
}
