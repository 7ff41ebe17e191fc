/* Parts of a set that a region picks out, and the points nearest to a point.
 *
 * Up to 3 dimensions these go through the set's tree. They read only the leaves on the region's
 * boundary, and merge the moments of whole nodes inside it. A node gets its moments when a region
 * first needs them, in time linear in its points. They take some 6 bytes a point, until eb_set_shed
 * or a change to more than a quarter of the set. Above 3 dimensions each call is a scan, which can
 * be cancelled.
 *
 * One formula in doubles decides whether a point is in a region, so all calls agree, on every
 * processor and whatever the set's history. It is exact for whole numbers whose products stay below
 * 2^53, and for a box that is turned by right angles.
 *
 * Each call can fail with EB_INVALID (see eb_region_flaw), EB_NO_MEMORY and EB_CALLED_OFF. */
#ifndef EIGENBOX_REGION_H
#define EIGENBOX_REGION_H

#include <eigenbox/box.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EB_MAX_REGION_PLANES 64

/* Each kind has the points, boundary included, that are: */
typedef enum eb_region_kind {
    EB_REGION_WITHIN, /* from min to max, which may be infinite */
    EB_REGION_SPHERE, /* within radius of center */
    EB_REGION_BOX,    /* in the box of center, half_extents and rotation; 2 or 3 dimensions */
    EB_REGION_PLANES, /* on the side n.p + d >= 0 of every plane */
    EB_REGION_NEAREST /* the k nearest to center, ties by id; all of them if there are fewer */
} eb_region_kind;

/* The arrays are borrowed, and have the set's dimension. Only the kind's own fields are read. All
 * numbers but min, max and a plane's d are within EB_MAX_COORDINATE. */
typedef struct eb_region {
    eb_region_kind kind;
    bool outside; /* takes the other points instead; not for the nearest */
    const double *min;
    const double *max;
    const double *center;
    double radius;
    const double *half_extents;
    double rotation[4];   /* x, y, z, w, of any length but zero; in 2 dimensions, one angle */
    const double *planes; /* rows of n, which is of any length but zero, and then d */
    size_t plane_count;   /* 1 to EB_MAX_REGION_PLANES */
    size_t k;             /* at least 1 */
} eb_region;

/* What is wrong with a region for a set of this dimension, in static storage, or NULL. */
const char *eb_region_flaw(const eb_region *region, size_t dim);

/* Allocates nothing. */
eb_status eb_region_count(const eb_set *set, const eb_region *region, size_t *count);

/* Replaces moments by those of the region's points, right to 1e-12 of their own trace. They are
 * empty if the region is, and unchanged after a failure. */
eb_status eb_region_moments(eb_moments *moments, eb_set *set, const eb_region *region);

/* Fills box as eb_box_fit would for a set of the region's points. Can fail with EB_EMPTY. It lists
 * those points only where their moments do not decide the box: for the hull fits, edges, trim, a
 * grid, tied axes or a flat region. */
eb_status eb_region_box(eb_box *box, eb_set *set, const eb_region *region,
                        const eb_box_options *options);

/* Only eb_selection_create makes one, so that later releases can add fields. It owns its arrays,
 * and can be filled any number of times. */
typedef struct eb_selection {
    size_t count;
    eb_id *ids;        /* ascending, or for the nearest, nearest first */
    double *points;    /* in the same order; NULL unless they were asked for */
    double *distances; /* likewise; NULL unless the region is of the nearest */
} eb_selection;

eb_status eb_selection_create(eb_selection **selection);
void eb_selection_destroy(eb_selection *selection);

/* Fills selection with the region's points, or empties it on failure. Putting m points in order
 * takes O(m), and the k nearest take O(log n + k log k). It allocates only if the selection must
 * grow. */
eb_status eb_region_select(eb_selection *selection, const eb_set *set, const eb_region *region,
                           bool with_points);

#ifdef __cplusplus
}
#endif

#endif
