/* Checks the answer to a query against a test of every body. */
#include <math.h>
#include <string.h>

#include "unit/mirror.h"
#include "unit/travel.h"

static bool figure_then(const mirror *self, size_t index, const eb_query *query, figure *body) {
    for (size_t i = 0; i < query->ignore_count; i++) {
        if (query->ignore[i] == index * self->id_step) {
            return false;
        }
    }
    const mirrored *item = &self->bodies[index];
    if ((item->body.layer & query->mask) == 0 ||
        (query->has_tick && query->at_tick < (double)item->born)) {
        return false;
    }
    if (!query->has_tick) {
        return mirror_figure(self, index, &item->at, body);
    }
    size_t before = (size_t)query->at_tick % (MIRROR_HISTORY + 1);
    size_t after = (before + 1) % (MIRROR_HISTORY + 1);
    real part = query->at_tick - floor(query->at_tick);
    exact_pose at = item->past[before];
    bool moves = part > 0 && !item->jumped[after];
    if (moves) {
        at = exact_pose_between(&at, &item->past[after], part);
    }
    bool is_there = mirror_figure(self, index, &at, body);
    /* A pose in between is itself rounded, at the size of both ends. */
    for (size_t i = 0; moves && i < 3; i++) {
        body->box.largest +=
            fabsl(item->past[before].position[i]) + fabsl(item->past[after].position[i]);
    }
    return is_there;
}

static real size_of(const double *v) {
    return fmax(fmax(fabs(v[0]), fabs(v[1])), fabs(v[2]));
}

static real distance_to(const exact_box *box, const double *point) {
    return box_distance(box, (const real[]){point[0], point[1], point[2]});
}

static bool is_right_by_planes(const eb_planes_query *planes, const figure *body, bool reported) {
    real gap = -INFINITY;
    for (const double *row = planes->rows; row < planes->rows + 4 * planes->count; row += 4) {
        gap = fmaxl(gap, body->is_box
                             ? box_plane_gap(&body->box, row)
                             : -(figure_top(body, vec_of(row)) + row[3]) / vec_length(vec_of(row)));
    }
    if (reported && !body->is_box) {
        return gap <= figure_tolerance(body, body);
    }
    return is_right_verdict(reported, gap, body->box.largest);
}

static bool is_right_by_id(const eb_query *query, const figure *body, bool reported) {
    if (query->kind == EB_QUERY_PLANES) {
        return is_right_by_planes(&query->planes, body, reported);
    }
    if (query->kind == EB_QUERY_SPHERE && body->is_box) {
        const eb_sphere_query *sphere = &query->sphere;
        return is_right_verdict(reported, distance_to(&body->box, sphere->center) - sphere->radius,
                                body->box.largest + size_of(sphere->center));
    }
    figure probe = figure_of_query(query);
    return is_right_touch(reported, body, &probe, (vec){0});
}

/* In the next two, distance is NULL for a body that was not reported. */
static bool is_right_nearest(const eb_nearest_query *nearest, const eb_hits *answer,
                             const figure *body, const double *distance) {
    if (distance == NULL && answer->count < nearest->k) {
        return false;
    }
    double claimed = distance != NULL ? *distance : answer->distances[answer->count - 1];
    real truth = distance_to(&body->box, nearest->point);
    real slack = 1e-14L * (body->box.largest + size_of(nearest->point)) + LEAST_TOLERANCE;
    if (!body->is_box) {
        figure point = figure_ball(vec_of(nearest->point), 0);
        slack = figure_tolerance(body, &point);
        truth = fmaxl(0, figure_gap(body, &point, (vec){0}, claimed + slack, NULL));
    }
    return truth >= claimed - slack && (distance == NULL || truth <= claimed + slack);
}

static bool is_right_ray_at_box(const eb_ray_query *ray, const exact_box *box,
                                const double *distance) {
    real slack = 1e-14L * (box->largest + size_of(ray->origin));
    real latest = box_ray(box, ray, slack / 1000);
    if (distance == NULL) {
        return isinf(latest) || latest > ray->max_distance;
    }
    return *distance <= ray->max_distance && *distance <= box_ray(box, ray, -slack) + slack &&
           *distance >= box_ray(box, ray, slack) - slack;
}

