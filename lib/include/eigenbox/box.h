/* Oriented bounding boxes (OBBs). A box holds every point of its set, up to a few roundings of the
 * largest coordinate. */
#ifndef EIGENBOX_BOX_H
#define EIGENBOX_BOX_H

#include <eigenbox/components.h>
#include <eigenbox/set.h>

#ifdef __cplusplus
extern "C" {
#endif

/* How the axes are chosen. In 2 and 3 dimensions, components whose eigenvalues tie are turned to
 * the tightest box, or for more than 4096 points to one within about 0.1% of it. The hull fits and
 * EB_FIT_MIN_VOLUME use the set's hull (hull.h), and need a set of 2 or 3 dimensions. */
typedef enum eb_fit {
    EB_FIT_POINTS,        /* the principal components of the points */
    EB_FIT_WORLD,         /* the coordinate axes */
    EB_FIT_HULL_VOLUME,   /* the components of the hull's interior */
    EB_FIT_HULL_BOUNDARY, /* the components of the hull's surface */
    /* The smallest box found, longest axis first: exact in 2 dimensions and for a flat set, and
     * never larger than another fit's. The search is the same on every run, and is kept until the
     * hull changes. */
    EB_FIT_MIN_VOLUME
} eb_fit;

/* How the extents along those axes are found. The three exact ways agree bit for bit, except that
 * EB_METHOD_EXACT may differ by a few roundings where a flat face lies flush with the box. */
typedef enum eb_method {
    EB_METHOD_EXACT, /* through the tree up to 3 dimensions, else by a scan */
    EB_METHOD_AP,    /* exact, by a scan of all points */
    /* The rest use the set's grid, and can fail as eb_grid_prepare does. */
    EB_METHOD_AGP,         /* over the corners of all cells that hold points */
    EB_METHOD_EGP,         /* the same box, from the two ends of each column */
    EB_METHOD_AGP_CENTERS, /* over the cells' centres, grown by half a cell's diagonal */
    EB_METHOD_EGP_CENTERS, /* the same box, from the two ends of each column */
    EB_METHOD_GRID_EXACT   /* exact, from the points of the cells near each supporting plane */
} eb_method;

static inline bool eb_method_uses_grid(eb_method method) {
    return method >= EB_METHOD_AGP && method <= EB_METHOD_GRID_EXACT;
}

/* Only eb_box_create makes a box, so that later releases can add fields. A box owns its arrays. */
typedef struct eb_box {
    size_t dim;
    double *center;
    double *axes; /* dim unit rows; right-handed in 2 and 3 dimensions */
    double *half_extents;
    double volume;    /* infinite where it overflows */
    double cell_size; /* of the grid that was used (the coarsest, of several), or 0 */
} eb_box;

/* Makes a box, which can be filled any number of times. The caller destroys it. */
eb_status eb_box_create(size_t dim, eb_box **box);
void eb_box_destroy(eb_box *box);

/* Fills box for one set, and needs memory only above 3 dimensions, or for a grid, the hull or a
 * tie. The set is not const because it remembers where its extremes were. Can fail with EB_EMPTY;
 * after a failure the contents of box mean nothing. */
eb_status eb_box_compute(eb_box *box, eb_set *set, eb_fit fit, eb_method method);

/* Whether eb_box_compute may need the hull or have tied axes to turn, once these points have been
 * put and so many others removed. O(count); for a caller that schedules the work. points may be
 * NULL if count is 0. */
bool eb_box_may_need_hull(const eb_set *set, eb_fit fit, const double *points, size_t count,
                          size_t removals);

/* As eb_hull_backlog, for the turning of tied axes, which a large set does without its hull. */
size_t eb_box_tie_backlog(const eb_set *set);

/* Fills box with the common box of several sets along the axes of components, which usually come
 * from their merged moments. Costs 2 * dim searches for each set. Fails with EB_EMPTY if all the
 * sets are empty. */
eb_status eb_box_along(eb_box *box, const eb_components *components, eb_set *const *sets,
                       size_t count, eb_method method);

/* Writes the 2^dim corners, the first axis varying fastest. EB_INVALID above 3 dimensions. */
eb_status eb_box_corners(const eb_box *box, double *corners);

/* Writes the quaternion (x, y, z, w), w >= 0, that turns the coordinate axes onto the box's.
 * EB_INVALID outside 3 dimensions. */
eb_status eb_box_rotation(const eb_box *box, double rotation[4]);

#ifdef __cplusplus
}
#endif

#endif
