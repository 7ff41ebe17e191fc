#include "bench/peer_bullet.h"

#include <BulletCollision/BroadphaseCollision/btDbvtBroadphase.h>
#include <LinearMath/btAabbUtil2.h>
#include <algorithm>
#include <cmath>
#include <vector>

#include "bench/peer_bullet_vector.h"

struct bullet_peer {
    btDbvtBroadphase broadphase;
    std::vector<eb_obb> boxes;
    std::vector<btBroadphaseProxy *> proxies;
};

namespace {

/* Bullet's bounds are floats, which must not round inward. */
constexpr double PADDING = 1e-3;

void place(eb_obb &box, const double *position, const double *q, btVector3 &low, btVector3 &high) {
    const double s = 2 / (q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const int k = (i + 2) % 3;
        box.axes[3 * i + i] = 1 - s * (q[j] * q[j] + q[k] * q[k]);
        box.axes[3 * i + j] = s * (q[i] * q[j] + q[k] * q[3]);
        box.axes[3 * i + k] = s * (q[i] * q[k] - q[j] * q[3]);
    }
    for (int i = 0; i < 3; i++) {
        double reach = PADDING;
        for (int axis = 0; axis < 3; axis++) {
            reach += box.half_extents[axis] * std::abs(box.axes[3 * axis + i]);
        }
        box.center[i] = position[i];
        low[i] = static_cast<btScalar>(position[i] - reach);
        high[i] = static_cast<btScalar>(position[i] + reach);
    }
}

const eb_obb *box_of(const btBroadphaseProxy *proxy) {
    return static_cast<const eb_obb *>(proxy->m_clientObject);
}

class ray_counter : public btBroadphaseRayCallback {
  public:
    explicit ray_counter(const eb_ray_query &asked) : ray(asked) {
        for (int i = 0; i < 3; i++) {
            m_rayDirectionInverse[i] = static_cast<btScalar>(1 / ray.direction[i]);
            m_signs[i] = ray.direction[i] < 0 ? 1 : 0;
        }
        m_lambda_max = static_cast<btScalar>(ray.max_distance);
    }

    bool process(const btBroadphaseProxy *proxy) override {
        const eb_obb &box = *box_of(proxy);
        double enter = 0;
        double leave = ray.max_distance;
        for (int axis = 0; axis < 3; axis++) {
            double ahead = 0;
            double step = 0;
            for (int i = 0; i < 3; i++) {
                ahead += box.axes[3 * axis + i] * (box.center[i] - ray.origin[i]);
                step += box.axes[3 * axis + i] * ray.direction[i];
            }
            const double inverse = 1 / step;
            const double depth = box.half_extents[axis] * std::abs(inverse);
            enter = std::max(enter, ahead * inverse - depth);
            leave = std::min(leave, ahead * inverse + depth);
        }
        count += enter <= leave ? 1 : 0;
        return true;
    }

    size_t hits() const {
        return count;
    }

  private:
    eb_ray_query ray;
    size_t count = 0;
};

} // namespace

bullet_peer *bullet_peer_create(const eb_body *bodies, size_t count, bool deferred) {
    auto *peer = new bullet_peer;
    peer->boxes.resize(count);
    peer->broadphase.m_deferedcollide = deferred;
    for (size_t id = 0; id < count; id++) {
        const eb_body &body = bodies[id];
        btVector3 low(0, 0, 0);
        btVector3 high(0, 0, 0);
        for (int i = 0; i < 3; i++) {
            peer->boxes[id].half_extents[i] = body.scale * body.half_extents[i];
        }
        place(peer->boxes[id], body.position, body.rotation, low, high);
        /* The filters that Bullet's own world gives. */
        const int fixed = btBroadphaseProxy::StaticFilter;
        const int group = body.is_static ? fixed : btBroadphaseProxy::DefaultFilter;
        const int mask = btBroadphaseProxy::AllFilter ^ (body.is_static ? fixed : 0);
        peer->proxies.push_back(peer->broadphase.createProxy(
            low, high, BOX_SHAPE_PROXYTYPE, &peer->boxes[id], group, mask, nullptr));
    }
    return peer;
}

void bullet_peer_destroy(bullet_peer *peer) {
    /* destroyProxy would read every pair for each. */
    for (btBroadphaseProxy *proxy : peer->proxies) {
        btAlignedFree(proxy);
    }
    delete peer;
}

size_t bullet_peer_tick(bullet_peer *peer, const eb_pose *poses, size_t count) {
    for (size_t i = 0; i < count; i++) {
        btVector3 low(0, 0, 0);
        btVector3 high(0, 0, 0);
        place(peer->boxes[poses[i].id], poses[i].position, poses[i].rotation, low, high);
        peer->broadphase.setAabb(peer->proxies[poses[i].id], low, high, nullptr);
    }
    peer->broadphase.calculateOverlappingPairs(nullptr);
    const btBroadphasePairArray &pairs =
        peer->broadphase.getOverlappingPairCache()->getOverlappingPairArray();
    size_t touching = 0;
    for (int i = 0; i < pairs.size(); i++) {
        const btBroadphaseProxy *a = pairs[i].m_pProxy0;
        const btBroadphaseProxy *b = pairs[i].m_pProxy1;
        /* Its cache also holds pairs that have parted. */
        const bool near =
            TestAabbAgainstAabb2(a->m_aabbMin, a->m_aabbMax, b->m_aabbMin, b->m_aabbMax);
        touching += near && eb_obb_touch(box_of(a), box_of(b)) ? 1 : 0;
    }
    return touching;
}

size_t bullet_peer_rays(bullet_peer *peer, const eb_query *rays, size_t count) {
    size_t hits = 0;
    for (size_t i = 0; i < count; i++) {
        const eb_ray_query &ray = rays[i].ray;
        const btVector3 from = vector_of(ray.origin);
        const auto length = static_cast<btScalar>(ray.max_distance);
        ray_counter counter(ray);
        peer->broadphase.rayTest(from, from + vector_of(ray.direction) * length, counter);
        hits += counter.hits();
    }
    return hits;
}
