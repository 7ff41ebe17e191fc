/* Our vectors as Bullet's. */
#ifndef BENCH_PEER_BULLET_VECTOR_H
#define BENCH_PEER_BULLET_VECTOR_H

#include <LinearMath/btVector3.h>

inline btVector3 vector_of(const double *v) {
    return {static_cast<btScalar>(v[0]), static_cast<btScalar>(v[1]), static_cast<btScalar>(v[2])};
}

#endif
