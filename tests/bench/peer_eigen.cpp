#include "bench/peer_eigen.h"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>

struct eigen_peer {
    Eigen::MatrixX3d points;
    Eigen::MatrixX3d centred;
    Eigen::MatrixX3d turned;
};

namespace {

void centre(eigen_peer &peer) {
    const Eigen::RowVector3d mean = peer.points.colwise().mean();
    peer.centred = peer.points.rowwise() - mean;
}

Eigen::Matrix3d axes_of(const Eigen::Matrix3d &scatter) {
    return Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(scatter).eigenvectors();
}

double volume_of(const Eigen::MatrixX3d &turned) {
    return (turned.colwise().maxCoeff() - turned.colwise().minCoeff()).prod();
}

} // namespace

eigen_peer *eigen_peer_create(const double *points, size_t count) {
    const auto rows = static_cast<Eigen::Index>(count);
    return new eigen_peer{Eigen::Map<const Eigen::Matrix3Xd>(points, 3, rows).transpose(),
                          Eigen::MatrixX3d::Zero(rows, 3), Eigen::MatrixX3d::Zero(rows, 3)};
}

void eigen_peer_destroy(eigen_peer *peer) {
    delete peer;
}

double eigen_peer_refit_plain(eigen_peer *peer) {
    centre(*peer);
    peer->turned.noalias() = peer->centred * axes_of(peer->centred.transpose() * peer->centred);
    return volume_of(peer->turned);
}

double eigen_peer_refit_tuned(eigen_peer *peer) {
    centre(*peer);
    const Eigen::Matrix3d axes = axes_of(peer->centred.transpose().lazyProduct(peer->centred));
    peer->turned.noalias() = peer->centred.lazyProduct(axes);
    return volume_of(peer->turned);
}

void eigen_peer_covariance(const double *points, size_t count, double *mean, double *covariance) {
    const Eigen::Map<const Eigen::Matrix3Xd> all(points, 3, static_cast<Eigen::Index>(count));
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const auto &point : all.colwise()) {
        sum += point;
    }
    const Eigen::Vector3d centre = sum / static_cast<double>(count);
    Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
    for (const auto &point : all.colwise()) {
        const Eigen::Vector3d offset = point - centre;
        scatter.noalias() += offset * offset.transpose();
    }
    Eigen::Vector3d::Map(mean) = centre;
    Eigen::Matrix3d::Map(covariance) = scatter / static_cast<double>(count);
}
