/* The update, the hull's repair and the smallest box, over a gallery of ordinary shapes. */
#include <math.h>

#include "bench/bench.h"
#include "support/gallery.h"

enum { SMALL = 100000, LARGE = 1000000, MOST_UPDATES = 20000, MOST_DELETIONS = 100, BUILDS = 3 };

/* A shape gets about this long for its updates, and as long for its deletions. */
static const double SECONDS_EACH = 1;

typedef struct row {
    const char *name;
    double updates[2]; /* the mean, at both sizes */
    double build;
    double deletion;     /* the mean */
    double worst_builds; /* the slowest change, over a fresh build of what it leaves */
    double smallest;
} row;

/* The mean seconds for deleting a random point or adding it again, with the default box. */
static double time_updates(const double *points, size_t count) {
    eb_set *set = set_of(points, count);
    eb_box *box = NULL;
    rng random = rng_stream(1);
    MUST(eb_box_create(3, &box));
    MUST(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EXACT));
    size_t pairs = 0;
    double start = seconds_now();
    for (; pairs < MOST_UPDATES && (pairs % 64 != 0 || seconds_now() < start + SECONDS_EACH);
         pairs++) {
        eb_id id = rng_below(&random, count);
        MUST(eb_set_remove(set, &id, 1, EB_MISSING_FAILS, NULL));
        MUST(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EXACT));
        MUST(eb_set_put(set, points + 3 * id, &id, 1, NULL));
        MUST(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EXACT));
    }
    double seconds = (seconds_now() - start) / (double)(2 * pairs);
    eb_box_destroy(box);
    eb_set_destroy(set);
    return seconds;
}

static double time_hull(eb_set *set) {
    eb_moments *moments = NULL;
    MUST(eb_moments_create(3, &moments));
    double start = seconds_now();
    MUST(eb_hull_moments(moments, set, EB_OVER_VOLUME, NULL));
    double seconds = seconds_now() - start;
    eb_moments_destroy(moments);
    return seconds;
}

static double time_build(eb_set *set) {
    double times[BUILDS];
    for (size_t i = 0; i < BUILDS; i++) {
        eb_set_shed(set);
        times[i] = time_hull(set);
    }
    return median(times, BUILDS);
}

/* Deletes a point, and puts it back after the hull has followed. */
static double time_deletion(eb_set *set, eb_id id, double *fresh_build) {
    double point[3];
    MUST(eb_set_get(set, id, point));
    MUST(eb_set_remove(set, &id, 1, EB_MISSING_FAILS, NULL));
    double seconds = time_hull(set);
    if (fresh_build != NULL) {
        *fresh_build = time_build(set);
    }
    MUST(eb_set_put(set, point, &id, 1, NULL));
    (void)time_hull(set);
    return seconds;
}

/* Random vertices go, then the first point, which is a cone's apex and a track's end, then a stray.
 */
static void measure_hull(const double *points, size_t count, row *result) {
    eb_set *set = set_of(points, count);
    eb_hull *hull = NULL;
    rng random = rng_stream(2);
    result->build = time_build(set);
    MUST(eb_hull_copy(set, &hull));
    size_t done = 0;
    double total = 0;
    for (; done < MOST_DELETIONS && total < SECONDS_EACH; done++) {
        double seconds =
            time_deletion(set, hull->ids[rng_below(&random, hull->vertex_count)], NULL);
        result->worst_builds = fmax(seconds / result->build, result->worst_builds);
        total += seconds;
    }
    result->deletion = total / (double)done;
    double fresh = 0;
    double seconds = time_deletion(set, 0, &fresh);
    result->worst_builds = fmax(seconds / fresh, result->worst_builds);
    double size = 0;
    for (size_t i = 0; i < 3 * count; i++) {
        size = fmax(fabs(points[i]), size);
    }
    MUST(eb_set_put(set, (const double[]){5 * size, 3 * size, -4 * size}, NULL, 1, NULL));
    (void)time_hull(set);
    seconds = time_deletion(set, count, &fresh);
    result->worst_builds = fmax(seconds / fresh, result->worst_builds);
    eb_hull_destroy(hull);
    eb_set_destroy(set);
}

static double time_smallest(const double *points, size_t count) {
    eb_set *set = set_of(points, count);
    eb_box *box = NULL;
    MUST(eb_box_create(3, &box));
    double start = seconds_now();
    MUST(eb_box_compute(box, set, EB_FIT_MIN_VOLUME, EB_METHOD_EXACT));
    double seconds = seconds_now() - start;
    eb_box_destroy(box);
    eb_set_destroy(set);
    return seconds;
}

/* The shape after the gallery's last is the lion. */
static row measure(const mesh *lion, gallery_shape shape, bool as_float32) {
    row result = {.name = shape == GALLERY_SHAPES ? "lion" : gallery_name(shape)};
    for (size_t size = 0; size < 2; size++) {
        rng random = rng_stream((int)shape);
        size_t count = size == 0 ? SMALL : LARGE;
        double *points = shape == GALLERY_SHAPES
                             ? mesh_sample(lion, &random, count)
                             : gallery_points(shape, &random, as_float32, &count);
        result.updates[size] = time_updates(points, count);
        if (size == 0) {
            measure_hull(points, count, &result);
            result.smallest = time_smallest(points, count);
        }
        free(points);
    }
    printf("    %-15s %-8s %9.1f %9.1f %9.1f %9.0f %9.2f %9.1f\n", result.name,
           as_float32 ? "float32" : "", 1e6 * result.updates[0], 1e6 * result.updates[1],
           1e3 * result.build, 1e6 * result.deletion, result.worst_builds, 1e3 * result.smallest);
    return result;
}

void bench_shapes(const mesh *lion) {
    printf("Shapes turned at random. An update is a change and the default box; the rest have "
           "100,000 points\n");
    printf("    %-24s %19s %9s %19s %9s\n", "", "update, us", "hull", "a deletion", "smallest");
    printf("    %-24s %9s %9s %9s %9s %9s %9s\n", "", "100,000", "1,000,000", "build, ms",
           "mean, us", "worst", "box, ms");
    row usual = measure(lion, GALLERY_SHAPES, false);
    double flat_cost = 0;
    double flat_growth = 0;
    double worst_builds = usual.worst_builds;
    double helix_builds = 0;
    for (int number = 0; number < 2 * GALLERY_SHAPES; number++) {
        gallery_shape shape = (gallery_shape)(number / 2);
        row result = measure(lion, shape, number % 2 == 1);
        worst_builds = fmax(result.worst_builds, worst_builds);
        if (shape <= GALLERY_NOISY_BUILDING) {
            flat_cost = fmax(result.updates[1] / usual.updates[1], flat_cost);
            flat_growth = fmax(result.updates[1] / result.updates[0], flat_growth);
        } else if (shape == GALLERY_HELIX) {
            helix_builds = fmax(result.worst_builds, helix_builds);
        }
    }
    report_target("the slowest update of a plane, line or building, over the lion's", flat_cost,
                  AT_MOST, 10);
    report_target("their steepest growth for ten times the points", flat_growth, AT_MOST, 3);
    report_target("the worst deletion, in fresh builds", worst_builds, AT_MOST, 2);
    report_target("the same on the helix", helix_builds, AT_MOST, 1.5);
}
