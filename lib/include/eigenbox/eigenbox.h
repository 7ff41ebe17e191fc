/* libeigenbox: principal components and tight boxes of point sets that change, and worlds of bodies
 * that move.
 *
 * Points are rows: point i of an array is points[i * dim] to points[i * dim + dim - 1].
 * A call that fails changes nothing but the results that it was filling. The library has no global
 * state and starts no threads. Concurrent calls on one object need a lock, unless all of them take
 * the object as const. */
#ifndef EIGENBOX_EIGENBOX_H
#define EIGENBOX_EIGENBOX_H

#include <eigenbox/base.h>
#include <eigenbox/box.h>
#include <eigenbox/collider.h>
#include <eigenbox/components.h>
#include <eigenbox/grid.h>
#include <eigenbox/hull.h>
#include <eigenbox/mesh.h>
#include <eigenbox/moments.h>
#include <eigenbox/placed.h>
#include <eigenbox/query.h>
#include <eigenbox/region.h>
#include <eigenbox/segment.h>
#include <eigenbox/set.h>
#include <eigenbox/tick.h>
#include <eigenbox/world.h>

#endif
