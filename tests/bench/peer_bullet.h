/* Bullet's btDbvtBroadphase, followed by our own test of two boxes. */
#ifndef BENCH_PEER_BULLET_H
#define BENCH_PEER_BULLET_H

#include <eigenbox/tick.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct bullet_peer bullet_peer;

/* Ids are places among the bodies. When deferred, Bullet tests its trees against each other once a
 * frame. Otherwise it queries them for each body that moves. Either may be the quicker. */
bullet_peer *bullet_peer_create(const eb_body *bodies, size_t count, bool deferred);
void bullet_peer_destroy(bullet_peer *peer);

/* Returns how many pairs touch. Unlike our tick, this does not list, sort or compare the pairs,
 * and keeps no history. */
size_t bullet_peer_tick(bullet_peer *peer, const eb_pose *poses, size_t count);

/* Returns how many hits the rays have, which are not sorted. Directions are units. */
size_t bullet_peer_rays(bullet_peer *peer, const eb_query *rays, size_t count);

#ifdef __cplusplus
}
#endif

#endif
