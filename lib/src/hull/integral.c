#include "hull/integral.h"

#include "base/assertion.h"
#include "stats/sums.h"

/* Subtracting terms loses precision. Each is right to 2^-60, so when the terms are this many times
 * as large as their sum, the sum is still right to 1e-11. */
static const double MAX_CANCELLATION = 0x1p24;

/* A value below this share of the whole is left over from rounding. It would depend on the history,
 * so it is reported as zero. */
static const double RESIDUE = 0x1p-76;

/* Where the rows of the upper triangle start. */
static const size_t DIAGONAL[3] = {0, 3, 5};

void eb_integral_begin(eb_integral *sum, size_t corners, const double *origin) {
    EB_ASSERT(corners >= 2 && corners <= 4);
    *sum = (eb_integral){.corners = corners, .origin = {origin[0], origin[1], origin[2]}};
}

/* With s the sum of its k corners, a simplex has the mean s / k and the mean outer square (s s^T +
 * the sum of the corners' outer squares) / (k (k + 1)). A cone's apex is the origin and adds
 * nothing to either, so it is not passed. */
static void add_simplex(eb_integral *sum, const double *const *corners, size_t count,
                        eb_dd measure) {
    EB_ASSERT(sum->corners == count || sum->corners == count + 1);
    eb_dd offsets[4][3] = {0};
    eb_dd *total = offsets[count];
    for (size_t k = 0; k < count; k++) {
        for (size_t i = 0; i < 3; i++) {
            offsets[k][i] = dd_sum(corners[k][i], -sum->origin[i]);
            total[i] = dd_add(total[i], offsets[k][i]);
        }
    }
    sum->weight = dd_add(sum->weight, measure);
    sum->gross_weight += fabs(measure.hi);
    for (size_t i = 0, entry = 0; i < 3; i++) {
        sum->first[i] = dd_add(sum->first[i], dd_mul(measure, total[i]));
        for (size_t j = i; j < 3; j++, entry++) {
            eb_dd square = dd_mul(total[i], total[j]);
            for (size_t k = 0; k < count; k++) {
                square = dd_add(square, dd_mul(offsets[k][i], offsets[k][j]));
            }
            sum->second[entry] = dd_add(sum->second[entry], dd_mul(measure, square));
            if (i == j) {
                sum->gross_second += fabs(measure.hi) * square.hi;
            }
        }
    }
}

eb_dd eb_length_value(const eb_dd *vector) {
    eb_dd square = {0, 0};
    for (size_t i = 0; i < 3; i++) {
        square = dd_add(square, dd_mul(vector[i], vector[i]));
    }
    double root = sqrt(square.hi);
    return root > 0 ? dd_sum(root, dd_add(square, dd_product(root, -root)).hi / (2 * root))
                    : (eb_dd){0, 0};
}

void eb_integral_add_segment(eb_integral *sum, const double *a, const double *b, double sign) {
    const eb_dd edge[3] = {dd_sum(b[0], -a[0]), dd_sum(b[1], -a[1]), dd_sum(b[2], -a[2])};
    add_simplex(sum, (const double *[]){a, b}, 2, dd_signed(eb_length_value(edge), sign));
}

void eb_integral_add_triangle(eb_integral *sum, const double *a, const double *b, const double *c,
                              double sign) {
    eb_dd cross[3];
    eb_cross_value(a, b, c, cross);
    add_simplex(sum, (const double *[]){a, b, c}, 3, dd_signed(eb_length_value(cross), sign));
}

void eb_integral_add_wedge(eb_integral *sum, const double *a, const double *b, size_t axis,
                           double sign) {
    eb_dd cross[3];
    eb_cross_value(sum->origin, a, b, cross);
    add_simplex(sum, (const double *[]){a, b}, 2, dd_signed(cross[axis], sign));
}

void eb_integral_add_cone(eb_integral *sum, const double *a, const double *b, const double *c,
                          double sign) {
    add_simplex(sum, (const double *[]){a, b, c}, 3,
                dd_signed(eb_orient3_value(a, b, c, sum->origin), -sign));
}

/* Writes the mean, as an offset from the origin, and the covariance. Returns the covariance's
 * trace. */
static double reduce(const eb_integral *sum, eb_dd *mean, eb_dd *covariance) {
    double k = (double)sum->corners;
    for (size_t i = 0; i < 3; i++) {
        mean[i] = dd_div(sum->first[i], dd_mul(sum->weight, (eb_dd){k, 0}));
    }
    for (size_t i = 0, entry = 0; i < 3; i++) {
        for (size_t j = i; j < 3; j++, entry++) {
            eb_dd square = dd_div(sum->second[entry], dd_mul(sum->weight, (eb_dd){k * (k + 1), 0}));
            covariance[entry] = dd_add(square, dd_signed(dd_mul(mean[i], mean[j]), -1));
        }
    }
    return covariance[DIAGONAL[0]].hi + covariance[DIAGONAL[1]].hi + covariance[DIAGONAL[2]].hi;
}

bool eb_integral_is_accurate(const eb_integral *sum) {
    double allowed = MAX_CANCELLATION * fabs(sum->weight.hi);
    eb_dd mean[3];
    eb_dd covariance[6];
    return sum->gross_weight < allowed &&
           sum->gross_second < allowed * reduce(sum, mean, covariance);
}

static eb_dd without_residue(eb_dd value, double whole) {
    return fabs(value.hi) > RESIDUE * whole ? value : (eb_dd){0, 0};
}

void eb_integral_finish(const eb_integral *sum, eb_dd factor, eb_moments *moments) {
    static const double factorials[] = {[2] = 1, [3] = 2, [4] = 6};
    eb_dd mean[3];
    eb_dd covariance[6];
    double trace = fabs(reduce(sum, mean, covariance));
    eb_dd weight = dd_div(dd_mul(sum->weight, factor), (eb_dd){factorials[sum->corners], 0});
    eb_moments_clear(moments);
    moments->weight = weight;
    for (size_t i = 0; i < moments->dim; i++) {
        mean[i] = without_residue(dd_add((eb_dd){sum->origin[i], 0}, mean[i]), sqrt(trace));
        moments->origin[i] = mean[i].hi;
        dd_set(moments->first, i, dd_mul(weight, (eb_dd){mean[i].lo, 0}));
    }
    for (size_t i = 0; i < moments->dim; i++) {
        for (size_t j = i; j < moments->dim; j++) {
            eb_dd entry = covariance[DIAGONAL[i] + j - i];
            double own =
                sqrt(fabs(covariance[DIAGONAL[i]].hi)) * sqrt(fabs(covariance[DIAGONAL[j]].hi));
            entry = dd_add(without_residue(entry, own), dd_product(mean[i].lo, mean[j].lo));
            dd_set(eb_sums_row(moments, i), j - i, dd_mul(weight, entry));
        }
    }
    moments->second_error = 0x1p-60 * MAX_CANCELLATION * trace * fabs(weight.hi);
}
