#include "box/support_turn.h"

#include <stdlib.h>
#include <string.h>

#include "box/silhouette.h"
#include "box/tightest.h"
#include "math/vector3.h"

enum {
    FRAME_SEEDS = 128,
    MOST_ROUNDS = 16,
    MOST_IDLE_ROUNDS = 3,
    /* Checking more changes than this against every probe costs more than probing afresh. */
    MOST_NOTES = 16384,
    /* Each change turns the untied axis a little. So that one silhouette serves for many changes,
     * it is traced along the nearest direction whose coordinates have only this many bits. */
    VIEW_BITS = 10,
    MOST_VIEW_BITS = 40,
    /* With two entries, an axis that wavers between two such directions needs no new trace. */
    KEPT_SAMPLES = 2
};

/* A box must be smaller by this share to be worth another round, or a turn to another edge. A round
 * set has many boxes that are nearly as small, and jumping between them slows down each search for
 * its extents. */
static const double LEAST_GAIN = 1e-4;

static const double GOLDEN_ANGLE = 2.399963229728653;

/* The support points of the silhouette along a view; or, if the view is zero, those for three tied
 * axes. */
typedef struct sample {
    bool is_known;
    double view[3];
    eb_supports found;
    double rows[9]; /* the three tied axes, if the view is zero */
} sample;

typedef struct kept_samples {
    eb_change_log watch; /* must come first, since the set holds the cache by this member */
    sample samples[KEPT_SAMPLES]; /* the one that was used last comes first */
} kept_samples;

static void forget(sample *kept) {
    eb_supports_free(&kept->found);
    kept->is_known = false;
}

static void destroy(eb_change_log *watch) {
    for (size_t i = 0; i < KEPT_SAMPLES; i++) {
        forget(&((kept_samples *)watch)->samples[i]);
    }
    free(watch);
}

/* Returns the set's cache, without the entries that the set's changes have made stale; or NULL if
 * memory runs out. */
static kept_samples *catch_up(eb_set *set) {
    kept_samples *kept = (kept_samples *)set->change_logs[EB_CACHE_TIED_AXES];
    if (kept == NULL) {
        kept = calloc(1, sizeof *kept);
        if (kept == NULL) {
            return NULL;
        }
        kept->watch.destroy = destroy;
        set->change_logs[EB_CACHE_TIED_AXES] = &kept->watch;
    }
    size_t notes = kept->watch.added.count + kept->watch.removed.count;
    for (sample *each = kept->samples; notes > 0 && each < kept->samples + KEPT_SAMPLES; each++) {
        if (each->is_known &&
            (notes > MOST_NOTES || !eb_supports_still_hold(&each->found, set, &kept->watch))) {
            forget(each);
        }
    }
    eb_change_log_clear(&kept->watch);
    return kept;
}

/* Returns the cached entry for this view, or else an empty one; or NULL if memory runs out. */
static sample *sample_for(eb_set *set, const double *view) {
    kept_samples *kept = catch_up(set);
    if (kept == NULL) {
        return NULL;
    }
    sample *first = &kept->samples[0];
    if (!first->is_known || !eb_same_point(first->view, view)) {
        sample other = kept->samples[1];
        kept->samples[1] = *first;
        *first = other;
    }
    if (!first->is_known || !eb_same_point(first->view, view)) {
        forget(first);
        first->found = eb_supports_begin(set);
        memcpy(first->view, view, sizeof first->view);
    }
    return first;
}

/* Writes the normal of two rows, rounded to a few bits, and with its first entry that is not zero
 * positive. A slender set needs more bits, since a tilt moves its ends further across the view. */
static void choose_view(const double *rows, double slenderness, double *view) {
    int bits =
        VIEW_BITS + ilogb(eb_min(eb_max(slenderness, 1), ldexp(1, MOST_VIEW_BITS - VIEW_BITS)));
    eb_cross3(rows, rows + 3, view);
    double sign = 0;
    for (size_t i = 0; i < 3; i++) {
        view[i] = round(ldexp(view[i], bits));
        if (sign == 0 && view[i] != 0) {
            sign = copysign(1, view[i]);
        }
        view[i] *= sign;
    }
    (void)eb_normalize(view, 3, view);
}

bool eb_support_turn_pair(eb_set *set, double slenderness, double *rows) {
    double view[3];
    choose_view(rows, slenderness, view);
    sample *outline = sample_for(set, view);
    if (outline == NULL) {
        return false;
    }
    if (!outline->is_known) {
        outline->is_known = eb_outline_trace(&outline->found, view);
    }
    /* Tied eigenvectors spin with each change, so the calipers start from axes that depend on the
     * normal alone. */
    double normal[3];
    eb_cross3(rows, rows + 3, normal);
    (void)eb_normalize(normal, 3, normal);
    double sign = copysign(1, eb_dot3(normal, view));
    eb_outline_axes((const double[]){sign * normal[0], sign * normal[1], sign * normal[2]}, view,
                    rows);
    eb_calipers room = {.preference = LEAST_GAIN};
    bool turned = outline->is_known && eb_tightest_pair(&room, &outline->found.points, rows);
    eb_calipers_free(&room);
    return turned;
}

/* Probes along the directions of a Fibonacci spiral, which covers the sphere evenly. */
static void seed_frame(eb_supports *found) {
    for (size_t i = 0; i < FRAME_SEEDS; i++) {
        double z = (2 * (double)i + 1) / FRAME_SEEDS - 1;
        double across = sqrt(1 - z * z);
        double angle = GOLDEN_ANGLE * (double)(i + 1);
        eb_point3 point;
        (void)eb_supports_probe(found,
                                (const double[]){across * cos(angle), across * sin(angle), z},
                                -INFINITY, &point);
    }
}

static bool refine_frame(eb_supports *found, double *best) {
    double least = INFINITY;
    for (size_t round = 0, idle = 0; round < MOST_ROUNDS && idle < MOST_IDLE_ROUNDS; round++) {
        double rows[9];
        if (found->has_failed || !eb_tightest_frame(&found->points, rows)) {
            return false;
        }
        size_t known = found->points.count;
        double volume = eb_supports_widen(found, rows);
        idle = volume < least * (1 - LEAST_GAIN) ? 0 : idle + 1;
        if (round == 0 || volume < least) {
            least = volume;
            memcpy(best, rows, sizeof rows);
        }
        if (found->points.count == known) {
            break;
        }
    }
    (void)eb_put_widest_first(&found->points, best, 3);
    return !found->has_failed;
}

bool eb_support_turn_frame(eb_set *set, double *rows) {
    sample *kept = sample_for(set, (const double[]){0, 0, 0});
    if (kept == NULL) {
        return false;
    }
    if (!kept->is_known) {
        seed_frame(&kept->found);
        kept->is_known = refine_frame(&kept->found, kept->rows);
    }
    memcpy(rows, kept->rows, sizeof kept->rows);
    return kept->is_known;
}
