#include "bench/peer_bullet_mesh.h"

#include <BulletCollision/CollisionShapes/btTriangleShape.h>
#include <BulletCollision/NarrowPhaseCollision/btGjkEpa2.h>
#include <BulletCollision/NarrowPhaseCollision/btGjkEpaPenetrationDepthSolver.h>
#include <BulletCollision/NarrowPhaseCollision/btGjkPairDetector.h>
#include <BulletCollision/NarrowPhaseCollision/btPointCollector.h>
#include <BulletCollision/NarrowPhaseCollision/btRaycastCallback.h>
#include <btBulletCollisionCommon.h>
#include <vector>

#include "bench/peer_bullet_vector.h"

namespace {

btTransform transform_of(const double *position, const double *q) {
    const btVector3 axis = vector_of(q);
    return btTransform(btQuaternion(axis.x(), axis.y(), axis.z(), static_cast<btScalar>(q[3])),
                       vector_of(position));
}

/* Whether a capsule touches a triangle, by either GJK. To Bullet, a capsule is a segment with its
 * radius as a margin. */
using touch_test = bool(const btCapsuleShape &, const btTransform &, const btTriangleShape &);

bool by_pair_detector(const btCapsuleShape &capsule, const btTransform &pose,
                      const btTriangleShape &triangle) {
    btVoronoiSimplexSolver simplex;
    btGjkEpaPenetrationDepthSolver depth;
    btGjkPairDetector detector(&capsule, &triangle, &simplex, &depth);
    btGjkPairDetector::ClosestPointInput input;
    input.m_transformA = pose;
    input.m_transformB.setIdentity();
    input.m_maximumDistanceSquared = capsule.getRadius() * capsule.getRadius();
    btPointCollector nearest;
    detector.getClosestPoints(input, nearest, nullptr);
    return nearest.m_hasResult && nearest.m_distance <= 0;
}

bool by_distance(const btCapsuleShape &capsule, const btTransform &pose,
                 const btTriangleShape &triangle) {
    btGjkEpaSolver2::sResults nearest;
    const btVector3 guess = pose.getOrigin() - triangle.getVertexPtr(0);
    if (btGjkEpaSolver2::Distance(&capsule, pose, &triangle, btTransform::getIdentity(), guess,
                                  nearest)) {
        return nearest.distance <= capsule.getRadius();
    }
    return nearest.status == btGjkEpaSolver2::sResults::Penetrating;
}

struct bullet_mode {
    const char *name;
    bool quantised;
    btQuantizedBvh::btTraversalMode walk;
    touch_test *touches;
};

constexpr auto STACKLESS = btQuantizedBvh::TRAVERSAL_STACKLESS;
constexpr auto RECURSIVE = btQuantizedBvh::TRAVERSAL_RECURSIVE;

constexpr bullet_mode MODES[BULLET_CAPSULE_MODES] = {
    {"Bullet", false, STACKLESS, by_pair_detector},
    {"Bullet, quantised", true, STACKLESS, by_pair_detector},
    {"Bullet, quantised, recursive", true, RECURSIVE, by_pair_detector},
    {"Bullet, GJK 2", false, STACKLESS, by_distance},
    {"Bullet, GJK 2, quantised", true, STACKLESS, by_distance},
    {"Bullet, GJK 2, quantised, recursive", true, RECURSIVE, by_distance}};

/* A mesh's shape, with the arrays that it borrows. */
class mesh_tree {
  public:
    mesh_tree(const bullet_mode &mode, const eb_mesh &mesh)
        : vertices(mesh.vertices, mesh.vertices + 3 * mesh.vertex_count),
          indices(mesh.indices, mesh.indices + 3 * mesh.face_count),
          arrays(static_cast<int>(mesh.face_count), indices.data(), 3 * sizeof(int),
                 static_cast<int>(mesh.vertex_count), vertices.data(), 3 * sizeof(btScalar)),
          triangles(&arrays, mode.quantised) {
        triangles.setMargin(0);
        triangles.getOptimizedBvh()->setTraversalMode(mode.walk);
    }

    btBvhTriangleMeshShape &shape() {
        return triangles;
    }

  private:
    std::vector<btScalar> vertices;
    std::vector<int> indices;
    btTriangleIndexVertexArray arrays;
    btBvhTriangleMeshShape triangles;
};

struct first_hit : btTriangleRaycastCallback {
    using btTriangleRaycastCallback::btTriangleRaycastCallback;

