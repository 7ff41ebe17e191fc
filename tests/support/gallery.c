#include "support/gallery.h"

#include <math.h>
#include <string.h>

enum { DISTINCT = 100 };

const char *gallery_name(gallery_shape shape) {
    static const char *const names[GALLERY_SHAPES] = {
        "tilted plane", "line",  "building", "noisy building", "lattice",   "cone",
        "can",          "torus", "helix",    "sphere",         "duplicates"};
    return names[shape];
}

/* Which point is being made: number index out of count. Shapes on a grid have side points in each
 * row. */
typedef struct place {
    size_t index;
    size_t count;
    size_t side;
} place;

static void put(double *point, double x, double y, double z) {
    point[0] = x;
    point[1] = y;
    point[2] = z;
}

static double signed_uniform(rng *random) {
    return 2 * rng_uniform(random) - 1;
}

static void put_on_building(rng *random, double noise, double *point) {
    static const double half[3] = {20, 10, 5};
    size_t face = rng_below(random, 6);
    for (size_t i = 0; i < 3; i++) {
        double along = i != face / 2 ? signed_uniform(random) : face % 2 == 0 ? 1 : -1;
        point[i] = half[i] * along + noise * rng_normal(random);
    }
}

static void put_on_grid(gallery_shape shape, place at, double *point) {
    size_t rows = at.count / at.side;
    size_t row = at.index / at.side;
    double angle = 2 * M_PI * (double)(at.index % at.side) / (double)at.side;
    if (shape == GALLERY_LATTICE) {
        size_t layer = row / at.side;
        double step = 2 / (double)(at.side - 1);
        put(point, step * (double)(at.index % at.side) - 1, step * (double)(row % at.side) - 1,
            step * (double)layer - 1);
    } else if (shape == GALLERY_CAN) {
        put(point, cos(angle), sin(angle), 3 * (double)row / (double)(rows - 1));
    } else {
        double across = 2 * M_PI * (double)row / (double)rows;
        put(point, (5 + cos(across)) * cos(angle), (5 + cos(across)) * sin(angle), sin(across));
    }
}

static void put_point(gallery_shape shape, rng *random, place at, double *point) {
    double share = (double)at.index / (double)(at.count - 1);
    double z = (2 * (double)at.index + 1) / (double)at.count - 1;
    double spiral = M_PI * (3 - sqrt(5)) * (double)at.index;
    switch (shape) {
    case GALLERY_PLANE:
        put(point, 3 * signed_uniform(random), 0, 0);
        point[1] = 2 * signed_uniform(random);
        break;
    case GALLERY_LINE:
        put(point, (double)at.index / 100, 0, 0);
        break;
    case GALLERY_BUILDING:
    case GALLERY_NOISY_BUILDING:
        put_on_building(random, shape == GALLERY_BUILDING ? 0 : 0.01, point);
        break;
    case GALLERY_CONE:
        put(point, at.index > 0 ? cos(2 * M_PI * share) : 0, sin(2 * M_PI * share),
            at.index > 0 ? 0 : 2);
        break;
    case GALLERY_HELIX:
        put(point, cos(10 * M_PI * share), sin(10 * M_PI * share), 3 * share);
        break;
    case GALLERY_SPHERE:
        put(point, sqrt(1 - z * z) * cos(spiral), sqrt(1 - z * z) * sin(spiral), z);
        break;
    case GALLERY_DUPLICATES:
        for (size_t i = 0; i < 3; i++) {
            point[i] = at.index < DISTINCT ? (double)(i + 1) * rng_normal(random)
                                           : (point - 3 * DISTINCT)[i];
        }
        break;
    default:
        put_on_grid(shape, at, point);
    }
}

void gallery_turn(rng *random, bool as_float32, double *points, size_t count) {
    double axes[9];
    rng_frame(random, 3, axes);
    for (double *point = points; point < points + 3 * count; point += 3) {
        double own[3];
        memcpy(own, point, sizeof own);
        for (size_t i = 0; i < 3; i++) {
            point[i] = own[0] * axes[i] + own[1] * axes[3 + i] + own[2] * axes[6 + i];
            /* GCC 12's vectoriser drops a conversion to float and back, unless it is volatile. */
            volatile float narrow = (float)point[i];
            if (as_float32) {
                point[i] = narrow;
            }
        }
    }
}

double *gallery_points(gallery_shape shape, rng *random, bool as_float32, size_t *count) {
    place at = {.count = *count, .side = 1};
    if (shape == GALLERY_LATTICE) {
        at.side = (size_t)round(cbrt((double)*count));
        at.count = at.side * at.side * at.side;
    } else if (shape == GALLERY_CAN || shape == GALLERY_TORUS) {
        at.side = 4 * (size_t)sqrt((double)*count / 8);
        at.count -= at.count % at.side;
    }
    double *points = must_allocate(3 * at.count, sizeof(double));
    for (; at.index < at.count; at.index++) {
        put_point(shape, random, at, points + 3 * at.index);
    }
    gallery_turn(random, as_float32, points, at.count);
    *count = at.count;
    return points;
}
