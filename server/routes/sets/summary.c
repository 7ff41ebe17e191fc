#include "sets/summary.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "input.h"

static bool read_covariance(const json_t *rows, size_t dim, double *covariance, fault *error) {
    if (!json_is_array(rows) || json_array_size(rows) != dim) {
        return FAIL(error, FAULT_INVALID, "covariance must be an array of %zu rows", dim);
    }
    for (size_t i = 0; i < dim; i++) {
        char label[sizeof "covariance[18446744073709551615]"];
        (void)snprintf(label, sizeof label, "covariance[%zu]", i);
        if (!value_vector(json_array_get(rows, i), label, dim, covariance + i * dim, error)) {
            return false;
        }
    }
    return true;
}

static bool assign_succeeded(eb_status status, fault *error) {
    switch (status) {
    case EB_BAD_COORDINATE:
        return FAIL(error, FAULT_INVALID, "mean has an entry larger than 1e30");
    case EB_INVALID:
        return FAIL(error, FAULT_INVALID, "covariance has an entry larger than 1e61");
    case EB_IMPOSSIBLE:
        return FAIL(error, FAULT_INVALID, "covariance is not symmetric and positive semi-definite");
    default:
        return succeeded(status, error);
    }
}

static bool read_note(const json_t *summary, over_what over, components_note *note, fault *error) {
    int its_over = (int)over;
    uint64_t ddof = 0;
    if (!value_choice(member(summary, "over"), "over", OVER_NAMES, &its_over, error) ||
        !value_whole(member(summary, "ddof"), "ddof", 0, 1, &ddof, error)) {
        return false;
    }
    const json_t *count = member(summary, "count");
    double hull_dim = json_is_number(member(summary, "hull_dim"))
                          ? json_number_value(member(summary, "hull_dim"))
                          : -1;
    note->ddof = (unsigned)ddof;
    note->count = json_is_number(count) ? json_number_value(count) : NAN;
    note->has_hull_dim = over != OVER_POINTS && hull_dim >= 0 && hull_dim <= 3;
    note->hull_dim = note->has_hull_dim ? (size_t)hull_dim : 0;
    return its_over == (int)over ||
           FAIL(error, FAULT_INVALID, "it is over %s, but the merge is over %s",
                OVER_NAMES[its_over], OVER_NAMES[over]);
}

static bool read_into(const json_t *summary, const components_note *note, eb_moments *moments,
                      fault *error) {
    size_t dim = eb_moments_dim(moments);
    double mean[EB_MAX_DIM];
    if (!value_vector(member(summary, "mean"), "mean", dim, mean, error)) {
        return false;
    }
    double weight = json_number_value(member(summary, "weight"));
    /* A hull that is a single point reports no measure, but moments need a weight. */
    if (note->has_hull_dim && note->hull_dim == 0 && weight == 0) {
        weight = 1;
    }
    if (weight < EB_MIN_WEIGHT || weight > EB_MAX_WEIGHT || weight <= (double)note->ddof) {
        return FAIL(error, FAULT_INVALID,
                    "weight must be a number from 1e-100 to 1e100, above ddof");
    }
    double *covariance = malloc(dim * dim * sizeof(double));
    if (covariance == NULL) {
        return fail_no_memory(error);
    }
    bool read =
        read_covariance(member(summary, "covariance"), dim, covariance, error) &&
        assign_succeeded(eb_moments_assign(moments, weight, mean, covariance, note->ddof), error);
    free(covariance);
    return read;
}

eb_moments *summary_read(const json_t *summary, over_what over, components_note *note,
                         fault *error) {
    size_t dim = json_array_size(member(summary, "mean"));
    eb_moments *moments = NULL;
    if (!json_is_object(summary)) {
        fault_set(error, FAULT_INVALID, "a summary is an object with weight, mean and covariance");
    } else if (dim < 1 || dim > EB_MAX_DIM) {
        fault_set(error, FAULT_INVALID, "mean must be an array of 1 to %d numbers", EB_MAX_DIM);
    } else if (read_note(summary, over, note, error) &&
               succeeded(eb_moments_create(dim, &moments), error) &&
               !read_into(summary, note, moments, error)) {
        eb_moments_destroy(moments);
        moments = NULL;
    }
    return moments;
}
