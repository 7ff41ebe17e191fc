/* A collider is the true shape of bodies that are more than a box: the triangles of a mesh, the
 * convex hull of a set, or a ball about each of a set's points. A 2D set lies in z = 0.
 *
 * A collider never changes, and holds its own copy of what it was made from. So any number of
 * worlds and threads can share it, and it can be made on one thread while another ticks. It counts
 * its references: whoever makes or retains one must release it. */
#ifndef EIGENBOX_COLLIDER_H
#define EIGENBOX_COLLIDER_H

#include <eigenbox/mesh.h>
#include <eigenbox/placed.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The most triangles in a mesh's collider. A face of n corners counts as n - 2. */
#define EB_MAX_TRIANGLES 4000000
/* The most corners of one face of such a mesh. */
#define EB_MAX_FACE_CORNERS 10000

typedef struct eb_collider eb_collider;

typedef enum eb_collider_kind {
    EB_COLLIDER_MESH,
    EB_COLLIDER_HULL,
    EB_COLLIDER_POINTS
} eb_collider_kind;

/* The faces of a mesh of 3 dimensions, as a surface with nothing inside. They may be open, repeated
 * or of no area, and a flat face need not be convex. O(n log n). flaw may be NULL. The failures
 * are:
 *
 *   EB_BAD_INDEX       a face names a vertex that is not there; the flaw has the face and index
 *   EB_INVALID         dim is not 3, or the flaw's face has too few or too many corners
 *   EB_EMPTY           there are no faces
 *   EB_TOO_LARGE       beyond EB_MAX_TRIANGLES
 *   EB_TOO_MANY_TESTS  the faces up to the flaw's are too intricate to cut into triangles
 *
 * and EB_BAD_COORDINATE, EB_NO_MEMORY and EB_CALLED_OFF. */
eb_status eb_collider_of_mesh(const eb_mesh *mesh, eb_collider **collider, eb_mesh_flaw *flaw);

/* These two give the shape that a set has now. If that has not changed since the last call, they
 * give the same collider again, which the set keeps until eb_set_shed. They fail with EB_EMPTY if
 * the set has no points, with EB_INVALID unless it has 2 or 3 dimensions, and with EB_NO_MEMORY and
 * EB_CALLED_OFF. */

/* The convex hull, which may be flat. It costs the hull's repair (hull.h), and O(h log h) if its h
 * vertices have changed. Where those are thousands, and a large share of the points, that second
 * cost is the one of eb_collider_of_points instead. */
eb_status eb_collider_of_hull(eb_set *set, eb_collider **collider);

/* The points, to which each body gives its own radius. The first call takes O(n). After m points
 * have changed, the next takes O(m log n), and the new collider shares all the rest with the
 * last. */
eb_status eb_collider_of_points(eb_set *set, eb_collider **collider);

/* Whether the set's next eb_collider_of_points can share with an earlier one, and so is quick after
 * a small change. O(1); for a caller that schedules the work. */
bool eb_collider_is_warm(const eb_set *set);

/* Any thread may call these at any time. Both take NULL. Retaining returns its argument. */
eb_collider *eb_collider_retain(eb_collider *collider);
void eb_collider_release(eb_collider *collider);

eb_collider_kind eb_collider_kind_of(const eb_collider *collider);

/* A box around the collider, in the collider's own frame. */
eb_obb eb_collider_box(const eb_collider *collider);

/* Its memory, with what it shares. For points this takes O(n). */
size_t eb_collider_bytes(const eb_collider *collider);

#ifdef __cplusplus
}
#endif

#endif
