/* A made-up lidar scan of a street: a sloping road, a wall, parked cars and stray returns. */
#ifndef TESTS_STREET_H
#define TESTS_STREET_H

#include "support/random.h"

#define STREET_CARS 9
#define STREET_CAR_LENGTH 4.4
#define STREET_CAR_WIDTH 1.8

/* The scan shows one side of a car, one end, and a little of its roof. */
typedef struct street_car {
    double center[2];
    double yaw; /* from the x axis to the car's length, in radians */
} street_car;

/* Lengths are in metres, and z is up. The road is 80 long in x and 20 wide, and passes through the
 * origin. The wall stands along it at y = 11, and is 6 high. The noise is 0.02. */
typedef struct street {
    double *points; /* in random order; the caller frees them */
    size_t count;
    double road_normal[3];
    street_car cars[STREET_CARS];
} street;

/* The wall has half as many points as the road, and the cars and strays have about 3,700. */
street street_scan(rng *random, size_t road_points);

#endif
