#include "mesh/precision.h"

#include "base/util.h"
#include "math/dd.h"
#include "mesh/faces.h"

/* The two sides of a computed seam may be this many roundings apart. The sine of 2 pi is off by
 * some 3, and that of an angle which was summed in steps by more. */
static const double BINARY_ROUNDINGS = 16;
static const double FLOAT_ROUNDING = 0x1p-24;

/* Text has at least six decimals or six digits. Coordinates with fewer were chosen, not rounded. */
enum { MIN_DIGITS = 6, MAX_DIGITS = 12 };
/* Numbers that were floats before they were text have at most nine digits. */
static const double FINEST_OF_FLOATS = 5e-10;

/* Far from the origin, a mesh of whole numbers looks like one of floats. So no weld may be longer
 * than this share of the mean edge. */
static const double MAX_EDGE_SHARE = 0.01;

static bool are_floats(const double *values, size_t count) {
    size_t i = 0;
    while (i < count && (float)values[i] == values[i]) {
        i++;
    }
    return i == count;
}

/* Whether all values that are at least as large as `least` are whole multiples of unit, a power of
 * ten, apart from rounding. */
static bool are_multiples(const double *values, size_t count, double least, double unit) {
    for (size_t i = 0; i < count; i++) {
        double units = fabs(values[i]) / unit;
        if (fabs(values[i]) >= least && fabs(units - round(units)) > 8 * EB_ROUNDING * units) {
            return false;
        }
    }
    return true;
}

/* The last decimal place of the values from 10^decade up, or 0 if they were not written as text. */
static double last_place(const double *values, size_t count, double decade) {
    for (int digits = 1; digits <= MAX_DIGITS; digits++) {
        double unit = pow(10, decade + 1 - digits);
        if (are_multiples(values, count, pow(10, decade), unit)) {
            return digits >= MIN_DIGITS || decade + 1 - digits == -MIN_DIGITS ? unit : 0;
        }
    }
    return 0;
}

/* The weld distance for coordinates that were text, or 0 if they were not. Only large values are
 * read, because a fixed number of digits gives smaller ones finer places. But the largest decade
 * may hold nothing but a round number, as it does for a sphere of radius 1, so the next is tried
 * too. */
static double decimal_distance(const double *values, size_t count, double largest) {
    double decade = floor(log10(largest));
    double unit = last_place(values, count, decade);
    if (unit == 0) {
        unit = last_place(values, count, decade - 1);
    }
    bool may_be_floats = unit > FINEST_OF_FLOATS * largest;
    return 2 * unit + (may_be_floats ? BINARY_ROUNDINGS * FLOAT_ROUNDING * largest : 0);
}

static double mean_edge(const eb_mesh *mesh) {
    double sum = 0;
    const uint32_t *corners = mesh->indices;
    for (size_t face = 0; face < mesh->face_count; corners += eb_face_size(mesh, face++)) {
        size_t size = eb_face_size(mesh, face);
        for (size_t i = 0; i < size; i++) {
            const double *a = eb_mesh_vertex(mesh, corners[i]);
            const double *b = eb_mesh_vertex(mesh, corners[(i + 1) % size]);
            sum += eb_max_abs((const double[]){b[0] - a[0], b[1] - a[1], b[2] - a[2]}, 3);
        }
    }
    return sum / (double)(corners - mesh->indices);
}

double eb_mesh_weld_distance(const eb_mesh *mesh) {
    size_t count = 3 * mesh->vertex_count;
    double largest = eb_max_abs(mesh->vertices, count);
    double rounding = are_floats(mesh->vertices, count) ? FLOAT_ROUNDING : EB_ROUNDING;
    double distance = eb_max(decimal_distance(mesh->vertices, count, largest),
                             BINARY_ROUNDINGS * rounding * largest);
    return eb_min(distance, MAX_EDGE_SHARE * mean_edge(mesh));
}
