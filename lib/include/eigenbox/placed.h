/* Sets and boxes that stand somewhere in a world of 3 dimensions. A 2D set lies in z = 0. */
#ifndef EIGENBOX_PLACED_H
#define EIGENBOX_PLACED_H

#include <eigenbox/box.h>
#include <eigenbox/hull.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An oriented box, by value. */
typedef struct eb_obb {
    double center[3];
    double axes[9]; /* three unit rows */
    double half_extents[3];
} eb_obb;

/* Whether two boxes overlap or touch. It is never false for boxes that do; boxes that are apart by
 * less than 1e-14 of their largest coordinate may count as touching. */
bool eb_obb_touch(const eb_obb *a, const eb_obb *b);

/* Fills box from an OBB, for its volume, corners and rotation. Fails with EB_INVALID unless box has
 * 3 dimensions. */
eb_status eb_box_from_obb(eb_box *box, const eb_obb *obb);

/* A point p of the set stands at position + rotation * (scale * p). */
typedef struct eb_placed_set {
    eb_set *set; /* of 2 or 3 dimensions */
    double position[3];
    double rotation[4]; /* x, y, z, w, of any length but zero */
    double scale;       /* above 0 */
} eb_placed_set;

/* The functions below fail with EB_INVALID if a dimension, the rotation or the scale is out of
 * range, and with EB_BAD_COORDINATE if a position or a result is. */

/* Adds the placed points to moments of 3 dimensions. O(1). */
eb_status eb_moments_merge_placed(eb_moments *moments, const eb_placed_set *part);

/* Adds the moments of the placed points' hull, as eb_hull_moments gives them. For a 2D set, the
 * boundary is still its perimeter. */
eb_status eb_moments_merge_placed_hull(eb_moments *moments, const eb_placed_set *part, eb_over over,
                                       size_t *hull_dim);

/* Turns the axes of tied eigenvalues to the tightest box around all parts. Takes up to 48 rounds,
 * each of 2 * dim searches in every part, or O(1) if none tie. Components of 2 dimensions leave z
 * out. */
eb_status eb_components_turn_ties(eb_components *components, const eb_placed_set *parts,
                                  size_t count);

/* As eb_box_along with EB_METHOD_EXACT, for a box of 3 dimensions. */
eb_status eb_box_along_placed(eb_box *box, const eb_components *components,
                              const eb_placed_set *parts, size_t count);

/* Writes all the placed points, oldest first, with 3 coordinates each. */
eb_status eb_placed_points(const eb_placed_set *part, double *points);

#ifdef __cplusplus
}
#endif

#endif
