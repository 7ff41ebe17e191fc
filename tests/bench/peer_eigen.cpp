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
