#include "bench/peer_scan.h"

/* The build lets the compiler reorder these sums, which it must to vectorise them. */
double scan_sphere(const double *columns, size_t count, const double *center, double radius,
                   double *covariance) {
    double inside = 0;
    double first[3] = {0};
    double second[6] = {0};
    for (size_t k = 0; k < count; k++) {
        double x = columns[k] - center[0];
        double y = columns[count + k] - center[1];
        double z = columns[2 * count + k] - center[2];
        double weight = x * x + y * y + z * z <= radius * radius ? 1 : 0;
        inside += weight;
        first[0] += weight * x;
        first[1] += weight * y;
        first[2] += weight * z;
        second[0] += weight * x * x;
        second[1] += weight * x * y;
        second[2] += weight * x * z;
        second[3] += weight * y * y;
        second[4] += weight * y * z;
        second[5] += weight * z * z;
    }
    for (size_t i = 0, entry = 0; i < 3; i++) {
        for (size_t j = i; j < 3; j++, entry++) {
            covariance[3 * i + j] = covariance[3 * j + i] =
                (second[entry] - first[i] * first[j] / inside) / inside;
        }
    }
    return inside;
}
