/* From a scan to its surfaces and objects: normals, planes, and connected points.
 *
 * The results depend only on the set's points and ids, and not on its history, the processor or the
 * number of threads (eb_parallel_with). Each call can fail with EB_INVALID, for which the function
 * named beside it gives the cause in static storage, and with EB_NO_MEMORY and EB_CALLED_OFF. An
 * empty set has no normals, planes or objects, which is no failure. */
#ifndef EIGENBOX_SEGMENT_H
#define EIGENBOX_SEGMENT_H

#include <eigenbox/box.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Normals, of a set of 3 dimensions */

#define EB_MAX_NEIGHBOURS 1024

typedef struct eb_normal_options {
    size_t k; /* 3 to EB_MAX_NEIGHBOURS; the point itself is one of them, and ties go by id */
    /* With has_toward a normal faces this point, and otherwise its largest entry is positive. */
    bool has_toward;
    double toward[3];
} eb_normal_options;

const char *eb_normal_options_flaw(const eb_normal_options *options, size_t dim);

/* Writes the normals of the points that eb_set_list gives for first and limit, in that order, and
 * their number in *count. A normal is the last principal axis of the point's k nearest, and the
 * curvature is their least eigenvalue over the sum. Where their rank is below 2, both are zero.
 * A set of fewer than k points uses them all. curvatures may be NULL. O(k log k + log n) each. */
eb_status eb_set_normals(const eb_set *set, const eb_normal_options *options, eb_id first,
                         size_t limit, double *normals, double *curvatures, size_t *count);

/* Planes and objects */

#define EB_MAX_FOUND_PLANES 1000

/* The points p with normal.p + offset = 0. */
typedef struct eb_plane_equation {
    double normal[3]; /* a unit vector */
    double offset;
} eb_plane_equation;

/* The points of one plane or object. */
typedef struct eb_segment {
    size_t count;
    const eb_id *ids; /* ascending; NULL unless they were asked for */
    const eb_box *box;
    /* Only for a plane. The normal's largest entry is positive. */
    eb_plane_equation plane;
    double rms; /* the root mean square of the points' distances from it */
} eb_segment;

/* Only the two functions below make one, so that later releases can add fields. It owns all that it
 * points to. */
typedef struct eb_segments {
    size_t count;
    const eb_segment *const *items;
    size_t unassigned; /* how many points are in no segment, and are not ground */
    /* Only for objects, if the ground was asked for and found. Its normal points up. */
    bool has_ground;
    eb_plane_equation ground;
    size_t ground_count;
} eb_segments;

void eb_segments_destroy(eb_segments *segments);

typedef struct eb_plane_options {
    double tolerance;  /* finite, and above 0 */
    size_t limit;      /* the most planes; 1 to EB_MAX_FOUND_PLANES */
    size_t min_points; /* at least 3 */
    bool with_ids;
    eb_box_options box;
} eb_plane_options;

const char *eb_plane_options_flaw(const eb_plane_options *options, size_t dim);

/* Finds the planes of a set of 3 dimensions. Each is the largest that a seeded search finds among
 * the points that no earlier plane has, refitted by PCA. Its points are those of them that are
 * within the tolerance of it.
 *
 * A search ends when it is unlikely to have missed a larger plane, or else at a fixed limit on its
 * work, which falls from plane to plane. All searches together make at most about 1e10 tests of a
 * point, and besides that each plane reads the free points up to about a hundred times, and mostly
 * fewer than ten. Points on a line have no plane. It needs about 64 bytes for each point. */
eb_status eb_set_planes(const eb_set *set, const eb_plane_options *options, eb_segments **planes);

typedef struct eb_object_options {
    double gap;        /* finite, and not negative */
    size_t min_points; /* at least 1 */
    /* If above 0, in 3 dimensions, the ground is first found as a plane of this tolerance, within
     * 20 degrees of level. Points that are not more than this above it are left out. Up is that of
     * the boxes, or else z. The ground has at least 100 points, or a twentieth of the set if that
     * is less. If there is no such plane, nothing is left out. */
    double ground;
    bool with_ids;
    eb_box_options box;
    /* The most objects; with more, the call fails with EB_TOO_MANY_RESULTS. 0 for any number. */
    size_t most;
} eb_object_options;

const char *eb_object_options_flaw(const eb_object_options *options, size_t dim);

/* Finds the objects of a set of 2 or 3 dimensions, largest first and then by lowest id. Two points
 * are of one object exactly if steps of at most the gap join them. A step's length is
 * sqrt(dx * dx + dy * dy + dz * dz) in doubles, without underflow. About O(n log n), whatever the
 * gap, in about 100 bytes for each point and 300 for each object. */
eb_status eb_set_objects(const eb_set *set, const eb_object_options *options,
                         eb_segments **objects);

#ifdef __cplusplus
}
#endif

#endif
