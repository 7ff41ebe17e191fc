#include "bench/peer_cgal.h"

#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/optimal_bounding_box.h>
#include <array>
#include <vector>

using point = CGAL::Exact_predicates_inexact_constructions_kernel::Point_3;

double cgal_peer_volume(const double *points, size_t count) {
    std::vector<point> cloud;
    cloud.reserve(count);
    for (size_t i = 0; i < count; i++) {
        cloud.emplace_back(points[3 * i], points[3 * i + 1], points[3 * i + 2]);
    }
    std::array<point, 8> corners;
    CGAL::oriented_bounding_box(cloud, corners, CGAL::parameters::random_seed(1));
    return std::abs(CGAL::determinant(corners[1] - corners[0], corners[3] - corners[0],
                                      corners[5] - corners[0]));
}
