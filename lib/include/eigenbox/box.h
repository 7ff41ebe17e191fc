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
    EB_FIT_MIN_VOLUME,
    /* For things that are seen from one side: the rectangle whose sides the points lie closest to,
     * the longer axis first. In 3 dimensions the box is upright, by default along z. O(n), and the
     * same after any history. */
    EB_FIT_EDGES,
    EB_FIT_GIVEN /* the axes of eb_box_options.rotation; only where a call takes those options */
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
    size_t outside;   /* how many points lie outside it, which is 0 unless it was trimmed */
    /* If it stands upright along x, y or z: the angle about that axis, in (-pi, pi], from the next
     * coordinate axis (y, z or x) to the box's first. Otherwise NaN. */
    double yaw;
} eb_box;

/* Makes a box, which can be filled any number of times. The caller destroys it. */
eb_status eb_box_create(size_t dim, eb_box **box);
void eb_box_destroy(eb_box *box);

/* Fills box for one set, and needs memory only above 3 dimensions, or for a grid, the hull or a
 * tie. The set is not const because it remembers where its extremes were. Can fail with EB_EMPTY;
 * after a failure the contents of box mean nothing. */
eb_status eb_box_compute(eb_box *box, eb_set *set, eb_fit fit, eb_method method);

#define EB_MAX_TRIM 0.25

/* Zeroed, these give the default box. All but fit and method need 2 or 3 dimensions. A rotation is
 * a quaternion (x, y, z, w) of any length but zero, or in 2 dimensions one angle. */
typedef struct eb_box_options {
    eb_fit fit;
    eb_method method;
    bool has_up;   /* whether up is given */
    bool has_near; /* whether near is given */
    /* In 3 dimensions: the box's third axis is up, which is of any length but zero. The other two
     * are those of the fit for the points' shadow on the plane across it. Not with EB_FIT_WORLD. */
    double up[3];
    double rotation[4]; /* for EB_FIT_GIVEN, which goes with neither up nor near */
    /* The box's axes are named so that its rotation is as near to this one as can be. There are 24
     * ways, or 4 in 2 dimensions and upright. With the last frame's, a pose never flips. */
    double near[4];
    /* From 0 to EB_MAX_TRIM. Up to this share of the points, rounded down, may be left outside as
     * strays, and the box is the fit's box of the rest. Strays are sparse, or lie apart from the
     * body, so a clean shape keeps all its points. About O(n), and the same after any history. */
    double trim;
} eb_box_options;

/* What is wrong with the options for this dimension, in static storage, or NULL. The text names the
 * fields at fault. */
const char *eb_box_options_flaw(const eb_box_options *options, size_t dim);

/* As eb_box_compute, with options. An upright box and one with given axes cost about as much as the
 * same fit does without. EB_INVALID: the options have a flaw. */
eb_status eb_box_fit(eb_box *box, eb_set *set, const eb_box_options *options);

/* The same box, up to rounding, for bare points of the box's dimension. O(count); only a hull, tied
 * axes or a grid cost the building of a set. Can also fail with EB_BAD_COORDINATE and
 * EB_TOO_LARGE. */
eb_status eb_box_fit_points(eb_box *box, const double *points, size_t count,
                            const eb_box_options *options);

/* Whether eb_box_compute may need the hull or have tied axes to turn, once these points have been
 * put and so many others removed. O(count); for a caller that schedules the work. points may be
 * NULL if count is 0. */
bool eb_box_may_need_hull(const eb_set *set, eb_fit fit, const double *points, size_t count,
                          size_t removals);

/* The same for eb_box_fit. The options have no flaw, here and in the next function. */
bool eb_box_fit_may_need_hull(const eb_set *set, const eb_box_options *options,
                              const double *points, size_t count, size_t removals);

/* Whether eb_box_fit reads every point whatever the method, and keeps nothing for the next call:
 * for trim, for EB_FIT_EDGES, and for an upright box of a needle that points up. With trim, a hull
 * or a grid is built anew as well. O(1). */
bool eb_box_fit_reads_all(const eb_set *set, const eb_box_options *options);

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
