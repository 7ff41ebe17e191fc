/* Compares distances with a length, without taking their roots. */
#ifndef EB_MATH_SQUARE_LIMIT_H
#define EB_MATH_SQUARE_LIMIT_H

#include <math.h>

/* The greatest square whose root rounds to no more than length. So a squared distance is at most
 * this exactly if the distance, as a caller computes it, is at most length. length * length would
 * not do: for the root of 3 it is below 3. */
static inline double eb_square_limit(double length) {
    double square = length * length;
    while (sqrt(nextafter(square, INFINITY)) <= length) {
        square = nextafter(square, INFINITY);
    }
    return square;
}

#endif
