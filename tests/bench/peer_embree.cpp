#include "bench/peer_embree.h"

#include <algorithm>
#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

namespace {

/* There is one for the whole run, so that starting it is not part of each build. */
RTCDevice device() {
    static RTCDevice shared = rtcNewDevice("threads=1");
    return shared;
}

RTCRayHit ray_of(const eb_ray_query &asked) {
    RTCRayHit shot;
    shot.ray = {static_cast<float>(asked.origin[0]),
                static_cast<float>(asked.origin[1]),
                static_cast<float>(asked.origin[2]),
                0,
                static_cast<float>(asked.direction[0]),
                static_cast<float>(asked.direction[1]),
                static_cast<float>(asked.direction[2]),
                0,
                static_cast<float>(asked.max_distance),
                ~0U,
                0,
                0};
    shot.hit.geomID = RTC_INVALID_GEOMETRY_ID;
    return shot;
}

class shots {
  public:
    explicit shots(const eb_mesh &mesh) : scene(rtcNewScene(device())) {
        RTCGeometry triangles = rtcNewGeometry(device(), RTC_GEOMETRY_TYPE_TRIANGLE);
        void *vertices = rtcSetNewGeometryBuffer(triangles, RTC_BUFFER_TYPE_VERTEX, 0,
                                                 RTC_FORMAT_FLOAT3, 12, mesh.vertex_count);
        void *indices = rtcSetNewGeometryBuffer(triangles, RTC_BUFFER_TYPE_INDEX, 0,
                                                RTC_FORMAT_UINT3, 12, mesh.face_count);
        std::copy_n(mesh.vertices, 3 * mesh.vertex_count, static_cast<float *>(vertices));
        std::copy_n(mesh.indices, 3 * mesh.face_count, static_cast<uint32_t *>(indices));
        rtcSetGeometryBuildQuality(triangles, RTC_BUILD_QUALITY_HIGH);
        rtcCommitGeometry(triangles);
        rtcAttachGeometry(scene, triangles);
        rtcReleaseGeometry(triangles);
        rtcSetSceneBuildQuality(scene, RTC_BUILD_QUALITY_HIGH);
        rtcCommitScene(scene);
    }
    shots(const shots &) = delete;
    shots &operator=(const shots &) = delete;
    ~shots() {
        rtcReleaseScene(scene);
    }

    void play(const eb_query *queries, size_t count, double *answers) {
        for (size_t i = 0; i < count; i++) {
            RTCRayHit shot = ray_of(queries[i].ray);
#if RTC_VERSION_MAJOR >= 4
            rtcIntersect1(scene, &shot);
#else
            RTCIntersectContext context;
            rtcInitIntersectContext(&context);
            rtcIntersect1(scene, &context, &shot);
#endif
            if (shot.hit.geomID != RTC_INVALID_GEOMETRY_ID) {
                answers[i] = shot.ray.tfar;
            }
        }
    }

  private:
    RTCScene scene;
};

} // namespace

contestant embree_shots(const eb_mesh *mesh) {
    return contestant_of<eb_query>("Embree", new shots(*mesh));
}
