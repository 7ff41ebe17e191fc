#include "neighbours.h"

#include <math.h>
#include <stdlib.h>

#include "support/oracle.h"

static int compare_neighbours(const void *first, const void *second) {
    const neighbour *a = first;
    const neighbour *b = second;
    if (a->square != b->square) {
        return a->square < b->square ? -1 : 1;
    }
    return (a->index > b->index) - (a->index < b->index);
}

neighbour *neighbours_by_brute_force(const double *points, size_t count, size_t dim,
                                     const double *target) {
    neighbour *all = must_allocate(count, sizeof *all);
    for (size_t index = 0; index < count; index++) {
        all[index].index = index;
        for (size_t i = 0; i < dim; i++) {
            double step = points[index * dim + i] - target[i];
            all[index].square += step * step;
        }
    }
    qsort(all, count, sizeof *all, compare_neighbours);
    return all;
}

static void put_with_history(eb_set *set, const double *points, size_t count, rng *random) {
    size_t dim = eb_set_dim(set);
    size_t *order = must_allocate(count, sizeof *order);
    for (size_t i = 0; i < count; i++) {
        size_t other = rng_below(random, i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    for (size_t i = 0; i < count; i++) {
        eb_id id = neighbour_id(order[i]);
        eb_id passing = rng_below(random, 4) == 0 ? id : id + 1;
        REQUIRE_OK(eb_set_put(set, points + dim * rng_below(random, count), &passing, 1, NULL));
        REQUIRE_OK(eb_set_put(set, points + dim * order[i], &id, 1, NULL));
    }
    for (size_t i = 0; i < count; i++) {
        eb_id passing = neighbour_id(i) + 1;
        REQUIRE_OK(eb_set_remove(set, &passing, 1, EB_MISSING_IGNORED, NULL));
    }
    free(order);
}

eb_set *neighbours_set(const double *points, size_t count, size_t dim, rng *random) {
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    if (random != NULL) {
        put_with_history(set, points, count, random);
        return set;
    }
    eb_id *ids = must_allocate(count, sizeof *ids);
    for (size_t i = 0; i < count; i++) {
        ids[i] = neighbour_id(i);
    }
    REQUIRE_OK(eb_set_put(set, points, ids, count, NULL));
    free(ids);
    return set;
}

static double coordinate_of(int shape, size_t index, rng *random) {
    switch (shape) {
    case SHAPE_EQUAL:
        return 0.1;
    case SHAPE_CLUMP:
        return index % 2 == 0 ? 0 : rng_normal(random);
    case SHAPE_INTEGERS:
        return (double)rng_below(random, 12);
    case SHAPE_TWO_CLUSTERS:
        return rng_normal(random) + (index % 2 == 0 ? 0 : 1e9);
    case SHAPE_STRAYS:
        return rng_normal(random) * (index % 200 == 0 ? 1e7 : 1);
    case SHAPE_HUGE:
        return (2 * rng_uniform(random) - 1) * EB_MAX_COORDINATE;
    default:
        return rng_uniform(random);
    }
}

double *neighbours_shape(int shape, rng *random, size_t *count) {
    if (shape < GALLERY_SHAPES) {
        return gallery_points((gallery_shape)shape, random, false, count);
    }
    double *points = must_allocate(3 * *count, sizeof *points);
    for (size_t index = 0; index < *count; index++) {
        double *point = points + 3 * index;
        for (size_t i = 0; i < 3; i++) {
            point[i] = coordinate_of(shape, index, random);
        }
        if (shape == SHAPE_LIDAR) {
            double range = pow(1.7, (double)(index % 16)) + 0.01 * point[1];
            double angle = 2 * M_PI * point[0];
            point[0] = range * cos(angle);
            point[1] = range * sin(angle);
            point[2] *= 0.01;
        } else if (shape == SHAPE_SURVEYED) {
            point[2] = 300 + sin(3 * point[0]) * point[1];
            point[0] += 5e5;
            point[1] += 5e6;
        }
    }
    return points;
}