    btScalar reportHit(const btVector3 & /*normal*/, btScalar fraction, int /*part*/,
                       int /*triangle*/) override {
        return fraction;
    }
};

class shots {
  public:
    shots(const bullet_mode &mode, const eb_mesh &mesh) : tree(mode, mesh) {
        object.setCollisionShape(&tree.shape());
    }

    void play(const eb_query *queries, size_t count, double *answers) {
        for (size_t i = 0; i < count; i++) {
            const bool is_ray = queries[i].kind == EB_QUERY_RAY;
            const eb_ray_query &ray = is_ray ? queries[i].ray : queries[i].cast.ray;
            const btVector3 way =
                vector_of(ray.direction) * static_cast<btScalar>(ray.max_distance);
            const btScalar fraction =
                is_ray ? shoot(vector_of(ray.origin), way) : cast(queries[i].cast, way);
            if (fraction < 1) {
                answers[i] = fraction * ray.max_distance;
            }
        }
    }

  private:
    /* These return the fraction of the way to the first hit, or 1. */
    btScalar shoot(const btVector3 &from, const btVector3 &way) {
        first_hit hit(from, from + way);
        tree.shape().performRaycast(&hit, from, from + way);
        return hit.m_hitFraction;
    }

    btScalar cast(const eb_cast_query &asked, const btVector3 &way) {
        const btTransform from = transform_of(asked.ray.origin, asked.rotation);
        const auto radius = static_cast<btScalar>(asked.radius);
        if (asked.primitive == EB_PRIMITIVE_SPHERE) {
            return sweep(btSphereShape(radius), from, way);
        }
        return sweep(btCapsuleShape(radius, static_cast<btScalar>(2 * asked.half_height)), from,
                     way);
    }

    btScalar sweep(const btConvexShape &moving, const btTransform &from, const btVector3 &way) {
        const btTransform to(from.getBasis(), from.getOrigin() + way);
        btCollisionWorld::ClosestConvexResultCallback hit(from.getOrigin(), to.getOrigin());
        btCollisionWorld::objectQuerySingle(&moving, from, to, &object, &tree.shape(),
                                            btTransform::getIdentity(), hit, 0);
        return hit.m_closestHitFraction;
    }

    mesh_tree tree;
    btCollisionObject object;
};

class capsules : btTriangleCallback {
  public:
    capsules(const bullet_mode &mode, const eb_mesh &mesh, btScalar radius, btScalar half_height)
        : tree(mode, mesh), capsule(radius, 2 * half_height), touches(mode.touches) {
    }

    void play(const eb_pose *poses, size_t count, double *answers) {
        for (size_t i = 0; i < count; i++) {
            pose = transform_of(poses[i].position, poses[i].rotation);
            /* This is tighter than the capsule's own getAabb, which turns a box. */
            const btVector3 reach =
                pose.getBasis().getColumn(1).absolute() * capsule.getHalfHeight() +
                btVector3(1, 1, 1) * capsule.getRadius();
            low = pose.getOrigin() - reach;
            high = pose.getOrigin() + reach;
            found = false;
            tree.shape().processAllTriangles(this, low, high);
            if (found) {
                answers[i] = 0;
            }
        }
    }

  private:
    /* Bullet cannot leave its walk of the tree, but tests nothing after the first contact. */
    void processTriangle(btVector3 *corners, int /*part*/, int /*index*/) override {
        if (!found && TestTriangleAgainstAabb2(corners, low, high)) {
            btTriangleShape triangle(corners[0], corners[1], corners[2]);
            triangle.setMargin(0);
            found = touches(capsule, pose, triangle);
        }
    }

    mesh_tree tree;
    btCapsuleShape capsule;
    touch_test *touches;
    btTransform pose = btTransform::getIdentity();
    btVector3 low{0, 0, 0};
    btVector3 high{0, 0, 0};
    bool found = false;
};

} // namespace

contestant bullet_shots(size_t mode, const eb_mesh *mesh) {
    return contestant_of<eb_query>(MODES[mode].name, new shots(MODES[mode], *mesh));
}

contestant bullet_capsules(size_t mode, const eb_mesh *mesh, double radius, double half_height) {
    return contestant_of<eb_pose>(MODES[mode].name,
                                  new capsules(MODES[mode], *mesh, static_cast<btScalar>(radius),
                                               static_cast<btScalar>(half_height)));
}
