#include "world/question.h"

#include <float.h>

#include "world/finder.h"

/* A ray along a face must stay in its box, though the inverse of its direction is finite: at this
 * slope it takes 1e90 units to cross the least slack, and no product overflows. */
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

static const char *prepare_ray(eb_question *question, const eb_ray_query *ray) {
    if (!eb_is_position(ray->origin)) {
        return EB_BAD_POSITION("ray.origin");
    }
    if (eb_normalize(ray->direction, 3, question->direction) == 0) {
        return EB_BAD_DIRECTION("ray.direction");
    }
    question->slack = EB_SLACK * eb_largest3(ray->origin) + LEAST_SLACK;
    eb_probe *probe = &question->probe;
    probe->kind = EB_PROBE_RAY;
    probe->reach = ray->max_distance;
    for (size_t i = 0; i < 3; i++) {
        double slope = question->direction[i];
        probe->inverse[i] = 1 / copysign(eb_max(fabs(slope), LEAST_SLOPE), slope);
        probe->bounds.low[i] = ray->origin[i] + question->slack;
        probe->bounds.high[i] = ray->origin[i] - question->slack;
    }
    return ray->max_distance >= 0 ? NULL : "ray.max_distance must not be negative";
}

static const char *prepare_nearest(eb_question *question, const eb_nearest_query *nearest) {
    question->slack = EB_SLACK * eb_largest3(nearest->point);
    if (!eb_is_position(nearest->point)) {
        return EB_BAD_POSITION("nearest.point");
    }
    return nearest->k > 0 ? NULL : "nearest.k must be at least 1";
}

static const char *prepare_sphere(eb_question *question, const eb_sphere_query *sphere) {
    question->slack = EB_SLACK * eb_largest3(sphere->center);
    question->probe = eb_sphere_probe(sphere->center, sphere->radius, question->probe.mask);
    if (!eb_is_position(sphere->center)) {
        return EB_BAD_POSITION("sphere.center");
    }
    return eb_is_length(sphere->radius) ? NULL : EB_BAD_LENGTH("sphere.radius");
}

static const char *prepare_box(eb_question *question, const eb_box_query *box) {
    eb_core body = {0};
    if (!eb_is_position(box->center)) {
        return EB_BAD_POSITION("box.center");
    }
    if (!eb_is_extents(box->half_extents)) {
        return EB_BAD_LENGTH("box.half_extents");
    }
    if (!eb_rotation_normalize(box->rotation, body.stance.rotation)) {
        return EB_BAD_DIRECTION("box.rotation");
    }
    memcpy(body.stance.position, box->center, sizeof box->center);
    memcpy(body.half_extents, box->half_extents, sizeof box->half_extents);
    eb_core_solid(&body, &body.stance, &question->solid);
    question->probe.kind = EB_PROBE_BOUNDS;
    question->probe.bounds = eb_solid_bounds(&question->solid);
    return NULL;
}

static const char *prepare_planes(eb_question *question, const eb_planes_query *planes) {
    if (planes->count < 1 || planes->count > EB_MAX_PLANES) {
        return "there must be 1 to 64 planes";
    }
    for (size_t i = 0; i < planes->count; i++) {
        const double *row = planes->rows + 4 * i;
        double length = eb_normalize(row, 3, question->planes + 4 * i);
        if (length == 0) {
            return EB_BAD_DIRECTION("a plane's normal");
        }
        if (!eb_is_coordinate(row[3])) {
            return EB_BAD_POSITION("a plane's offset");
        }
        question->planes[4 * i + 3] = row[3] / length;
    }
    question->probe.kind = EB_PROBE_PLANES;
    question->probe.planes = question->planes;
    question->probe.plane_count = planes->count;
    return NULL;
}

const char *eb_question_prepare(eb_question *question, const eb_query *query) {
    question->query = query;
    question->probe = (eb_probe){.mask = query->mask};
    switch (query->kind) {
    case EB_QUERY_RAY:
        return prepare_ray(question, &query->ray);
    case EB_QUERY_NEAREST:
        return prepare_nearest(question, &query->nearest);
    case EB_QUERY_SPHERE:
        return prepare_sphere(question, &query->sphere);
    case EB_QUERY_BOX:
        return prepare_box(question, &query->box);
    case EB_QUERY_PLANES:
        return prepare_planes(question, &query->planes);
    }
    return "the kind is unknown";
}

static bool is_within(const eb_question *question, const eb_solid *solid, double distance,
                      double limit) {
    return distance - eb_max(solid->slack, question->slack) <= eb_min(limit, DBL_MAX);
}

static bool reaches_all(const eb_question *question, const eb_solid *solid) {
    bool reaches = true;
    for (size_t i = 0; reaches && i < question->probe.plane_count; i++) {
        reaches = eb_solid_reaches(solid, question->planes + 4 * i);
    }
    return reaches;
}

double eb_question_test(const eb_question *question, const eb_solid *solid) {
    const eb_query *query = question->query;
    double distance = 0;
    switch (query->kind) {
    case EB_QUERY_RAY:
        distance = eb_solid_ray(solid, query->ray.origin, question->direction);
        return is_within(question, solid, distance, query->ray.max_distance)
                   ? eb_min(distance, query->ray.max_distance) + 0.0
                   : -1;
    case EB_QUERY_NEAREST:
        return eb_solid_distance(solid, query->nearest.point);
    case EB_QUERY_SPHERE:
        distance = eb_solid_distance(solid, query->sphere.center);
        return is_within(question, solid, distance, query->sphere.radius) ? 0 : -1;
    case EB_QUERY_BOX:
        return eb_solids_touch(&question->solid, solid) ? 0 : -1;
    default:
        return reaches_all(question, solid) ? 0 : -1;
    }
}