/* Returns what is wrong with a ray's or a cast's hit k, or NULL. k is the count for no hit. */
static const char *fault_of_hit(const eb_query *query, const eb_hits *answer, const figure *body,
                                size_t k) {
    travel trip = travel_of(query, body);
    const double *distance = k < answer->count ? &answer->distances[k] : NULL;
    if (distance == NULL && query->limit > 0 && answer->count == query->limit) {
        return travel_fault_before(&trip, answer->distances[answer->count - 1]);
    }
    const char *fault = NULL;
    if (query->kind == EB_QUERY_RAY && body->is_box) {
        fault = is_right_ray_at_box(&query->ray, &body->box, distance) ? NULL : "wrong";
    } else {
        fault =
            distance != NULL ? travel_fault_of_hit(&trip, *distance) : travel_fault_of_miss(&trip);
    }
    if (fault == NULL && distance != NULL && query->details) {
        fault = travel_fault_of_contact(&trip, *distance, &answer->contacts[k]);
    }
    return fault;
}

static const char *fault_of_body(const mirror *self, size_t index, const eb_query *query,
                                 const eb_hits *answer, size_t k) {
    bool reported = k < answer->count;
    bool is_right = !reported;
    figure body;
    if (figure_then(self, index, query, &body)) {
        if (query->kind == EB_QUERY_RAY || query->kind == EB_QUERY_CAST) {
            return fault_of_hit(query, answer, &body, k);
        }
        is_right = query->kind == EB_QUERY_NEAREST
                       ? is_right_nearest(&query->nearest, answer, &body,
                                          reported ? answer->distances + k : NULL)
                       : is_right_by_id(query, &body, reported);
    }
    const char *fault = reported ? "false" : "missed";
    return is_right ? NULL : fault;
}

static void require_form(const eb_query *query, const eb_hits *answer) {
    bool travels = query->kind == EB_QUERY_RAY || query->kind == EB_QUERY_CAST;
    bool is_ranked = travels || query->kind == EB_QUERY_NEAREST;
    const double *distances = answer->distances;
    REQUIRE((distances != NULL) == is_ranked, "distances are missing, or not wanted");
    REQUIRE((answer->contacts != NULL) == query->details, "contacts are missing, or not wanted");
    for (size_t k = 1; k < answer->count; k++) {
        double step = is_ranked ? distances[k] - distances[k - 1] : 0;
        REQUIRE(step > 0 || (step == 0 && answer->ids[k - 1] < answer->ids[k]), "out of order");
    }
    size_t most = query->kind == EB_QUERY_NEAREST ? query->nearest.k : query->limit;
    REQUIRE(most == 0 || answer->count <= most, "more hits than were asked for");
}

static eb_query clamped(const mirror *self, eb_query query) {
    double last = (double)self->tick;
    if (query.has_tick && query.clamp) {
        query.at_tick = fmin(last, fmax(query.at_tick, fmax(1, last + 1 - MIRROR_HISTORY)));
        query.has_tick = self->tick > 0;
    }
    if (!query.has_tick) {
        query.at_tick = last;
    }
    return query;
}

void require_answer(mirror *self, const eb_query *query, const eb_hits *answer) {
    const eb_query asked = clamped(self, *query);
    REQUIRE(answer->at_tick == asked.at_tick, "at tick %g, not %g", answer->at_tick, asked.at_tick);
    require_form(query, answer);
    size_t found = 0;
    for (size_t i = 0; i < self->capacity; i++) {
        size_t k = 0;
        while (k < answer->count && answer->ids[k] != i * self->id_step) {
            k++;
        }
        const char *fault = fault_of_body(self, i, &asked, answer, k);
        REQUIRE(fault == NULL, "%s query of kind %d at %g: body %zu is %s", self->label,
                query->kind, asked.at_tick, i, fault);
        if (k < answer->count) {
            found++;
        }
    }
    REQUIRE(found == answer->count, "an id is unknown, or listed twice");
    self->hits += found;
}

size_t mirror_ask(mirror *self, eb_world *world, const eb_query *query) {
    eb_query both[2] = {*query, *query};
    both[1].limit = 0;
    both[1].details = false;
    const eb_hits *answers = NULL;
    eb_status status = eb_world_query(world, both, query->limit > 0 ? 2 : 1, &answers, NULL);
    REQUIRE(status == EB_OK, "%s query of kind %d: %s", self->label, query->kind,
            eb_status_text(status));
    require_answer(self, query, answers);
    size_t count = answers[0].count;
    if (query->limit > 0) {
        REQUIRE(count == (answers[1].count < query->limit ? answers[1].count : query->limit) &&
                    memcmp(answers[0].ids, answers[1].ids, count * sizeof(eb_id)) == 0 &&
                    memcmp(answers[0].distances, answers[1].distances, count * sizeof(double)) == 0,
                "%s: a limit changes the first hits", self->label);
    }
    return count;
}
