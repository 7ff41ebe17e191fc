/* Checks the answer to a query against a test of every body. */
#include <math.h>

#include "unit/mirror.h"

static bool box_then(const mirror *self, size_t index, const eb_query *query, exact_box *box) {
    const mirrored *item = &self->bodies[index];
    if ((item->body.layer & query->mask) == 0 ||
        (query->has_tick && query->at_tick < (double)item->born)) {
        return false;
    }
    if (!query->has_tick) {
        return mirror_box(self, index, &item->at, box);
    }
    size_t before = (size_t)query->at_tick % (MIRROR_HISTORY + 1);
    size_t after = (before + 1) % (MIRROR_HISTORY + 1);
    real part = query->at_tick - floor(query->at_tick);
    exact_pose at = item->past[before];
    bool moves = part > 0 && !item->jumped[after];
    if (moves) {
        at = exact_pose_between(&at, &item->past[after], part);
    }
    bool has_box = mirror_box(self, index, &at, box);
    /* A pose in between is itself rounded, at the size of both ends. */
    for (size_t i = 0; moves && i < 3; i++) {
        box->largest +=
            fabsl(item->past[before].position[i]) + fabsl(item->past[after].position[i]);
    }
    return has_box;
}

static real size_of(const double *v) {
    return fmax(fmax(fabs(v[0]), fabs(v[1])), fabs(v[2]));
}

static real distance_to(const exact_box *box, const double *point) {
    return box_distance(box, (const real[]){point[0], point[1], point[2]});
}

static bool is_right_by_id(const eb_query *query, const exact_box *box, bool reported) {
    if (query->kind == EB_QUERY_SPHERE) {
        const eb_sphere_query *sphere = &query->sphere;
        return is_right_verdict(reported, distance_to(box, sphere->center) - sphere->radius,
                                box->largest + size_of(sphere->center));
    }
    if (query->kind == EB_QUERY_BOX) {
        eb_body body = eb_body_defaults(0);
        for (size_t i = 0; i < 3; i++) {
            body.half_extents[i] = query->box.half_extents[i];
        }
        exact_pose at = exact_pose_of(query->box.center, query->box.rotation);
        exact_box probe = box_placed(&body, NULL, &at);
        return is_right_verdict(reported, box_gap(&probe, box, NULL),
                                fmaxl(box->largest, probe.largest));
    }
    real gap = -INFINITY;
    for (size_t i = 0; i < query->planes.count; i++) {
        gap = fmaxl(gap, box_plane_gap(box, query->planes.rows + 4 * i));
    }
    return is_right_verdict(reported, gap, box->largest);
}

/* distance is NULL for a body that was not reported. */
static bool is_right_by_distance(const eb_query *query, const eb_hits *answer, const exact_box *box,
                                 const double *distance) {
    if (query->kind == EB_QUERY_NEAREST) {
        real truth = distance_to(box, query->nearest.point);
        real slack = 1e-14L * (box->largest + size_of(query->nearest.point));
        return distance != NULL ? fabsl(*distance - truth) <= slack
                                : answer->count == query->nearest.k &&
                                      truth >= answer->distances[answer->count - 1] - slack;
    }
    real slack = 1e-14L * (box->largest + size_of(query->ray.origin));
    real latest = box_ray(box, &query->ray, slack / 1000);
    if (distance == NULL) {
        return isinf(latest) || latest > query->ray.max_distance;
    }
    return *distance <= query->ray.max_distance &&
           *distance <= box_ray(box, &query->ray, -slack) + slack &&
           *distance >= box_ray(box, &query->ray, slack) - slack;
}

void require_answer(mirror *self, const eb_query *query, const eb_hits *answer) {
    bool is_ranked = query->kind == EB_QUERY_RAY || query->kind == EB_QUERY_NEAREST;
    const double *distances = answer->distances;
    REQUIRE((distances != NULL) == is_ranked, "distances are missing, or not wanted");
    for (size_t k = 1; k < answer->count; k++) {
        double step = is_ranked ? distances[k] - distances[k - 1] : 0;
        REQUIRE(step > 0 || (step == 0 && answer->ids[k - 1] < answer->ids[k]), "out of order");
    }
    size_t found = 0;
    for (size_t i = 0; i < self->capacity; i++) {
        size_t k = 0;
        while (k < answer->count && answer->ids[k] != i * self->id_step) {
            k++;
        }
        bool reported = k < answer->count;
        exact_box box;
        bool is_right = !reported;
        if (box_then(self, i, query, &box)) {
            is_right = is_ranked ? is_right_by_distance(query, answer, &box,
                                                        reported ? distances + k : NULL)
                                 : is_right_by_id(query, &box, reported);
        }
        REQUIRE(is_right, "query of kind %d at %g: body %zu is %s", query->kind, query->at_tick, i,
                reported ? "false" : "missed");
        if (reported) {
            found++;
        }
    }
    REQUIRE(found == answer->count, "an id is unknown, or listed twice");
    REQUIRE(query->kind != EB_QUERY_NEAREST || found <= query->nearest.k, "more than k");
    self->hits += found;
}
