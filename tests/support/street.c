#include "support/street.h"

#include <math.h>

enum { STRAYS = 40, ROOF_POINTS = 25, MOST_CAR_POINTS = 400 + 200 + ROOF_POINTS };

static const double NOISE = 0.02;
static const double SLOPE[2] = {0.04, -0.01};

static double between(rng *random, double low, double high) {
    return low + (high - low) * rng_uniform(random);
}

/* Adds a noisy return from this height above the road. */
static void add_return(street *scan, rng *random, double x, double y, double height) {
    double *point = scan->points + 3 * scan->count++;
    point[0] = x + NOISE * rng_normal(random);
    point[1] = y + NOISE * rng_normal(random);
    point[2] = height + NOISE * rng_normal(random) + SLOPE[0] * point[0] + SLOPE[1] * point[1];
}

static void add_car_return(street *scan, rng *random, const street_car *car, double ahead,
                           double left, double height) {
    /* A car narrows over its last 0.4 metres, so its outline has no sharp corner. */
    left *= 1 - 0.2 * fmax(fabs(ahead) - (STREET_CAR_LENGTH / 2 - 0.4), 0);
    add_return(scan, random, car->center[0] + ahead * cos(car->yaw) - left * sin(car->yaw),
               car->center[1] + ahead * sin(car->yaw) + left * cos(car->yaw), height);
}

static void add_car(street *scan, rng *random, const street_car *car) {
    const double front = STREET_CAR_LENGTH / 2;
    const double side = STREET_CAR_WIDTH / 2;
    for (size_t i = 120 + rng_below(random, 280); i > 0; i--) {
        double ahead = between(random, -front, front);
        add_car_return(scan, random, car, ahead, side, between(random, 0.35, 1.5));
    }
    for (size_t i = 50 + rng_below(random, 150); i > 0; i--) {
        double left = between(random, -side, side);
        add_car_return(scan, random, car, front, left, between(random, 0.35, 1.5));
    }
    for (size_t i = 0; i < ROOF_POINTS; i++) {
        double ahead = between(random, -1.5, 1.5);
        add_car_return(scan, random, car, ahead, between(random, -0.7, 0.7), 1.5);
    }
}

static void shuffle(street *scan, rng *random) {
    for (size_t left = scan->count; left > 1; left--) {
        double *last = scan->points + 3 * (left - 1);
        double *other = scan->points + 3 * rng_below(random, left);
        for (size_t i = 0; i < 3; i++) {
            double held = last[i];
            last[i] = other[i];
            other[i] = held;
        }
    }
}

street street_scan(rng *random, size_t road_points) {
    size_t room = road_points + road_points / 2 + STRAYS + STREET_CARS * MOST_CAR_POINTS;
    double length = sqrt(SLOPE[0] * SLOPE[0] + SLOPE[1] * SLOPE[1] + 1);
    street scan = {.points = must_allocate(room, 3 * sizeof(double)),
                   .road_normal = {-SLOPE[0] / length, -SLOPE[1] / length, 1 / length}};
    for (size_t i = 0; i < road_points + STRAYS; i++) {
        double x = between(random, -40, 40);
        double y = between(random, -10, 10);
        add_return(&scan, random, x, y, i < STRAYS ? between(random, -3, 9) : 0);
    }
    for (size_t i = 0; i < road_points / 2; i++) {
        double x = between(random, -40, 40);
        add_return(&scan, random, x, 11, between(random, 0, 6));
    }
    for (size_t i = 0; i < STREET_CARS; i++) {
        street_car *car = &scan.cars[i];
        car->center[0] = 8 * (double)i - 32;
        car->center[1] = between(random, -6, 6);
        car->yaw = between(random, -M_PI, M_PI);
        add_car(&scan, random, car);
    }
    shuffle(&scan, random);
    return scan;
}
