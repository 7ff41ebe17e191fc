#include "bench/peer_fcl.h"

#include <fcl/broadphase/broadphase_dynamic_AABB_tree.h>
#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/geometry/shape/capsule.h>
#include <fcl/narrowphase/collision.h>
#include <memory>
#include <vector>

namespace {

using geometry = std::shared_ptr<fcl::CollisionGeometryd>;
using split_rule = fcl::detail::SplitMethodType;

template <typename Volume> geometry build(const eb_mesh &mesh, split_rule split) {
    std::vector<fcl::Vector3d> vertices;
    std::vector<fcl::Triangle> triangles;
    for (size_t i = 0; i < mesh.vertex_count; i++) {
        vertices.emplace_back(mesh.vertices + 3 * i);
    }
    for (size_t i = 0; i < 3 * mesh.face_count; i += 3) {
        triangles.emplace_back(mesh.indices[i], mesh.indices[i + 1], mesh.indices[i + 2]);
    }
    auto model = std::make_shared<fcl::BVHModel<Volume>>();
    model->bv_splitter = std::make_shared<fcl::detail::BVSplitter<Volume>>(split);
    model->beginModel();
    model->addSubModel(vertices, triangles);
    model->endModel();
    return model;
}

struct fcl_mode {
    const char *name;
    geometry (*build)(const eb_mesh &, split_rule);
    split_rule split;
    fcl::GJKSolverType solver;
};

constexpr split_rule MEAN = fcl::detail::SPLIT_METHOD_MEAN;
constexpr split_rule MEDIAN = fcl::detail::SPLIT_METHOD_MEDIAN;

/* The modes that take seconds for a round are left out. FCL copies a tree of AABBs or k-DOPs whole
 * for each pair of bodies, and a tree of RSSs for each pair of meshes. It makes a poor tree of OBBs
 * if it splits them at their centres. */
constexpr fcl_mode MODES[FCL_CAPSULE_MODES] = {
    {"FCL, OBB", build<fcl::OBBd>, MEAN, fcl::GST_LIBCCD},
    {"FCL, OBB split at the median", build<fcl::OBBd>, MEDIAN, fcl::GST_LIBCCD},
    {"FCL, OBBRSS", build<fcl::OBBRSSd>, MEAN, fcl::GST_LIBCCD},
    {"FCL, kIOS", build<fcl::kIOSd>, MEAN, fcl::GST_LIBCCD},
    {"FCL, RSS", build<fcl::RSSd>, MEAN, fcl::GST_LIBCCD},
    {"FCL, OBB, its own GJK", build<fcl::OBBd>, MEAN, fcl::GST_INDEP}};

fcl::Transform3d transform_of(const eb_pose &pose) {
    fcl::Transform3d transform = fcl::Transform3d::Identity();
    transform.linear() = fcl::Quaterniond(pose.rotation).toRotationMatrix();
    transform.translation() = fcl::Vector3d(pose.position);
    return transform;
}

class models {
  public:
    models(const fcl_mode &mode, const eb_mesh *meshes, size_t mesh_count, size_t body_count) {
        std::vector<geometry> trees;
        for (size_t i = 0; i < mesh_count; i++) {
            trees.push_back(mode.build(meshes[i], mode.split));
        }
        bodies.reserve(body_count);
        for (size_t i = 0; i < body_count; i++) {
            bodies.emplace_back(trees.at(i * mesh_count / body_count));
        }
    }

    void play(const eb_pose *poses, size_t count, double *round_answers) {
        for (size_t i = 0; i < count; i++) {
            bodies[i].setTransform(transform_of(poses[i]));
            bodies[i].computeAABB();
        }
        if (manager.empty()) {
            register_bodies();
        }
        answers = round_answers;
        manager.update();
        manager.collide(this, test_pair);
    }

  private:
    /* The manager builds its tree from where the bodies stand, so this waits for their poses. */
    void register_bodies() {
        std::vector<fcl::CollisionObjectd *> pointers;
        for (fcl::CollisionObjectd &body : bodies) {
            pointers.push_back(&body);
        }
        manager.registerObjects(pointers);
        manager.setup();
    }

    static bool test_pair(fcl::CollisionObjectd *a, fcl::CollisionObjectd *b, void *context) {
        auto &self = *static_cast<models *>(context);
        self.result.clear();
        if (fcl::collide(a, b, self.request, self.result) > 0) {
            const auto low = static_cast<size_t>(std::min(a, b) - self.bodies.data());
            const auto high = static_cast<size_t>(std::max(a, b) - self.bodies.data());
            self.answers[pair_place(low, high)] = 0;
        }
        return false; /* True would end the search for pairs. */
    }

    std::vector<fcl::CollisionObjectd> bodies;
    fcl::DynamicAABBTreeCollisionManagerd manager;
    fcl::CollisionRequestd request;
    fcl::CollisionResultd result;
    double *answers = nullptr;
};

class capsules {
  public:
    capsules(const fcl_mode &mode, const eb_mesh &mesh, double radius, double half_height)
        : tree(mode.build(mesh, mode.split)), capsule(radius, 2 * half_height) {
        tree->computeLocalAABB();
        capsule.computeLocalAABB();
        request.gjk_solver_type = mode.solver;
    }

    void play(const eb_pose *poses, size_t count, double *answers) {
        const fcl::Transform3d unmoved = fcl::Transform3d::Identity();
        for (size_t i = 0; i < count; i++) {
            /* FCL's capsule lies along z, and ours along y. */
            fcl::Transform3d placed = transform_of(poses[i]);
            placed.linear().col(1).swap(placed.linear().col(2));
            placed.linear().col(0) *= -1;
            result.clear();
            if (fcl::collide(tree.get(), unmoved, &capsule, placed, request, result) > 0) {
                answers[i] = 0;
            }
        }
    }

  private:
    geometry tree;
    fcl::Capsuled capsule;
    fcl::CollisionRequestd request;
    fcl::CollisionResultd result;
};

} // namespace

contestant fcl_models(size_t mode, const eb_mesh *meshes, size_t mesh_count, size_t body_count) {
    return contestant_of<eb_pose>(MODES[mode].name,
                                  new models(MODES[mode], meshes, mesh_count, body_count));
}

contestant fcl_capsules(size_t mode, const eb_mesh *mesh, double radius, double half_height) {
    return contestant_of<eb_pose>(MODES[mode].name,
                                  new capsules(MODES[mode], *mesh, radius, half_height));
}
