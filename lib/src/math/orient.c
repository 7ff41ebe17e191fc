#include "math/orient.h"

#include "math/exact.h"

/* A bound on the error of a determinant in double-doubles, relative to its products. */
static const double DD_ERROR = 0x1p-100;
/* The absolute term of that bound. The low half of a double-double underflows much sooner than a
 * double does. */
static const double DD_FLOOR = 1e-250;

double eb_orient2(const double *a, const double *b, const double *c, size_t u, size_t v) {
    double left = (b[u] - a[u]) * (c[v] - a[v]);
    double right = (b[v] - a[v]) * (c[u] - a[u]);
    if (fabs(left - right) > EB_ORIENT_ERROR * (fabs(left) + fabs(right)) + EB_ORIENT_FLOOR) {
        return left - right;
    }
    /* The common exact zeros need no more precision: b equals c, or both products have a factor
     * 0. */
    if ((b[u] == c[u] && b[v] == c[v]) ||
        ((b[u] == a[u] || c[v] == a[v]) && (b[v] == a[v] || c[u] == a[u]))) {
        return 0;
    }
    eb_dd fine = dd_add(dd_mul(dd_sum(b[u], -a[u]), dd_sum(c[v], -a[v])),
                        dd_mul(dd_sum(a[v], -b[v]), dd_sum(c[u], -a[u])));
    if (fabs(fine.hi) > 4 * (DD_ERROR * (fabs(left) + fabs(right)) + DD_FLOOR)) {
        return fine.hi;
    }
    eb_exact sum;
    eb_exact_clear(&sum);
    const double *corners[] = {a, b, c, a};
    for (size_t i = 0; i < 3; i++) {
        eb_exact_add(&sum, corners[i][u], corners[i + 1][v], 1);
        eb_exact_add(&sum, corners[i][v], corners[i + 1][u], -1);
    }
    return eb_exact_value(&sum).hi;
}

static void add_determinant(eb_exact *sum, const double *a, const double *b, const double *c,
                            double sign) {
    for (size_t i = 0; i < 3; i++) {
        eb_exact_add(sum, sign * a[i], b[(i + 1) % 3], c[(i + 2) % 3]);
        eb_exact_add(sum, -sign * a[i], b[(i + 2) % 3], c[(i + 1) % 3]);
    }
}

/* If the three edges from a are exact in doubles, one determinant of them will do. Otherwise it is
 * expanded into four determinants of the points themselves. */
static eb_dd exact_orient3(const double *a, const double *b, const double *c, const double *p) {
    const double *ends[3] = {b, c, p};
    double edges[3][3];
    bool are_exact = true;
    for (size_t k = 0; k < 3; k++) {
        for (size_t i = 0; i < 3; i++) {
            eb_dd edge = dd_sum(ends[k][i], -a[i]);
            edges[k][i] = edge.hi;
            are_exact &= edge.lo == 0;
        }
    }
    eb_exact sum;
    eb_exact_clear(&sum);
    if (are_exact) {
        add_determinant(&sum, edges[0], edges[1], edges[2], 1);
    } else {
        add_determinant(&sum, b, c, p, 1);
        add_determinant(&sum, a, c, p, -1);
        add_determinant(&sum, a, b, p, 1);
        add_determinant(&sum, a, b, c, -1);
    }
    return eb_exact_value(&sum);
}

void eb_cross_value(const double *a, const double *b, const double *c, eb_dd *cross) {
    eb_dd first[3];
    eb_dd second[3];
    for (size_t i = 0; i < 3; i++) {
        first[i] = dd_sum(b[i], -a[i]);
        second[i] = dd_sum(c[i], -a[i]);
    }
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        cross[i] = dd_add(dd_mul(first[j], second[k]), dd_signed(dd_mul(first[k], second[j]), -1));
    }
}

/* The determinant in doubles. *magnitude gets the sum of the absolute values of its products. */
static inline double rough_orient3(const double *a, const double *b, const double *c,
                                   const double *p, double *magnitude) {
    double sum = 0;
    *magnitude = 0;
#pragma GCC unroll 3
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        double left = (b[j] - a[j]) * (c[k] - a[k]);
        double right = (b[k] - a[k]) * (c[j] - a[j]);
        sum += (left - right) * (p[i] - a[i]);
        *magnitude += (fabs(left) + fabs(right)) * fabs(p[i] - a[i]);
    }
    return sum;
}

/* The determinant in double-doubles if it is more than margin times their error, else exactly. */
static eb_dd fine_orient3(const double *a, const double *b, const double *c, const double *p,
                          double magnitude, double margin) {
    bool is_zero = eb_same_point(p, a) || eb_same_point(p, b) || eb_same_point(p, c);
    for (size_t i = 0; i < 3; i++) {
        is_zero |= a[i] == b[i] && a[i] == c[i] && a[i] == p[i];
    }
    eb_dd sum = {0, 0};
    if (is_zero) {
        return sum;
    }
    eb_dd cross[3];
    eb_cross_value(a, b, c, cross);
    for (size_t i = 0; i < 3; i++) {
        sum = dd_add(sum, dd_mul(cross[i], dd_sum(p[i], -a[i])));
    }
    if (fabs(sum.hi) > margin * (DD_ERROR * magnitude + DD_FLOOR)) {
        return sum;
    }
    return exact_orient3(a, b, c, p);
}

double eb_orient3(const double *a, const double *b, const double *c, const double *p) {
    double magnitude = 0;
    double rough = rough_orient3(a, b, c, p, &magnitude);
    if (fabs(rough) > EB_ORIENT_ERROR * magnitude + EB_ORIENT_FLOOR) {
        return rough;
    }
    return fine_orient3(a, b, c, p, magnitude, 4).hi;
}

eb_dd eb_orient3_value(const double *a, const double *b, const double *c, const double *p) {
    double magnitude = 0;
    (void)rough_orient3(a, b, c, p, &magnitude);
    return fine_orient3(a, b, c, p, magnitude, 0x1p60);
}
