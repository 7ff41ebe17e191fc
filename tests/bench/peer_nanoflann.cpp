#include "bench/peer_nanoflann.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <nanoflann.hpp>
#include <numeric>
#include <vector>

namespace {

using point = std::array<double, 3>;

class cloud {
  public:
    cloud(const double *coordinates, size_t count) : points(count) {
        for (size_t i = 0; i < count; i++) {
            std::copy_n(coordinates + 3 * i, 3, points[i].begin());
        }
    }
    const point &operator[](size_t index) const {
        return points[index];
    }
    size_t kdtree_get_point_count() const {
        return points.size();
    }
    double kdtree_get_pt(size_t index, size_t axis) const {
        return points[index][axis];
    }
    template <typename Bounds> bool kdtree_get_bbox(Bounds & /*unused*/) const {
        return false;
    }

  private:
    std::vector<point> points;
};

class searcher {
  public:
    searcher(const double *coordinates, size_t count, size_t leaf_size, size_t k)
        : points(coordinates, count), tree(3, points, {leaf_size}), found(k), squares(k) {
        tree.buildIndex();
    }

    void play(const point *queries, size_t count, double *answers) {
        for (size_t i = 0; i < count; i++) {
            search(queries[i]);
            answers[i] = std::sqrt(squares.back());
        }
    }

    double normal_at(size_t index) {
        search(points[index]);
        const Eigen::Map<const Eigen::Vector3d> origin(points[index].data());
        Eigen::Vector3d sum = Eigen::Vector3d::Zero();
        Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
        for (uint32_t neighbour : found) {
            const Eigen::Vector3d offset = Eigen::Vector3d::Map(points[neighbour].data()) - origin;
            sum += offset;
            scatter.noalias() += offset * offset.transpose();
        }
        scatter.noalias() -= sum * sum.transpose() / static_cast<double>(found.size());
        Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
        return normal_digest(solver.computeDirect(scatter).eigenvectors().data());
    }

  private:
    void search(const point &query) {
        tree.knnSearch(query.data(), found.size(), found.data(), squares.data());
    }

    cloud points;
    nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, cloud>, cloud, 3> tree;
    std::vector<uint32_t> found;
    std::vector<double> squares;
};

/* Orders the points as a k-d tree would, so that each search finds its nodes in the cache. */
void order_in_space(const double *points, uint32_t *first, uint32_t *end, size_t axis) {
    if (end - first > 8) {
        uint32_t *middle = first + (end - first) / 2;
        std::nth_element(first, middle, end, [=](size_t a, size_t b) {
            return points[3 * a + axis] < points[3 * b + axis];
        });
        order_in_space(points, first, middle, (axis + 1) % 3);
        order_in_space(points, middle, end, (axis + 1) % 3);
    }
}

class normals {
  public:
    normals(const double *points, size_t count, size_t leaf_size, size_t k, bool is_ordered)
        : tree(points, count, leaf_size, k), order(count) {
        std::iota(order.begin(), order.end(), 0);
        if (is_ordered) {
            order_in_space(points, order.data(), order.data() + count, 0);
        }
    }

    void play(const char * /*items*/, size_t /*count*/, double *answers) {
        for (uint32_t index : order) {
            answers[index] = tree.normal_at(index);
        }
    }

  private:
    searcher tree;
    std::vector<uint32_t> order;
};

} // namespace

contestant nanoflann_nearest(size_t mode, const double *points, size_t count, size_t k) {
    static const std::array<const char *, NANOFLANN_NEAREST_MODES> names = {
        "nanoflann, leaves of 10", "nanoflann, leaves of 20", "nanoflann, leaves of 40"};
    return contestant_of<point>(names.at(mode), new searcher(points, count, 10U << mode, k));
}

contestant nanoflann_normals(size_t mode, const double *points, size_t count, size_t k) {
    static const std::array<const char *, NANOFLANN_NORMAL_MODES> names = {
        "nanoflann and Eigen, by id", "the same in spatial order", "the same, leaves of 40"};
    return contestant_of<char>(names.at(mode),
                               new normals(points, count, mode == 2 ? 40 : 20, k, mode > 0));
}
